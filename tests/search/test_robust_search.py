"""Plans that hold under delay."""

import math

import numpy as np
import pytest

from benchmarks.synthetic import programme
from moschedule import evaluate, solve, stress
from moschedule.search.balancing.robust_search import RobustSearch
from moschedule.search.pymoo_problem import SchedulingProblem

SITE = programme(60, 8, seed=3)


def held(**settings):
    return solve(SITE, objectives=["expected_shortage"], limits={"cost": 300}, **settings).plan(1)


def test_the_robust_search_leaves_less_shortage_on_fresh_delays():
    with_them, without = (
        stress(SITE, held(generations=4, moves=1200, balance_repair=on)).total_shortage["mean"]
        for on in (True, False)
    )
    assert with_them < 0.8 * without


def test_the_plan_is_the_same_on_any_number_of_threads_and_within_the_limit():
    one, two = (held(generations=2, moves=300, workers=count) for count in (1, 2))
    assert one.to_frame().equals(two.to_frame())
    assert 0 < evaluate(SITE, one).objectives["cost"] <= 300


@pytest.mark.parametrize(
    ("objectives", "deadline", "ended"),
    [
        (["expected_shortage"], 0, 2),
        (["expected_shortage"], math.inf, 0),
        (["expected_shortage", "cost"], 0, 0),  # A front needs the time for its other plans.
    ],
)
def test_runs_for_a_single_plan_cool_before_the_time_is_up(objectives, deadline, ended):
    search = SchedulingProblem(SITE, objectives=objectives, limits={"cost": 300})
    search.deadline = deadline
    assert len(RobustSearch(search, 100).advance(32, np.random.default_rng(0))) == ended


@pytest.mark.parametrize("limits", [{"cost": 0}, {"cost": 1e9}, {"expected_shortage": 1e9}])
def test_extreme_limits_give_valid_plans(kope, limits):
    result = solve(kope, objectives=["expected_shortage", "cost"], limits=limits, generations=4)
    assert result.front["cost"].min() == 0
    assert all(evaluate(kope, plan).valid for plan in result.plans)
