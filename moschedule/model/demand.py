"""How a plan's use of parts falls into intervals."""

import numpy as np

from moschedule.model.arrays import NONE, Floats, Ints
from moschedule.model.problem import Problem


def demand_of(problem: Problem, start: Ints, count: int) -> Floats:
    """Demand by interval and part, over `count` intervals. A start of NONE uses nothing."""
    usage = problem.usage
    demand = np.zeros((count, len(problem.parts)))
    span, interval, share = _overlaps(problem, start, count)
    rows = usage.row[span]
    for part, amounts in enumerate(usage.amounts.T):
        demand[:, part] = np.bincount(interval, share * amounts.take(rows), minlength=count)
    return demand


def demand_by_job(problem: Problem, start: Ints, interval: int, part: int) -> Floats:
    """Each job's use of one part in one interval."""
    usage = problem.usage
    first, last = problem.clock.edges(interval + 1)[-2:]
    offset = start[usage.job]
    inside = np.minimum(offset + usage.end, last) - np.maximum(offset + usage.begin, first)
    share = np.maximum(inside, 0) * (offset != NONE) / (usage.end - usage.begin)
    use = np.bincount(usage.job, share * usage.amounts[usage.row, part], len(problem.jobs))
    return use.astype(np.float64)


def _overlaps(problem: Problem, start: Ints, count: int) -> tuple[Ints, Ints, Floats]:
    """Every (span, interval) that meet, with the share of the span inside the interval."""
    usage, edges = problem.usage, problem.clock.edges(count)
    spans = np.flatnonzero(start[usage.job] != NONE)
    offset = start[usage.job[spans]]
    begin, end = offset + usage.begin[spans], offset + usage.end[spans]
    first = np.searchsorted(edges, begin, side="right") - 1
    lengths = np.maximum(np.minimum(np.searchsorted(edges, end), count) - first, 0)
    which = np.repeat(np.arange(len(spans)), lengths)
    interval = first[which] + np.arange(len(which)) - (np.cumsum(lengths) - lengths)[which]
    inside = np.minimum(end[which], edges[interval + 1]) - np.maximum(begin[which], edges[interval])
    return spans[which], interval, inside / (end - begin)[which]
