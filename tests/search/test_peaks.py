"""The objective `peak`: lower peaks at the same finish."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import moschedule
from moschedule import InputError, NoPlanError, Plan, evaluate, from_tables, solve
from moschedule.search import SchedulingProblem
from moschedule.search.balancing import peak_smoothing
from tests.model.sites import random_site
from tests.search.test_balancing import dense_project


def crowded_start(jobs, days, **part):
    """Jobs of 2 days all start at once, though a long job leaves them `days`."""
    names = [f"j{number}" for number in range(jobs)]
    return from_tables(
        format=3,
        interval=1,
        jobs=[
            {"job": "long", "duration": days, "start": 0},
            *({"job": name, "duration": 2, "start": 0} for name in names),
        ],
        parts=[{"part": "fitter", "supply": jobs, "assumed": jobs} | part],
        usage=[{"job": name, "part": "fitter", "amount": 2} for name in names],
    )


@pytest.mark.parametrize("part", [{}, {"buffer": 50}], ids=["no stock", "stock"])
def test_a_plain_solve_finds_the_lowest_peak_at_the_same_finish(part):
    result = solve(crowded_start(24, 8, **part), generations=4, moves=10_000)
    assert "peak" in result.objectives
    best = result.front.query("makespan == 8").sort_values(["peak", "cost"]).iloc[0]
    assert best[["peak", "cost"]].tolist() == [6 / 24, 6 * (2 + 4 + 6)]


def test_a_lower_peak_is_not_bought_with_a_shortage():
    tables = crowded_start(24, 8).tables
    tables["supply"] = [{"part": "fitter", "interval": day, "supply": 0} for day in (3, 4)]
    result = solve(from_tables(tables), generations=4, moves=10_000)
    assert result.front.query("makespan == 8 and proximity == 0")["peak"].min() == pytest.approx(
        1 / 3
    )


def test_a_limit_on_the_peak_is_met():
    settings = {"objectives": ["cost"], "limits": {"peak": 0.5}, "generations": 3, "moves": 10_000}
    assert solve(crowded_start(24, 8), **settings).front["cost"].tolist() == [24]


def test_peak_smoothing_gives_the_same_plans_on_any_number_of_workers():
    one, three = (
        solve(crowded_start(24, 8), generations=2, moves=2000, workers=count) for count in (1, 3)
    )
    assert one.to_frame().equals(three.to_frame())


@given(st.integers(0, 10**6))
@settings(max_examples=30)
def test_the_searchs_peak_is_the_plain_evaluators_and_its_plans_are_valid(seed):
    problem = replace(random_site(seed), chosen_objectives=("makespan", "proximity", "peak"))
    try:
        search = SchedulingProblem(problem, workers=1)
    except NoPlanError:
        assume(False)
    genomes = np.array([search.encode(search.first_plan)] * 16)
    search.evaluate(genomes)
    moschedule.search.BalanceRepair(300)._do(search, genomes, np.random.default_rng(seed))
    for plan, values in zip(search.front(), search.archive.values, strict=True):
        checked = evaluate(search.problem, plan)
        assert checked.valid
        assert values[2] == pytest.approx(checked.objectives["peak"], abs=1e-7)


def test_the_users_function_called_peak_wins_over_ours(tmp_path):
    def peak(plan):
        return 10 - plan.starts[1]

    problem = crowded_start(3, 8)
    settings = {"limits": {"peak": 9, "makespan": 8}, "generations": 3, "moves": 2000}
    moschedule.save(solve(problem, objectives=["cost", peak], **settings), tmp_path / "run")
    result = moschedule.load(tmp_path / "run")
    assert result.own_objectives == ("peak",)
    assert result.front["peak"].tolist() == [peak(plan) for plan in result.plans]
    assert result.front["peak"].max() <= 9
    with pytest.raises(InputError, match=r"Python functions \(peak\)"):
        solve(problem, from_run=result)


def test_a_walk_lowers_the_peak_of_a_dense_project_further_than_shifts(monkeypatch):
    def lowest(problem):
        settings = {"objectives": ["peak", "cost"], "generations": 1, "moves": 30_000}
        limits = {"makespan": int(Plan.baseline(problem).end.max())}
        return solve(problem, limits=limits, **settings).front["peak"].min()

    projects = [dense_project(seed) for seed in range(4)]
    reordered = sum(map(lowest, projects))
    shifts_only = replace(peak_smoothing._PARAMS, walking_share=0)
    monkeypatch.setattr(peak_smoothing, "_PARAMS", shifts_only)
    assert reordered < sum(map(lowest, projects))
