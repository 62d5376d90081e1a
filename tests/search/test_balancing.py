"""The balanced plans, which are the ones that a planner takes."""

import time
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import moschedule
from benchmarks.instances import unlevelled
from benchmarks.synthetic import programme
from moschedule import from_tables, read, solve
from moschedule.search.balancing import anytime_policy, list_scheduling, scheduler
from moschedule.search.balancing.annealing_run import AnnealingRun
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.balancing.policy import RunPolicy
from moschedule.search.kernels.layout import COST, MAKESPAN
from moschedule.search.local_search.batches import Prices, carry_out
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem
from tests.support import DATA, PROBLEMS, cheapest_balanced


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


def policy_after_a_race(shifting, serial):
    """A policy for a dense project, whose first slot has had two runs with these best energies."""
    search, rng = SchedulingProblem(dense_project(0)), np.random.default_rng(0)
    front = BalancedFront(search)
    list_scheduling.list_schedule_under_supply(search, front, True, rng)
    policy = RunPolicy(search, front, 1000)
    policy._fresh[0], policy._ended = 2, 8
    policy._reached = {"shifting": shifting, "serial": serial}
    return policy, search.genome_of(front.best()[1]), rng


@pytest.mark.parametrize(("shifting", "method"), [(101, "serial"), (99, "shifting")])
def test_among_many_links_any_lead_gives_the_serial_method_the_other_slots(shifting, method):
    policy, _, rng = policy_after_a_race(shifting, serial=100)
    assert policy.next_run(1, 1e9, rng).method == method


@pytest.mark.parametrize(("share", "goes_on"), [(0.49, True), (0.51, False)])
def test_a_serial_run_goes_on_from_the_best_plan_if_a_fresh_one_has_no_time(share, goes_on):
    policy, best, rng = policy_after_a_race(shifting=200, serial=100)
    run = policy.next_run(0, share * policy._fresh_length(0, "serial"), rng)
    assert (run.method, run.is_fresh) == ("serial", not goes_on)
    assert np.array_equal(run.genome, best) == goes_on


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


def cheap_but_late():
    """One of two clashing jobs must move: `last` cheaply but past the finish, or `dear` earlier."""
    problem = from_tables(
        interval=1,
        jobs=[
            {"job": "last", "duration": 2, "start": 2, "release": 2, "shift_cost": 1},
            {"job": "dear", "duration": 2, "start": 2, "shift_cost": 3},
        ],
        parts=[{"part": "crane", "supply": 1}],
        bom=[{"module": name, "crane": 2} for name in ("last", "dear")],
    )
    return SchedulingProblem(problem, workers=1)


def whole_chain(search, subproblem):
    run = AnnealingRun(
        "shifting", subproblem, NO_BOUND, search.encode(search.first_plan), 4000, 1.0
    )
    task = run.next_slice(0, 4000, 4)
    return carry_out(search, [task], 1, np.random.default_rng(0))[0]


@pytest.mark.parametrize(("finish", "reached"), [(4, [4, 6]), (5, [5, 4]), (NO_BOUND, [6, 2])])
def test_a_run_ends_on_the_cheapest_plan_within_its_bound_on_the_finish(finish, reached):
    search = cheap_but_late()
    assert (
        whole_chain(search, BalancedFront(search).subproblem(finish))
        .terms[[MAKESPAN, COST]]
        .tolist()
        == reached
    )


def test_the_best_plan_by_a_finish_ends_by_then():
    search = cheap_but_late()
    balanced_front = BalancedFront(search)
    for finish in (4, NO_BOUND):
        whole_chain(search, balanced_front.subproblem(finish))
    ends = [search.plan_of(balanced_front.best(finish)[1]).end.max() for finish in (4, NO_BOUND)]
    assert (ends, balanced_front.best(3)[1], balanced_front.cheapest_is_on_time) == (
        [4, 6],
        None,
        False,
    )


def slices_by_slot(search, monkeypatch):
    """Each slot's tasks with their outcomes, in order."""
    slots = defaultdict(list)

    def recording(problem, tasks, *arguments):
        outcomes = carry_out(problem, tasks, *arguments)
        for task, outcome in zip(tasks, outcomes, strict=True):
            slots[task.row].append((task, outcome))
        return outcomes

    monkeypatch.setattr(scheduler, "carry_out", recording)
    runs, rng = scheduler.RunScheduler(search, 200, recombines=True), np.random.default_rng(0)
    for _ in range(100):
        runs.advance(16, rng)
    return slots


def test_the_slot_for_the_suggested_plan_bounds_the_finish_at_the_baselines(monkeypatch):
    slots = slices_by_slot(cheap_but_late(), monkeypatch)
    cheapest, on_time = (
        {task.subproblem.bounds[MAKESPAN] for task, _ in slots[row]} for row in (0, 1)
    )
    assert min(cheapest) >= NO_BOUND
    assert 4 in on_time


def test_each_slice_of_a_run_goes_on_from_the_prices_of_the_one_before(monkeypatch):
    steps = slices_by_slot(cheap_but_late(), monkeypatch)[0]
    handed_on = [
        (outcome.prices, following.prices)
        for (task, outcome), (following, _) in pairwise(steps)
        if outcome.prices and following.subproblem is task.subproblem
    ]
    assert any(learnt.cells.max() > 1 for learnt, _ in handed_on)
    assert all(given is learnt for learnt, given in handed_on)


def test_a_slice_begins_with_the_prices_that_it_is_given():
    search = cheap_but_late()
    subproblem = BalancedFront(search).subproblem(4)
    given = Prices(np.full((4, 8), 50.0), 7 * subproblem.prices)
    run = AnnealingRun(
        "shifting", subproblem, 4, search.encode(search.first_plan), 10**6, 1.0, prices=given
    )
    (outcome,) = carry_out(search, [run.next_slice(0, 10, 4)], 1, np.random.default_rng(0))
    assert (outcome.prices.cells[:4] == 50).all()
    assert outcome.prices.terms.tolist() == given.terms.tolist()


@pytest.mark.parametrize(("enough", "policy"), [(0.001, "RunPolicy"), (1.0, "AnytimePolicy")])
def test_hurried_runs_hand_over_only_if_they_leave_time_to_spare(enough, policy, monkeypatch):
    params = replace(anytime_policy._PARAMS, most_seconds_per_job=enough, few_seconds=0)
    monkeypatch.setattr(anytime_policy, "_PARAMS", params)
    search = SchedulingProblem(read(PROBLEMS.parent / "benchmarks" / "cases" / "precast-30"))
    search.deadline = time.perf_counter() + 1
    runs = scheduler.RunScheduler(search, 2_000, recombines=True)
    runs.advance(1, np.random.default_rng(0))
    assert type(runs._policy).__name__ == policy


def test_a_hurried_run_that_ends_unbalanced_goes_on_more_firmly_but_not_for_ever():
    search = SchedulingProblem(read(PROBLEMS.parent / "benchmarks" / "cases" / "precast-30"))
    search.deadline = 0  # The time is already up.
    policy = anytime_policy.AnytimePolicy(search, BalancedFront(search), 1000)
    rng = np.random.default_rng(0)
    run, on_time = (policy.next_run(slot, 1000, rng) for slot in range(2))
    policy.finishing_pass(on_time)
    assert not policy._unfinished
    for _ in range(anytime_policy._PARAMS.most_overtime):
        policy.finishing_pass(run)
        assert policy.next_run(1, 1000, rng) is None
        before, run = run, policy.next_run(0, 1000, rng)
        assert run.genome is before.genome
        assert run.penalty_boost > before.penalty_boost
        assert run.moves_left == pytest.approx(policy.slice)
    policy.finishing_pass(run)
    assert policy.next_run(0, 1000, rng).penalty_boost == 1


def test_list_scheduling_tries_no_further_order_once_stopped(monkeypatch):
    search, passes = SchedulingProblem(dense_project(0)), []
    real = list_scheduling.generate_serially
    monkeypatch.setattr(list_scheduling, "generate_serially", lambda *a: passes.append(real(*a)))
    search.stop()
    assert not list_scheduling.balances_at_once(search)
    assert len(passes) == 1
