"""The rules of a real site, large problems and further objectives, in a real browser."""

import re
from dataclasses import replace

import numpy as np
import pytest

import moschedule
from moschedule import Plan, pick
from moschedule.model.errors import Finding
from moschedule.model.result import Proof
from moschedule.report import detail_limits, gantt_data
from tests.report.pages import (
    assert_bars,
    assert_chooses_as_pick,
    assert_shows,
    boxes,
    downloaded,
    drawn_plan,
    mended,
    pixels_of,
    row_names,
    show,
    site,
)
from tests.support import result_of


def test_a_site_with_its_links_proof_and_warning(shown, tmp_path):
    problem = site()
    result = result_of(
        mended(problem),
        Plan.baseline(problem),
        proofs=(Proof(1, 9, 9, "optimal", ("It is <optimal>.", "More would help.")),),
        warnings=(Finding("This run should be solved again"),),
    )
    page = shown(result)
    assert row_names(page) == ["A", "B", "No team", "cure", "done"]
    assert page.inner_text("header .stale") == "This run should be solved again."
    assert page.inner_text("#first .proof") == "It is <optimal>."
    assert "More would help." in page.text_content("#proofs")
    moschedule.write_plan(result.plan(1), tmp_path / "plan.csv")
    assert downloaded(page, tmp_path).read_bytes() == (tmp_path / "plan.csv").read_bytes()
    page.select_option("#part", label="slab")
    assert_shows(page, result, 1)

    page.click(".changes button.job >> text=b")
    assert len(boxes(page, "#gantt .links path")) == 2
    assert page.is_visible("#load .stock-note")
    assert page.locator("#selected-job li").all_inner_texts() == [
        "After a (Hall <1>) (start to start, lag of 2 working days)",
        "Before done (finish to start)",
    ]
    page.fill("#find", "B")  # This finds the team, and so its job.
    assert row_names(page) == ["B", "b"]
    page.fill("#find", "")
    drawn_plan(page)
    page.select_option("#plan", "1")
    assert_shows(page, result, 2)
    assert page.inner_text("#first .to-buy") == "To buy in, in pieces: 8 steel."

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    captions = page.locator("#parts .for-print figcaption").all_text_contents()
    assert captions[-2:] == [f"Demand against supply for {part}" for part in ("steel", "slab")]
    cut = page.evaluate("[9, 10].map(n => shortened(`Riverside block ${n} north wing`, 13))")
    assert cut == ["River…9 nort…", "Rive…10 nor…"]


def test_a_deadline_is_tied_to_its_own_job_and_numbers_in_names_stay(shown):
    problem = moschedule.from_tables(
        teams=["Crew 2000"],
        jobs=[
            {"job": "1500", "duration": 1000, "team": "Crew 2000", "start": 0, "deadline": 2500},
            {"job": "b", "duration": 1000, "team": "Crew 2000", "start": 1000, "deadline": 2800},
            {"job": "c", "duration": 1000, "team": "Crew 2000", "start": 2000},
        ],
    )
    page = shown(result_of(Plan.baseline(problem)))
    ties, marks = boxes(page, "#gantt .tie"), boxes(page, "#gantt .deadline")
    bars, due = boxes(page, "#gantt .bar"), pixels_of(page, [2500, 2800])
    for tie, mark, bar, position in zip(ties, marks, bars[:2], due, strict=True):
        assert bar["left"] < tie["left"] < bar["right"]
        assert tie["top"] == bar["bottom"] < mark["top"]
        assert [tie["right"], mark["left"] + 5] == pytest.approx([position] * 2, abs=1)
    assert ties[0]["bottom"] != ties[1]["bottom"]

    assert page.inner_text("#first dd") == "3,000"
    said = "Job 1500 of Crew 2000 and A1234 need 209083.5 on 2027-03-01, in 2027-03, at 0.12345"
    assert page.evaluate("text => readable(text)", said) == said.replace("209083", "209,083")


def tower(floors=40, jobs_a_floor=10):
    """Jobs without teams, one a day, in two levels of groups. Only the last one needs the crane."""
    count = floors * jobs_a_floor
    return moschedule.from_tables(
        format=3,
        start="2027-03-01",
        workdays="Mon-Fri",
        interval="week",
        parts=[{"part": "crane", "supply": 2}],
        bom=[{"module": f"j{count - 1}", "crane": 2}],
        jobs=[
            {
                "job": f"j{job}",
                "duration": 1,
                "start": job,
                "after": "j0" if job == count - 2 else None,
                "group": f"{'East' if job < count / 2 else 'West'} / Floor {job // jobs_a_floor}",
            }
            for job in range(count)
        ],
    )


@pytest.fixture(scope="module")
def tower_result():
    problem = tower()
    start, team = problem.columns.start, problem.columns.team
    return result_of(*(Plan(problem, team, start + shift * (start > 397)) for shift in (1, 2)))


def test_hundreds_of_rows_scroll_fold_filter_and_follow_the_keys(shown, tower_result, monkeypatch):
    monkeypatch.setattr(detail_limits, "_MOST_CELLS", 0)
    monkeypatch.setattr(detail_limits, "_WORK_A_PLAN", 10**6)
    page = shown(tower_result)
    assert row_names(page)[:3] == ["East", "Floor 0", "j0"]
    assert len(row_names(page)) < 40
    assert boxes(page, "#load .demand")[0]["bottom"] <= page.viewport_size["height"]
    axis = boxes(page, "#gantt .axis")
    page.eval_on_selector("#gantt", "box => (box.scrollTop = box.scrollHeight)")
    page.wait_for_selector('#gantt .row[data-job="399"]')
    assert boxes(page, "#gantt .axis") == axis
    assert "West / Floor 3" in page.inner_text("#gantt .axis .name")

    page.click("#zoom [value=day]")
    drawn_plan(page)
    page.focus("#gantt")
    page.keyboard.press("End")
    last = next(bar for bar in boxes(page, "#gantt .bar") if bar["job"] == 399)
    left, right = pixels_of(page, gantt_data.sides_of(tower_result.plan(1)))[:, 399]
    assert [last["left"], last["width"], right - left] == pytest.approx([left, 26, 26], abs=1.5)
    assert page.inner_text("#selected-job b") == "j399"
    for key in ("Home", "ArrowLeft", "ArrowDown", "Enter"):
        page.keyboard.press(key)
        drawn_plan(page)
    assert row_names(page) == ["East", "West"]

    page.check("#changed-only")
    assert row_names(page) == ["West / Floor 39", "j398", "j399"]
    page.click('#gantt .row[data-job="398"] .name')
    assert row_names(page)[-2:] == ["Selected, or linked", "j0"]
    page.select_option("#uses", label="crane")
    assert row_names(page) == ["West / Floor 39", "j399"]
    page.click("#clear")
    drawn_plan(page)
    page.select_option("#group", "East")
    drawn_plan(page)
    page.fill("#find", "J5")
    found = ["East", "Floor 0", "j5", "Floor 5", *(f"j5{digit}" for digit in range(10))]
    assert row_names(page) == found
    link = page.evaluate("location.hash")
    page.evaluate("location.hash = 'plan=2&zoom=x&team=nobody&view=none'")
    page.wait_for_selector('body[data-drawn="2"]')
    assert page.text_content("#count") == "400 jobs"
    assert page.is_hidden("#load .demand")
    assert "moschedule pick run --plan 2" in page.inner_text("#load .no-charts")
    page.focus("#tab-schedule")
    page.keyboard.press("ArrowRight")
    page.wait_for_selector(".no-reasons >> text=moschedule pick run --plan 2")
    page.evaluate("link => (location.hash = link)", link)
    page.wait_for_selector('body[data-drawn="1"]')
    assert (row_names(page), page.input_value("#find")) == (found, "J5")


def test_printed_sheets_have_one_scale_and_a_page_each(shown, tower_result):
    page = shown(tower_result)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert row_names(page, "#sheets") == ["West / Floor 39", "j398", "j399"]
    page.evaluate("dispatchEvent(new Event('afterprint'))")

    page.select_option("#group", "East")
    assert_bars(page, tower_result.plan(1))
    page.evaluate("void (print = () => dispatchEvent(new Event('beforeprint')))")
    page.click("#print-chart")
    bars = boxes(page, "#sheets .row .bar")
    assert [bar["job"] for bar in bars] == list(range(200))
    days, lefts = gantt_data.sides_of(tower_result.plan(1))[0][:200], [bar["left"] for bar in bars]
    assert lefts == pytest.approx(np.interp(days, days[[0, -1]], [lefts[0], lefts[-1]]), abs=0.1)
    axes = page.locator(".sheet .axis .track").all_text_contents()
    assert len(set(axes)) == 1 < len(axes)
    assert "Only: group East." in page.locator(".sheet").last.text_content()
    pdf = page.pdf(format="A4", prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", pdf)) == len(axes)


def test_further_objectives_are_shown_and_chosen_as_pick_does(shown):
    """The values are made up, with many ties, so that every branch of the rules is taken."""
    names = ("makespan", "total_shortage", "cost", "expected_shortage", "missed_windows", "rank")
    problem, rng = replace(site(), chosen_objectives=names[:-1]), np.random.default_rng(1)
    one = result_of(mended(problem), searched=names, own_baseline={"rank": -1})
    lowest = {"makespan": 9, "rank": -3}
    values = [
        {**one.values[0], **{name: lowest.get(name, 0) + int(rng.integers(3)) for name in names}}
        for _ in range(60)
    ]
    result = replace(one, plans=one.plans * len(values), values=tuple(values))
    page = shown(result)
    assert drawn_plan(page) == pick(result).number
    assert "On fresh samples" in page.inner_text("#first .values")
    assert "on the search's own sample" in page.text_content("#risk")
    assert_chooses_as_pick(page, result)

    show(page, "plans")
    page.fill("[data-objective=rank] .limit", "-2.5")
    assert drawn_plan(page) == pick(result, limits={"rank": -2.5}).number
    assert page.inner_text("#command") == "moschedule pick run --limit rank=-2.5"
    page.fill("[data-objective=rank] .limit", "-4")
    drawn_plan(page)
    assert page.inner_text("#ranking").startswith("No plan was found that meets")


def test_a_what_if_names_its_requests_above_the_verdict_and_on_paper(shown):
    result = result_of(mended(site()))
    assert shown(result).is_hidden("#requests")
    answer = moschedule.what_if(result, supply={"slab": "+10%"}, generations=1, moves=200)
    page, (request,) = shown(answer), answer.origin.requests
    assert page.is_visible("#requests")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    for place in ("#requests", ".sheet"):
        assert request.words in page.text_content(place)
