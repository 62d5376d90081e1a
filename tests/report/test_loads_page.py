"""Peaks, assumed supply and a shortage that cannot be cleared, in a real browser."""

from tests.cli.test_loads import lines_of, smoothing
from tests.explanation.test_leftovers import one_hopeless_part
from tests.report.pages import assert_chooses_as_pick, assert_shows, drawn_plan, row_names, show


def test_the_page_shows_peaks_in_hours_and_heads_and_chooses_as_pick_does(opened):
    result = smoothing()
    page = opened(result)  # Hidden text is read too, and the shared tab holds that of other tests.
    assert_shows(page, result, 2)
    assert_chooses_as_pick(page, result, trials=15)
    show(page, "parts")
    assert lines_of(page.inner_text("#parts .peaks tbody")) == [
        "Carpenter 24 hours (3 people) 16 hours (2 people) 24 hours, assumed"
    ]
    show(page, "plans")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    text = " ".join(page.locator("main > :not(noscript)").all_text_contents())
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert "it is only held to the baseline's peak" in text
    assert "piece" not in text.lower()
    assert text.lower().count("no shortage against an") == text.lower().count("no shortage") > 0
    show(page, "schedule")
    assert "its supply is assumed" in page.inner_text("#load figcaption")
    assert page.text_content("#load .demand .ytitle") == "Hours per day"
    hover = page.eval_on_selector("#load .demand", "plot => plot.data[0].hovertext[0]")
    assert hover.startswith(" hours (2 people)<br>20")

    page.fill("#find", "block a")
    assert row_names(page)[-1] == "z"
    assert page.text_content("#count").startswith("1 of ")


def test_where_no_plan_is_balanced_the_page_clears_what_it_can(shown):
    result = one_hopeless_part({"Frames": 70})
    page = shown(result)
    assert drawn_plan(page) == 3
    assert "No move can help Frames" in page.inner_text("#notices summary")
    assert page.locator("#part option:checked").text_content() == "Frames"
    show(page, "plans")
    assert "with the least total shortage" in page.inner_text("#ranking")
    assert_chooses_as_pick(page, result, trials=30)
