"""The report in a real browser, against the plain evaluator and `pick`."""

import shlex
from dataclasses import replace

import numpy as np
import pytest

import moschedule
from moschedule import NoPlanError, evaluate, pick, report, solve
from moschedule.model import objectives
from tests.support import AWKWARD_NAMES, PROBLEMS, awkward_problem, random_problem

OBJECTIVES = tuple(objectives.OBJECTIVES)[:6]


@pytest.fixture
def opened(open_page, tmp_path):
    def show(result):
        moschedule.save(result, tmp_path / "run")
        return open_page(tmp_path / "run" / "report.html")

    return show


def drawn_plan(page):
    page.wait_for_selector('body[data-drawn]:not([data-drawn=""])')
    return int(page.get_attribute("#first", "data-plan"))


def traces(page, selector):
    keys = "{meta, x, y, z, base}"
    found = page.eval_on_selector(selector, f"plot => plot.data.map(({keys}) => ({keys}))")
    return {trace["meta"]: trace for trace in found}


def assert_shows(page, result, number):
    """The page's figures hold the data of Python's, which come from the plain evaluator."""
    assert drawn_plan(page) == number
    plan = result.plan(number)
    figures = {"gantt": report.gantt_figure(plan)}
    if result.problem.parts:
        part = result.problem.part_names[int(page.input_value("#part"))]
        figures |= {"demand": report.demand_figure(plan, part), "load": report.load_figure(plan)}
    for name, figure in figures.items():
        shown = traces(page, f"#first .{name}")
        for trace in (trace for trace in figure.data if len(trace.x)):
            for key in (
                key for key in ("x", "y", "z", "base") if key in trace and trace[key] is not None
            ):
                assert np.array(shown[trace.meta][key]) == pytest.approx(
                    np.array(trace[key]), rel=1e-12, abs=1e-7
                )
    changes = pick(result, plan=number).changes
    rows = page.eval_on_selector_all(
        "#first .changes tbody tr",
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))",
    )
    assert [row[:2] for row in rows] == changes[["job", "change"]].to_numpy().tolist()
    assert [float(row[4]) for row in rows] == pytest.approx(changes["cost"].tolist(), abs=0.006)


def downloaded(page, tmp_path):
    with page.expect_download() as download:
        page.click("#first .download")
    download.value.save_as(tmp_path / "download.csv")
    return tmp_path / "download.csv"


def test_it_opens_on_the_answer_and_follows_clicks(opened, kope_result, tmp_path):
    page = opened(kope_result)
    assert page.locator(".card h3").all_inner_texts() == [
        "Baseline",
        *moschedule.short_list(kope_result),
    ]
    assert_shows(page, kope_result, pick(kope_result).number)
    dimmed = (kope_result.front["proximity"] > 0.243762).sum()
    assert len(traces(page, "#front")["dimmed"]["x"]) == dimmed

    page.click("#plan-table th[data-sort=makespan] button")
    page.click("#plan-table tbody tr:nth-child(3)")
    page.select_option("#part", "0")
    assert_shows(page, kope_result, 3)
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
    assert_shows(page, kope_result, number)
    assert moschedule.read_plan(
        kope_result.problem, downloaded(page, tmp_path)
    ) == kope_result.plan(number)

    page.click("#plan-table tbody tr:not(.selected) >> nth=1")
    assert page.inner_text("#command").endswith(f"--plan {drawn_plan(page)}")
    page.click(f'#plan-table tr[data-plan="{number}"]')
    page.select_option("#compare", "6")
    page.reload()
    assert (drawn_plan(page), page.get_attribute("#second", "data-plan")) == (number, "7")
    page.click("#reset")
    page.check("#solid")
    drawn_plan(page)
    assert (
        traces(page, "#front")["plans"]["z"]
        == kope_result.front.query("proximity < 0.243762")["proximity"].tolist()
    )


def test_limits_and_weights_choose_as_pick_does(opened, kope_result, run):
    page = opened(kope_result)
    for action in (
        lambda: page.fill("[data-objective=makespan] .limit", "500"),
        lambda: page.fill("[data-objective=cost] .weight", "3"),
        lambda: page.fill("[data-objective=proximity] .limit-slider", "20"),
        lambda: page.select_option("#rule", "cost"),
    ):
        action()
        status, out, _ = run("pick", "run", *shlex.split(page.inner_text("#command"))[3:])
        assert (status, out.split(":")[0]) == (0, f"Plan {drawn_plan(page)}")
    limit = float(page.input_value("[data-objective=proximity] .limit")) / 100
    assert page.locator("#plan-table tbody tr").count() == len(
        kope_result.front.query(f"makespan <= 500 and proximity <= {limit}")
    )
    page.fill("[data-objective=cost] .limit", "1")
    with pytest.raises(NoPlanError, match=f"nearest is plan {drawn_plan(page)}:"):
        pick(kope_result, limits={"makespan": 500, "proximity": limit, "cost": 1})

    rng = np.random.default_rng(0)
    for _ in range(100):
        values = kope_result.values[rng.integers(len(kope_result))]
        some = [name for name in kope_result.objectives if rng.random() < 0.5]
        limits = {name: values[name] for name in some}
        weights = {name: int(rng.integers(4)) for name in rng.choice(kope_result.objectives, 2)}
        for rule, wishes in (
            ("suggested", {}),
            ("makespan", {"minimize": "makespan"}),
            ("compromise", {"weights": weights}),
        ):
            asked = {"limits": limits, "weights": wishes.get("weights", {}), "rule": rule}
            assert (
                page.evaluate("asked => choose(asked).order[0] + 1", asked)
                == pick(kope_result, limits=limits, **wishes).number
            )


def test_dates_at_phone_width(opened, starter_result, tmp_path):
    page = opened(starter_result)
    page.set_viewport_size({"width": 375, "height": 700})
    page.fill("[data-objective=makespan] .limit", "2027-03-21")
    choice = pick(starter_result, limits={"makespan": 55})
    assert_shows(page, starter_result, choice.number)
    moschedule.write_plan(choice.plan, tmp_path / "plan.csv")
    assert downloaded(page, tmp_path).read_bytes() == (tmp_path / "plan.csv").read_bytes()
    page.click("#first summary")
    page.wait_for_selector("#first .whole-plan tbody tr")
    jobs = page.locator("#first .whole-plan td:nth-child(2)").all_inner_texts()
    assert sorted(jobs) == sorted(starter_result.problem.job_names)
    page.select_option("#compare", label="the baseline")
    drawn_plan(page)
    load = report.load_figure(moschedule.Plan.baseline(starter_result.problem)).data[0].z
    assert np.array(traces(page, "#second .load")["load"]["z"]) == pytest.approx(load)
    page.wait_for_function("document.documentElement.scrollWidth <= 375")


def test_awkward_names_stay_text(opened, tmp_path):
    result = solve(awkward_problem(), generations=2)
    page = opened(result)
    assert_shows(page, result, pick(result).number)
    assert page.inner_text("h1") == result.problem.name
    assert page.locator("#part option").all_text_contents() == AWKWARD_NAMES
    assert set(page.locator("#first .gantt .ytick").all_text_contents()) == set(AWKWARD_NAMES)
    assert set(page.locator("#first .gantt .bartext").all_text_contents()) == set(AWKWARD_NAMES)
    moschedule.write_plan(pick(result).plan, tmp_path / "plan.csv")
    assert downloaded(page, tmp_path).read_bytes() == (tmp_path / "plan.csv").read_bytes()


SHAPES = {
    "one plan, no baseline, no parts": lambda: moschedule.read(PROBLEMS / "three-machines.yaml"),
    "two objectives": lambda: replace(
        moschedule.read(PROBLEMS / "chains.yaml"), chosen_objectives=("proximity", "cost")
    ),
    "six objectives": lambda: replace(
        moschedule.read(PROBLEMS / "supply-chain"), chosen_objectives=OBJECTIVES, freeze=20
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
def test_other_shapes_of_front(opened, shape):
    result = solve(SHAPES[shape](), generations=2, moves=2000, max_plans=50)
    assert_shows(opened(result), result, pick(result).number)


def test_load_is_demand_over_supply_and_stock():
    problem = moschedule.from_tables(
        teams=1,
        jobs=[{"job": "a", "duration": 2, "start": 1}],
        parts=[{"part": "p", "supply": 10, "buffer": 5}],
        supply=[{"part": "p", "interval": 1, "supply": 0}],
        bom=[{"module": "a", "p": 12}],
    )
    load = report.load_figure(moschedule.Plan.baseline(problem)).data[0].z
    assert load.tolist() == [[0, 6 / 10, 6 / 14]]
