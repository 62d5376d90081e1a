"""The size of an ordinary move in each objective, so that one set of defaults fits any scale."""

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Floats
from moschedule.model.problem import Problem
from moschedule.search.instance import Instance, part_scales


def units_of(problem: Problem, instance: Instance) -> Floats:
    """By term: what shifting a typical job by a tenth of its duration does."""
    jobs = instance.jobs
    shift = max(float(np.median(jobs["duration"])) / 10, 1.0)
    agreed = jobs[jobs["agreed_start"] != NONE]
    cost = _typical(agreed["shift_cost"] * shift + agreed["change_cost"] + agreed["team_cost"] / 4)
    early, late = (
        jobs["early_cost"] * (jobs["due_from"] > 0),
        jobs["late_cost"] * (jobs["due_to"] != NEVER),
    )
    window = _typical(np.maximum(early, late)) * shift * 5
    proximity = _typical(_proximity_per_step(problem)) * min(shift, int(instance.setup["stride"]))
    return np.array([shift, proximity, cost, window, window, 1.0, shift / 10])


def _proximity_per_step(problem: Problem) -> Floats:
    usage = problem.usage
    if problem.proximity == "overload":
        load = (usage.amounts * part_scales(problem)).max(axis=1, initial=0)
    elif problem.proximity == "mix":
        load = usage.amounts.sum(axis=1) / (2 * problem.inflow.scale.sum() or 1)
    else:
        load = usage.amounts @ part_scales(problem)
    return np.bincount(usage.job, load[usage.row], len(problem.jobs)) / problem.timing.usual_work


def _typical(values: Floats) -> float:
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 1.0
