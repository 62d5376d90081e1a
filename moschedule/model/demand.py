"""How a plan's use of parts falls into intervals."""

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.model.plan import Plan


def demand_of(plan: Plan, count: int, work: Ints | None = None) -> Floats:
    """Demand by interval and part, over `count` intervals. A job with no start uses nothing.

    `work` replaces the steps of work that the jobs need on their teams.
    """
    usage = plan.problem.usage
    demand = np.zeros((count, len(plan.problem.parts)))
    span, interval, share = overlaps(plan, count, work)
    rows = usage.row[span]
    for part, amounts in enumerate(usage.amounts.T):
        demand[:, part] = np.bincount(interval, share * amounts.take(rows), minlength=count)
    return demand


def demand_by_job(plan: Plan, interval: int, part: int) -> Floats:
    """Each job's use of one part in one interval."""
    usage = plan.problem.usage
    span, intervals, share = overlaps(plan, interval + 1)
    pieces = share * usage.amounts[usage.row[span], part] * (intervals == interval)
    return np.bincount(usage.job[span], pieces, len(plan.start)).astype(np.float64)


def overlaps(plan: Plan, count: int, work: Ints | None = None) -> tuple[Ints, Ints, Floats]:
    """Every span of `Usage` and interval that meet, with the share of the span in the interval."""
    usage, timing = plan.problem.usage, plan.problem.timing
    begin, end = usage.spans(timing.work(plan.team) if work is None else work)
    edges, found = plan.problem.clock.edges(count), []
    for jobs, worktime in timing.by_worktime(plan.team):
        # Counted in its own working steps, a job never pauses.
        spans = np.flatnonzero((jobs & plan.placed)[usage.job])
        offset = worktime.before(plan.start[usage.job[spans]])
        which, *rest = _cut(offset + begin[spans], offset + end[spans], worktime.before(edges))
        found.append((spans[which], *rest))
    span, interval, share = (np.concatenate(column) for column in zip(*found, strict=True))
    return span, interval, share


def _cut(begin: Floats, end: Floats, edges: Ints) -> tuple[Ints, Ints, Floats]:
    first = np.searchsorted(edges, begin, side="right") - 1
    lengths = np.maximum(np.minimum(np.searchsorted(edges, end), len(edges) - 1) - first, 0)
    which = np.repeat(np.arange(len(begin)), lengths)
    interval = first[which] + np.arange(len(which)) - (np.cumsum(lengths) - lengths)[which]
    inside = np.minimum(end[which], edges[interval + 1]) - np.maximum(begin[which], edges[interval])
    return which, interval, inside / (end - begin)[which]
