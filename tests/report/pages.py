"""Fronts made by hand, and what an open page is held to."""

import numpy as np
import pytest

import moschedule
from moschedule import Plan, pick, report
from moschedule.report import gantt_data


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


def drawn_plan(page):
    page.wait_for_selector('body[data-drawn]:not([data-drawn=""])')
    return int(page.get_attribute("#first", "data-plan"))


def show(page, view):
    page.evaluate("view => document.querySelector(`#tab-${view}`).click()", view)
    drawn_plan(page)


def traces(page, selector):
    drawn_plan(page)
    keys = "{meta, x, y, z}"
    found = page.eval_on_selector(selector, f"plot => plot.data.map(({keys}) => ({keys}))")
    return {trace["meta"]: trace for trace in found}


def row_names(page, within="#gantt"):
    drawn_plan(page)
    return page.locator(f"{within} .row .name").all_text_contents()


def boxes(page, selector):
    """Returns where each element is on the screen, with its job and its classes."""
    drawn_plan(page)
    return page.eval_on_selector_all(
        selector,
        """nodes => nodes.map(node => ({
            ...node.getBoundingClientRect().toJSON(), job: +node.dataset.job, look: node.className,
        }))""",
    )


def pixels_of(page, positions):
    """Returns where these times are on the screen, by the load's axis if there is one."""
    drawn_plan(page)
    (begin, end), left, width = page.evaluate(
        """() => {
            const plot = document.querySelector("#load .js-plotly-plot");
            const area = run.parts ? plot.querySelector(".nsewdrag") : $("#gantt .grid");
            const { left, width } = area.getBoundingClientRect();
            return [run.parts ? rangeOfPlot(plot) : chart.frame.range, left, width];
        }"""
    )
    return left + width * (np.asarray(positions) - begin) / (end - begin)


def downloaded(page, tmp_path):
    with page.expect_download() as download:
        page.click("#first .download")
    download.value.save_as(tmp_path / "download.csv")
    return tmp_path / "download.csv"


def assert_bars(page, plan):
    """Each bar in view has its job's kind, and lies over its job's dates on the load's axis."""
    left, right = pixels_of(page, gantt_data.sides_of(plan))
    bars, kinds = boxes(page, "#gantt .bar, #gantt .milestone"), gantt_data.kinds_of(plan)
    assert bars
    for bar in bars:
        job, sides = bar["job"], [bar["left"], bar["right"]]
        if "milestone" in bar["look"]:
            sides = [np.mean(sides)] * 2
        assert sides == pytest.approx([left[job], right[job]], abs=2)
        assert gantt_data.KINDS[kinds[job]] in bar["look"].split()
    return {bar["job"] for bar in bars}


def assert_loads(page, plan):
    """The page's figures hold the data of Python's, to the digits that it keeps of pieces."""
    part = plan.problem.part_names[int(page.input_value("#part"))]
    shown = traces(page, "#load .demand")
    for trace in report.demand_figure(plan, part).data:
        drawn = shown.get(trace.meta, {"x": [], "y": []})
        amounts = dict(zip(np.round(drawn["x"], 6), drawn["y"], strict=True))
        found = [amounts.get(x, 0) for x in np.round(trace.x, 6)]  # Empty bars are left out.
        assert found == pytest.approx(list(trace.y), abs=0.051)
    show(page, "parts")
    load = traces(page, "#parts .load")["load"]["z"]
    assert np.array(load) == pytest.approx(report.load_figure(plan).data[0].z, abs=0.03)


def assert_shows(page, result, number):
    """The schedule, the parts and the changes are those of this plan. The last stay in view."""
    show(page, "schedule")
    assert drawn_plan(page) == number
    assert_bars(page, result.plan(number))
    if result.problem.parts:
        assert_loads(page, result.plan(number))

    show(page, "changes")
    changes = pick(result, plan=number).changes
    rows = page.eval_on_selector_all(
        "#changes .panel:first-child .changes tbody tr",
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))",
    )
    assert [row[:2] for row in rows] == changes[["job", "change"]].to_numpy().tolist()
    costs = [float(row[4].replace(",", "")) for row in rows]
    assert costs == pytest.approx(changes["cost"].tolist(), abs=0.006)
    if page.is_hidden("#changes .panel:first-child .no-reasons"):
        reasons = page.evaluate("texts => texts.map(readable)", changes["reason"].tolist())
        assert [row[5] for row in rows] == reasons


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
