"""What the figures and the page show, with no browser."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import moschedule
from moschedule import InputError, Plan, evaluate, report
from moschedule.decision.stress import stress
from moschedule.report import detail_limits, gantt_data
from moschedule.report.chances import chances_of
from moschedule.report.page import as_argument
from moschedule.report.supply_data import Pieces, uncounted_spans
from tests.report.pages import mended, site
from tests.support import DATA, result_of


def days(positions):
    return np.array(positions).astype("datetime64[ms]").astype("datetime64[D]").astype(str).tolist()


def by_meta(figure):
    return {trace.meta: trace for trace in figure.data if len(trace.x)}


def test_jobs_without_a_team_have_rows_of_their_own():
    names, rows = gantt_data.rows_of(mended(site()))
    assert (names, rows.tolist()) == (["A", "B", "cure", "done"], [0, 1, 2, 3])


def test_bars_cover_pauses_and_slow_teams_and_a_milestone_is_an_evening():
    left, right = gantt_data.sides_of(mended(site()))
    assert days(left) == ["2027-03-01", "2027-03-15", "2027-03-09", "2027-03-19"]
    assert days(right) == ["2027-03-09", "2027-03-19", "2027-03-12", "2027-03-19"]


def test_leave_deadlines_and_links():
    problem = site()
    (away,), (due,) = gantt_data.absences(problem), gantt_data.deadlines(problem)
    assert (away.team, days([away.left, away.right])) == (0, ["2027-03-03", "2027-03-04"])
    assert (due.job, days([due.position]), due.words) == (3, ["2027-03-20"], "Deadline: 2027-03-19")
    assert gantt_data.arrows(problem)[:2] == [
        (0, 1, False, False, "start to start, lag of 2 working days"),
        (0, 2, True, False, "finish to start"),
    ]
    drawn = by_meta(report.gantt_figure(mended(problem)))
    assert set(drawn) == {"kept", "moved", "leave", "milestones", "deadlines"}
    assert drawn["kept"].text[0] == "a (Hall &lt;1&gt;)"


def test_stock_explains_a_bar_above_supply():
    plan = mended(site())
    slab = by_meta(report.demand_figure(plan, "slab"))
    assert slab["met"].y.tolist() == pytest.approx([24, 6, 0])
    assert (slab["supply"].y[0], slab["short"].y.sum()) == (10, 0)
    assert slab["stock"].y.tolist() == pytest.approx([11, 11, 11])
    assert "delivered" not in slab
    steel = by_meta(report.demand_figure(plan, "steel"))
    assert (days(steel["delivered"].x), steel["delivered"].y.tolist()) == (["2027-03-18"], [8])
    assert "stock" not in steel


def test_frozen_jobs_use_up_stock_and_the_past_is_not_counted():
    problem = moschedule.read(DATA / "cases" / "stock-after-freeze.yaml")
    pieces = Pieces.of(evaluate(problem).balance)
    assert pieces.stock.tolist() == [[10, 20, 30, 40, 0, 0]]
    assert (pieces.met[0, -1], pieces.short[0, -1], pieces.begun.sum()) == (10, 40, 0)
    assert days(uncounted_spans(problem, 6)) == [["2027-03-01", "2027-04-05"]]
    assert uncounted_spans(site(), 6) == []


def test_load_is_demand_over_supply_and_stock():
    problem = moschedule.from_tables(
        teams=1,
        jobs=[{"job": "a", "duration": 2, "start": 1}],
        parts=[{"part": "p", "supply": 10, "buffer": 5}],
        supply=[{"part": "p", "interval": 1, "supply": 0}],
        bom=[{"module": "a", "p": 12}],
    )
    assert report.load_figure(Plan.baseline(problem)).data[0].z.tolist() == [[0, 6 / 10, 6 / 14]]


def test_detail_goes_to_the_short_list_and_then_to_balanced_plans(kope_result):
    proximity = kope_result.front["proximity"].to_numpy()
    worst, balanced = int(proximity.argmax()), np.flatnonzero(proximity == 0).tolist()
    for rows in (
        detail_limits.with_reasons(kope_result, {worst}),
        detail_limits.with_charts(kope_result, {worst}, cells_a_plan=20_000),
    ):
        assert rows[0] == worst
        assert sorted(rows[1 : len(balanced) + 1]) == balanced
        assert len(rows) < len(kope_result)
    assert sorted(detail_limits.with_charts(kope_result, {3, 5}, cells_a_plan=10**9)) == [3, 5]


def test_chances_are_those_of_stress_and_say_what_is_assumed():
    problem = site()
    chances = chances_of(result_of(mended(problem)), [1])
    played = stress(problem, mended(problem), samples=chances.samples)
    assert chances.cells[1]["Chance of a shortage"] == f"{played.chance_of_shortage:.0%}"
    assert chances.cells[None]["Chance of a shortage"] == "100%"
    assert chances.cells[None]["Likeliest shortage"] == "steel in the week of 2027-03-08: 100%"
    assert "assumed" in chances.assumption
    given = chances_of(result_of(mended(replace(problem, spread=0.4))), [1])
    assert given.assumption == "Durations vary by about 40%, as the problem says."
    assert given.cells[1]["Deadline most at risk"].startswith("done: met in ")


def test_an_objective_that_was_not_worked_out_is_no_axis():
    with pytest.raises(InputError, match="not an objective of this run"):
        report.front_figure(result_of(mended(site())), x="expected_shortage")


@pytest.mark.parametrize(
    ("folder", "typed"),
    [("a/week-1", "a/week-1"), ("week 1", '"week 1"'), ("$x", "'$x'"), ("-x", "./-x")],
)
def test_commands_name_the_folder_as_it_is_typed(folder, typed):
    assert as_argument(Path(folder)) == as_argument(Path.cwd() / folder) == typed
