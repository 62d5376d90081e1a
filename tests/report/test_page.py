"""The report in a real browser, against the plain evaluator and `pick`."""

import shlex
from dataclasses import replace

import numpy as np
import pytest

import moschedule
from moschedule import NoPlanError, evaluate, pick, report, solve
from moschedule.model.objectives import OBJECTIVES
from tests.report.pages import (
    assert_bars,
    assert_chooses_as_pick,
    assert_shows,
    boxes,
    downloaded,
    drawn_plan,
    row_names,
    show,
    traces,
)
from tests.support import AWKWARD_NAMES, PROBLEMS, awkward_problem, random_problem


def test_it_opens_on_the_answer_and_follows_clicks(opened, kope_result, tmp_path):
    page = opened(kope_result)
    assert page.locator(".card h3").all_text_contents() == [
        "Baseline",
        *moschedule.short_list(kope_result),
    ]
    assert "3,743 pieces to buy in" in page.text_content(".card.baseline")
    assert "d4 from 330 to 360: 100%" in page.text_content("#risk")
    assert len(assert_bars(page, pick(kope_result).plan)) == 9
    assert_shows(page, kope_result, pick(kope_result).number)
    show(page, "plans")
    dimmed = (kope_result.front["proximity"] > 0.243762).sum()
    assert len(traces(page, "#front")["dimmed"]["x"]) == dimmed

    page.click("#plan-table th[data-sort=makespan] button")
    drawn_plan(page)  # The rows are sorted in the next frame.
    page.click("#plan-table tbody tr:nth-child(3)")
    assert_shows(page, kope_result, 3)
    show(page, "plans")
    page.focus("#plan-table tr.selected button")
    page.keyboard.press("ArrowDown")
    assert drawn_plan(page) == 4

    page.fill("[data-objective=proximity] .limit", "0")  # so that no other dot lies under the click
    before = drawn_plan(page)
    ring = page.locator("#front .scatterlayer .trace").nth(1).locator(".point").nth(1)
    ring.scroll_into_view_if_needed()
    box = ring.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, delay=100)
    page.wait_for_selector(f'#first:not([data-plan="{before}"])')
    number = sorted(choice.number for choice in moschedule.short_list(kope_result).values())[1]
    assert drawn_plan(page) == number
    assert moschedule.read_plan(
        kope_result.problem, downloaded(page, tmp_path)
    ) == kope_result.plan(number)

    page.click("#plan-table tbody tr:not(.selected) >> nth=1")
    other = drawn_plan(page)
    assert page.inner_text("#command").endswith(f"--plan {other}")
    page.click(f'#plan-table tr[data-plan="{number}"]')
    drawn_plan(page)
    page.select_option("#compare", "6")
    page.reload()
    assert (drawn_plan(page), page.get_attribute("#second", "data-plan")) == (number, "7")
    page.click("#reset")
    drawn_plan(page)
    page.check("#solid")
    drawn_plan(page)
    assert (
        traces(page, "#front")["plans"]["z"]
        == kope_result.front.query("proximity < 0.243762")["proximity"].tolist()
    )


def test_limits_and_weights_choose_as_pick_does(shown, kope_result, run):
    moschedule.save(kope_result, "run", report=False)
    page = shown(kope_result)
    show(page, "plans")
    for action in (
        lambda: page.fill("[data-objective=makespan] .limit", "500"),
        lambda: page.fill("[data-objective=cost] .weight", "3"),
        lambda: page.fill("[data-objective=proximity] .limit-slider", "20"),
        lambda: page.select_option("#rule", "cost"),
    ):
        action()
        drawn_plan(page)
        status, out, _ = run(*shlex.split(page.inner_text("#command"))[1:])
        assert (status, out.split(":")[0]) == (0, f"Plan {drawn_plan(page)}")
    limit = float(page.input_value("[data-objective=proximity] .limit")) / 100
    assert page.locator("#plan-table tbody tr").count() == len(
        kope_result.front.query(f"makespan <= 500 and proximity <= {limit}")
    )
    page.fill("[data-objective=cost] .limit", "1")
    with pytest.raises(NoPlanError, match=f"nearest is plan {drawn_plan(page)}:"):
        pick(kope_result, limits={"makespan": 500, "proximity": limit, "cost": 1})

    assert_chooses_as_pick(page, kope_result, trials=30)


def test_dates_at_phone_width(shown, starter_result, tmp_path):
    page = shown(starter_result, width=390, height=1000)
    show(page, "plans")
    page.fill("[data-objective=makespan] .limit", "2027-03-21")
    choice = pick(starter_result, limits={"makespan": 55})
    assert_shows(page, starter_result, choice.number)
    assert 0 < boxes(page, ".changes .cost")[0]["right"] <= 390
    moschedule.write_plan(choice.plan, tmp_path / "plan.csv")
    assert downloaded(page, tmp_path).read_bytes() == (tmp_path / "plan.csv").read_bytes()
    page.click(".whole-plan summary")
    page.wait_for_selector(".whole-plan tbody tr")
    jobs = page.locator(".whole-plan td:nth-child(2)").all_inner_texts()
    assert sorted(jobs) == sorted(starter_result.problem.job_names)
    page.select_option("#compare", label="Baseline")
    show(page, "parts")
    load = report.load_figure(moschedule.Plan.baseline(starter_result.problem)).data[0].z
    compared = traces(page, "#parts .panel:last-child .load")["load"]["z"]
    assert np.array(compared) == pytest.approx(load, abs=0.01)
    for view in ("parts", "short", "plans", "risk", "schedule"):
        show(page, view)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert set(starter_result.problem.job_names) <= set(row_names(page))


def test_awkward_names_stay_text(opened, tmp_path):
    result = solve(awkward_problem(), generations=2)
    page = opened(result)
    assert_shows(page, result, pick(result).number)
    assert page.inner_text("h1") == result.problem.name
    assert page.locator("#part option").all_text_contents() == AWKWARD_NAMES
    show(page, "schedule")
    assert row_names(page) == AWKWARD_NAMES
    assert set(page.locator("#gantt .bar").all_text_contents()) == set(AWKWARD_NAMES)
    page.select_option("#team", label="</script>")
    drawn_plan(page)
    page.select_option("#uses", label="A<B")
    assert "team=%3C%2Fscript%3E&uses=A%3CB" in page.evaluate("location.hash")
    moschedule.write_plan(pick(result).plan, tmp_path / "plan.csv")
    assert downloaded(page, tmp_path).read_bytes() == (tmp_path / "plan.csv").read_bytes()


SHAPES = {
    "one plan, no baseline, no parts": lambda: moschedule.read(PROBLEMS / "three-machines.yaml"),
    "two objectives": lambda: replace(
        moschedule.read(PROBLEMS / "chains.yaml"), chosen_objectives=("proximity", "cost")
    ),
    "every objective": lambda: replace(
        moschedule.read(PROBLEMS / "supply-chain"), chosen_objectives=tuple(OBJECTIVES), freeze=20
    ),
    "fractional steps": lambda: next(
        problem
        for problem in map(random_problem, range(999))
        if problem.clock.step == 0.1
        and problem.parts
        and problem.has_baseline
        and evaluate(problem).unplaced
        and not problem.columns.pinned.any()
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_other_shapes_of_front(shown, shape):
    result = solve(SHAPES[shape](), generations=1, moves=200, max_plans=20)
    page = shown(result)
    assert_shows(page, result, pick(result).number)
    assert page.inner_text("h1") == result.problem.name
    tabs = page.locator("[role=tab]:visible").all_inner_texts()
    assert ("Parts" in tabs, "All plans" in tabs) == (bool(result.problem.parts), len(result) > 1)
    assert ("Jobs" in tabs) != result.problem.has_baseline
