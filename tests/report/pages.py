"""Fronts made by hand, and what an open page is held to."""

import numpy as np
import pytest

import moschedule
from moschedule import Plan, evaluate, pick, report
from moschedule.model.result import Result


def site():
    """Teams and jobs without one, with leave, links, a milestone, a deadline and deliveries."""
    return moschedule.from_tables(
        start="2027-03-01",
        workdays="Mon-Fri",
        interval="week",
        teams=[{"team": "A"}, {"team": "B", "speed": 0.5}],
        leave=[{"team": "A", "from": "2027-03-03"}],
        parts=[{"part": "slab", "supply": 10, "stock": 25}, {"part": "steel", "supply": 0}],
        deliveries=[{"part": "steel", "date": "2027-03-15", "pieces": 8}],
        bom=[{"module": "a", "slab": 30}, {"module": "b", "steel": 8}],
        jobs=[
            {"job": "a", "duration": 5, "team": "A", "start": "2027-03-01", "label": "Hall <1>"},
            {"job": "b", "duration": 2, "team": "A", "start": "2027-03-09", "after": "a SS+2"},
            {"job": "cure", "duration": 3, "needs_team": "no", "start": "2027-03-09", "after": "a"},
            {
                "job": "done",
                "duration": 0,
                "start": "2027-03-12",
                "after": "b",
                "deadline": "2027-03-19",
            },
        ],
    )


def mended(problem):
    """`b` waits for its steel, and goes to the slow team."""
    return Plan(problem, np.array([0, 1, -1, -1]), np.array([0, 10, 6, 14]))


def result_of(*plans, **fields):
    problem = plans[0].problem
    values = tuple(evaluate(problem, plan).objectives for plan in plans)
    return Result(problem, plans, values, **fields)


def drawn_plan(page):
    page.wait_for_selector('body[data-drawn]:not([data-drawn=""])')
    return int(page.get_attribute("#first", "data-plan"))


def traces(page, selector):
    drawn_plan(page)
    keys = "{meta, x, y, z, base}"
    found = page.eval_on_selector(selector, f"plot => plot.data.map(({keys}) => ({keys}))")
    return {trace["meta"]: trace for trace in found}


def downloaded(page, tmp_path):
    with page.expect_download() as download:
        page.click("#first .download")
    download.value.save_as(tmp_path / "download.csv")
    return tmp_path / "download.csv"


def assert_shows(page, result, number, names=("gantt", "demand", "load")):
    """The page's figures hold the data of Python's, to the digits that it keeps of pieces."""
    assert drawn_plan(page) == number
    plan = result.plan(number)
    figures = {"gantt": report.gantt_figure(plan)}
    if result.problem.parts:
        part = result.problem.part_names[int(page.input_value("#part"))]
        figures |= {"demand": report.demand_figure(plan, part), "load": report.load_figure(plan)}
    for name in set(names) & set(figures):
        shown = traces(page, f"#first .{name}")
        for trace in (trace for trace in figures[name].data if len(trace.x)):
            for key in ("x", "y", "z", "base"):
                if key in trace and trace[key] is not None:
                    margin = {"demand y": 0.051, "load z": 0.03}.get(f"{name} {key}", 1e-7)
                    expected = pytest.approx(np.array(trace[key]), rel=1e-12, abs=margin)
                    assert np.array(shown[trace.meta][key]) == expected

    changes = pick(result, plan=number).changes
    rows = page.eval_on_selector_all(
        "#first .changes tbody tr",
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))",
    )
    assert [row[:2] for row in rows] == changes[["job", "change"]].to_numpy().tolist()
    assert [float(row[4]) for row in rows] == pytest.approx(changes["cost"].tolist(), abs=0.006)
    if page.is_hidden("#first .no-reasons"):
        assert [row[5] for row in rows] == changes["reason"].tolist()


def assert_chooses_as_pick(page, result, trials=100):
    rng, asked, chosen = np.random.default_rng(0), [], []
    for _ in range(trials):
        values = result.values[rng.integers(len(result))]
        limits = {name: values[name] for name in result.objectives if rng.random() < 0.3}
        weights = {str(name): rng.integers(6) / 2 for name in rng.choice(result.objectives, 2)}
        least = str(rng.choice(result.objectives))
        for rule, wishes in (
            ("suggested", {}),
            (least, {"minimize": least}),
            ("compromise", {"weights": weights}),
        ):
            asked.append({"limits": limits, "weights": wishes.get("weights", {}), "rule": rule})
            chosen.append(pick(result, limits=limits, **wishes).number)
    assert page.evaluate("asked => asked.map(one => choose(one).order[0] + 1)", asked) == chosen
