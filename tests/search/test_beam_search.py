"""Beam search, which builds balanced plans where many jobs have to wait."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.synthetic import programme
from moschedule import NoPlanError, evaluate, from_tables, solve
from moschedule.search.balancing import beam_search
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.list_scheduling import list_schedule_under_supply
from moschedule.search.kernels import branching
from moschedule.search.precompilation import warm_up
from moschedule.search.pymoo_problem import SchedulingProblem
from tests.model.sites import random_site
from tests.search.test_balancing import cheapest_balanced
from tests.support import random_problem


def opened(problem, **settings):
    """A search whose archive has the plans of list scheduling."""
    search = SchedulingProblem(problem, **settings)
    front = BalancedFront(search)
    list_schedule_under_supply(search, front, True, np.random.default_rng(0))
    return search, front


def queue(uses, durations=None, starts=None):
    """Jobs that each use so many of the ten beams that come every step."""
    durations, starts = durations or [10] * len(uses), starts or [0] * len(uses)
    return from_tables(
        interval=1,
        jobs=[
            {"job": f"j{number}", "duration": duration, "start": start}
            for number, (duration, start) in enumerate(zip(durations, starts, strict=True))
        ],
        parts=[{"part": "beam", "supply": 10}],
        bom=[
            {"module": f"j{number}", "beam": use * duration}
            for number, (use, duration) in enumerate(zip(uses, durations, strict=True))
        ],
    )


@pytest.mark.parametrize("generator", [random_problem, random_site])
def test_a_pass_builds_a_valid_balanced_plan_and_knows_its_cost(generator):
    built = 0
    for seed in range(120):
        problem = replace(
            generator(seed), proximity="overload", chosen_objectives=("proximity", "cost")
        )
        try:
            search, front = opened(problem, workers=1)
        except NoPlanError:
            continue
        if not problem.parts or front.best()[1] is None:
            continue
        one_pass = beam_search._Pass(search, front, 1.0)
        if (placed := one_pass.run(2_000)) is None:
            continue
        plan = search.plan_of(placed)
        checked = evaluate(search.problem, plan)
        assert checked.valid, seed
        assert checked.objectives["proximity"] <= problem.tolerance + 1e-7, seed
        energy = front.by_job(plan)[~search.time_windows.fixed].sum()
        assert one_pass._plans.energy.min() == pytest.approx(energy), seed
        built += 1
    assert built >= 15


def test_a_pass_pairs_the_jobs_that_fit_together():
    # Only 3 + 7, 4 + 6 and 2 + 8 fill the supply, so three rounds cost 2 * 10 + 2 * 20.
    search, front = opened(queue([3, 4, 2, 6, 7, 8]))
    placed = beam_search._Pass(search, front, 1.0).run(10_000)
    assert evaluate(search.problem, search.plan_of(placed)).objectives["cost"] == 60


@pytest.mark.parametrize(("limit", "cost"), [(29, None), (30, 60)])
def test_a_pass_keeps_a_limit_on_the_finish(limit, cost):
    search, front = opened(queue([3, 4, 2, 6, 7, 8]))
    one_pass = beam_search._Pass(search, front, 1.0)
    one_pass._subproblem = front.subproblem(limit)
    placed = one_pass.run(10_000)
    assert (placed is None) if cost is None else placed[0].sum() == cost


@pytest.mark.parametrize(("second_start", "suits"), [(0, True), (6, False)])
def test_passes_are_made_only_where_jobs_wait_long(second_start, suits):
    # One after the other, the jobs wait 0, 10 and 20 steps, less what was agreed.
    problem = queue([10, 10, 10], starts=[0, second_start, 8])
    assert beam_search.suits_beam_search(*opened(problem)) is suits


def test_no_pass_is_made_where_no_plan_is_balanced():
    objectives = ["proximity", "cost", "total_shortage"]
    search, front = opened(queue([10, 10, 10, 11]), objectives=objectives)
    assert front.best()[1] is not None
    assert not beam_search.suits_beam_search(search, front)


def test_a_stopped_pass_returns_no_half_built_plan():
    search, front = opened(queue([3, 4, 2, 6, 7, 8]))
    one_pass = beam_search._Pass(search, front, 1.0)
    one_pass._add_a_job(10)
    search.stop()
    assert one_pass.run(10_000) is None


def test_beam_search_beats_annealing_alone_on_any_number_of_workers(monkeypatch):
    problem, settings = programme(60, 16, seed=7), {"generations": 1, "moves": 10_000}
    one, two = (solve(problem, workers=count, **settings) for count in (1, 2))
    assert one.front.equals(two.front)
    monkeypatch.setattr(beam_search, "_PARAMS", replace(beam_search._PARAMS, least_waiting=np.inf))
    assert cheapest_balanced(one) < 0.8 * cheapest_balanced(solve(problem, **settings))


def test_a_pass_needs_nothing_compiled_after_the_warm_up():
    search, front = opened(queue([3, 4, 2, 6, 7, 8]))
    warm_up()
    beam_search._Pass(search, front, 1.0).run(1_000)
    for kernel in (branching.branch, branching.tabulate_energies):
        assert len(kernel.dispatcher.signatures) == 1
