"""List scheduling under the supply limit, which gives the first balanced plans at once."""

import numpy as np

from moschedule.planning.preliminary import latest_starts
from moschedule.search.aims import Aim
from moschedule.search.improving import Task, carry_out
from moschedule.search.kernels.layout import OVERLOAD
from moschedule.search.kernels.packing import Packing
from moschedule.search.pymoo_problem import SchedulingProblem


def list_schedule_under_supply(
    problem: SchedulingProblem, aim: Aim, rng: np.random.Generator
) -> None:
    """One pass near the agreed starts, and one as early as can be, in each of the usual orders."""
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
    tasks: list[Task] = []
    for rank in ranks:
        genome = problem.encode(first)
        genome[: len(rank)] = np.lexsort((first.start, rank))
        for shortest in (False, True):
            tasks.append(Task(len(tasks), genome, aim, (Packing(1, shortest, by_genome=True),)))
    carry_out(problem, tasks, len(tasks), rng)
