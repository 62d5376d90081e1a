"""The balanced plans, which are the ones that a planner takes."""

from dataclasses import replace

import numpy as np
import pytest

import moschedule
from benchmarks.instances import unlevelled
from benchmarks.synthetic import programme
from moschedule import from_tables, read, solve
from tests.support import DATA, PROBLEMS


def cheapest_balanced(result):
    return result.front.query("proximity == 0")["cost"].min()


def test_a_plan_waits_out_a_long_stop_of_the_factory():
    problem = from_tables(
        teams=1,
        interval=5,
        jobs=[{"job": "a", "duration": 5, "team": 1, "start": 5}],
        parts=[{"part": "beam", "supply": 10}],
        supply=[{"part": "beam", "interval": week, "supply": 0} for week in range(1, 41)],
        bom=[{"module": "a", "beam": 10}],
    )
    assert cheapest_balanced(solve(problem, generations=1)) == 195


def dense_project(seed, jobs=60):
    """Every job at its earliest start, which needs several times the supply."""
    rng, rows, ends = np.random.default_rng(seed), [], []
    for number in range(jobs):
        after = set(rng.integers(number, size=2).tolist()) if number > 5 else set()
        start, duration = max((ends[one] for one in after), default=0), int(rng.integers(1, 10))
        ends.append(start + duration)
        names = [f"j{one}" for one in sorted(after)]
        rows.append({"job": f"j{number}", "duration": duration, "start": start, "after": names})
    bom = [
        {"module": row["job"], **{part: row["duration"] * rng.integers(11) for part in "pqr"}}
        for row in rows
    ]
    parts = [{"part": part, "supply": 12} for part in "pqr"]
    return from_tables(interval=1, jobs=rows, parts=parts, bom=bom)


@pytest.mark.parametrize("seed", range(3))
def test_one_generation_balances_what_list_scheduling_can(seed):
    result = solve(dense_project(seed), generations=1, moves=1)
    assert result.baseline.objectives["proximity"] > 1
    assert result.front["proximity"].min() == 0


def test_annealing_the_order_beats_one_pass():
    one_pass, annealed = (
        cheapest_balanced(solve(dense_project(0), generations=count, moves=moves))
        for count, moves in ((1, 1), (3, 10_000))
    )
    assert annealed < 0.9 * one_pass


def test_a_project_file_becomes_a_levelling_problem():
    result = solve(unlevelled(DATA / "tiny.sm"), generations=1)
    assert result.baseline.valid
    assert result.baseline.objectives["proximity"] > result.front["proximity"].min() == 0


def test_the_balance_repair_earns_its_place():
    problem = programme(48, 8, seed=5)
    with_it, without = (
        solve(problem, generations=count, moves=15_000, balance_repair=on)
        for count, on in ((3, True), (8, False))
    )
    assert with_it.effort.moves <= 1.1 * without.effort.moves
    assert not cheapest_balanced(without) <= cheapest_balanced(with_it)  # it may have none


@pytest.mark.parametrize("measure", ["multiset", "deviation", "mix"])
def test_every_measure_is_brought_within_its_tolerance(kope, measure):
    problem = replace(kope, proximity=measure)
    loose = solve(problem, generations=2, moves=3000).front["proximity"]
    tolerance = float(loose.quantile(0.2))
    result = solve(replace(problem, tolerance=tolerance), generations=2, moves=3000)
    assert moschedule.pick(result).objectives["proximity"] <= tolerance


def test_a_default_solve_of_a_year_has_no_shortage_and_its_workbook_passes_check(run):
    run("example", "precast-year", "year.xlsx")
    assert run("solve", "year.xlsx", "--out", "run")[0] == 0
    assert run("pick", "run", "--out", "plan.xlsx")[0] == 0
    assert run("check", "year.xlsx", "plan.xlsx")[0] == 0
    problem = read(PROBLEMS / "precast-year.yaml")
    checked = moschedule.evaluate(problem, moschedule.read_plan(problem, "plan.xlsx"))
    assert (checked.valid, checked.objectives["total_shortage"]) == (True, 0)
