"""Builds the first balanced plans by list scheduling under the supply limit.

This is the serial schedule generation scheme of the RCPSP, with priority rules. Jobs are taken in
the order of a rule, and each is placed where its parts suffice. Each order gets two passes: one
places jobs near their agreed starts, and the other as early as possible.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from moschedule.model.arrays import Floats, Ints
from moschedule.planning.priority_rules import latest_starts
from moschedule.search.balancing.balanced_front import BalancedFront
from moschedule.search.kernels.layout import OVERLOAD
from moschedule.search.kernels.serial_generation import SerialSchedule, generate_serially
from moschedule.search.local_search.batches import SearchTask, carry_out
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem

_PASSES = SerialSchedule(1, False, by_genome=True), SerialSchedule(1, True, by_genome=True)


def list_schedule_under_supply(
    problem: SchedulingProblem, front: BalancedFront, thorough: bool, rng: np.random.Generator
) -> None:
    """Offers the archive the plans of both passes under each priority rule.

    Unless `thorough` is true, it stops at the first rule that gives a balanced plan.
    """
    if problem.instance.setup["measure"] != OVERLOAD:
        return
    for genome in _usual_orders(problem):
        front.check_for_balance()
        subproblem = (
            front.serial_subproblem(NO_BOUND) if front.uses_least_shortage else front.subproblem()
        )
        tasks = [
            SearchTask(row, genome, subproblem, (one_pass,)) for row, one_pass in enumerate(_PASSES)
        ]
        carry_out(problem, tasks, len(tasks), rng)
        front.check_for_balance()
        is_balanced = not front.uses_least_shortage and len(front.finishes()) > 0
        if problem.stopped or (is_balanced and not thorough):
            return


def balances_at_once(problem: SchedulingProblem) -> bool:
    """Returns whether list scheduling gives a valid, balanced plan. It archives nothing."""
    front, work = BalancedFront(problem), problem.instance.new_work()
    for genome, one_pass in product(_usual_orders(problem), _PASSES):
        front.subproblem().impose(work, problem.units)
        generate_serially(problem.loaded(work, genome), one_pass)
        terms = problem.scored(work, placed := problem.placed(work))
        if front.energy(terms) < np.inf and problem.is_valid(terms, placed):
            return True
        if problem.stopped:
            break
    return False


def _usual_orders(problem: SchedulingProblem) -> Iterator[Ints]:
    """Yields the first plan's genome, with its jobs ranked by each of the usual priority rules."""
    first, time_windows = problem.first_plan, problem.time_windows
    # The rules are worked out only when they are reached, as some are slow on a large problem.
    rules: tuple[Callable[[], Ints | Floats], ...] = (
        lambda: first.start,
        lambda: latest_starts(problem.problem, time_windows),
        lambda: time_windows.latest,
        lambda: time_windows.earliest,
        lambda: -problem.problem.timing.usual_work,
        lambda: _load_of_its_project(problem),
    )
    for rule in rules:
        genome = problem.encode(first)
        genome[: len(first.start)] = np.lexsort((first.start, rule()))
        yield genome


def _load_of_its_project(problem: SchedulingProblem) -> Floats:
    """Returns, by job, how much of the scarcest supply a job of its project needs on average.

    A project is a set of jobs that links join. Where several compete for a scarce supply, doing
    the lightest first delays the fewest jobs, like the rule of shortest processing time.
    """
    site, usage = problem.problem, problem.problem.usage
    ends = np.array([(link.earlier, link.later) for link in site.timing.links]).reshape(-1, 2)
    graph = coo_array((np.ones(len(ends)), tuple(ends.T.astype(int))), shape=(len(site.jobs),) * 2)
    project = connected_components(graph, directed=False)[1]
    loads = usage.amounts[usage.row] / site.inflow.scale
    scarcest = loads[:, loads.sum(axis=0).argmax()] if loads.size else np.zeros(len(usage.job))
    total = np.bincount(project[usage.job], scarcest, project.max() + 1)
    return (total / np.bincount(project))[project]
