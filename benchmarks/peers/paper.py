"""The paper's correction scheme as a maker of fronts: one run for each of a range of budgets."""

import time
from contextlib import suppress
from functools import partial
from multiprocessing import TimeoutError as PoolTimeout
from multiprocessing import get_context

import moschedule
from moschedule import Plan, Problem

_SHARES = (1, 0.05, 0.2, 0.01, 0.5, 0.1, 0.02, 0.35, 0.07, 0.15, 0.03, 0.7)


def corrected_plans(
    largest_budget: float, problem: Problem, seconds: float, cores: int
) -> list[Plan]:
    plans = [Plan.baseline(problem)]
    with get_context("spawn").Pool(cores) as pool, suppress(PoolTimeout, StopIteration):
        pool.map(partial(_corrected, problem), [0] * cores)  # the workers start off the clock
        end = time.perf_counter() + seconds
        done = pool.imap_unordered(
            partial(_corrected, problem), [share * largest_budget for share in _SHARES]
        )
        while True:
            plans.append(done.next(max(end - time.perf_counter(), 0)))
    return plans


def _corrected(problem: Problem, budget: float) -> Plan:
    return moschedule.correct(problem, budget=budget).plan
