"""Fronts made by hand, for rules that look at values alone."""

from dataclasses import replace

from moschedule import Plan, Result
from moschedule.model.objectives import OBJECTIVES

MAIN = ("makespan", "proximity", "cost")


def front(problem, *points, names=MAIN, own_baseline=None, **settings):
    """A result with these values of `names`. KOPE's baseline is (564, 0.24, 0) in MAIN."""
    problem = replace(problem, **settings) if settings else problem
    blank = {name: 0 for name, objective in OBJECTIVES.items() if not objective.on_request}
    return Result(
        problem,
        (Plan.baseline(problem),) * len(points),
        tuple(blank | dict(zip(names, point, strict=True)) for point in points),
        searched=tuple(names),
        own_baseline=own_baseline or {},
    )
