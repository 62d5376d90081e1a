"""List scheduling under the supply limit, which gives the first balanced plans at once."""

import numpy as np

from moschedule.planning.preliminary import latest_starts
from moschedule.search.balancing.edge import Edge
from moschedule.search.improving import Task, carry_out
from moschedule.search.kernels.layout import OVERLOAD
from moschedule.search.kernels.packing import Packing
from moschedule.search.pymoo_problem import SchedulingProblem


def list_schedule_under_supply(
    problem: SchedulingProblem, edge: Edge, thorough: bool, rng: np.random.Generator
) -> None:
    """One pass near the agreed starts, and one as early as can be, in each of the usual orders.

    Unless `thorough`, it stops at the first order that gives a balanced plan.
    """
    if problem.instance.setup["measure"] != OVERLOAD:
        return
    first, freedom = problem.first_plan, problem.freedom
    ranks = (
        first.start,
        latest_starts(problem.problem, freedom),
        freedom.latest,
        freedom.earliest,
        -problem.problem.timing.usual_work,
    )
    for rank in ranks:
        genome = problem.encode(first)
        genome[: len(rank)] = np.lexsort((first.start, rank))
        tasks = [
            Task(row, genome, edge.aim(), (Packing(1, shortest, by_genome=True),))
            for row, shortest in enumerate((False, True))
        ]
        carry_out(problem, tasks, len(tasks), rng)
        if not thorough and len(edge.finishes()):
            return
