"""A plan's resource profile: how much of each part its jobs use in each interval.

A job's use is a list of spans (see `Usage`). Each span is shared out among the intervals that it
overlaps, in proportion to its working time in each.
"""

from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import Bools, Floats, Ints
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem

# Where under this share of the amounts are filled, as with an imported schedule's many resources,
# visiting only those is quicker than a pass for each part. Both ways give the very same sums.
_SPARSE_SHARE = 0.2


def demand_of(plan: Plan, count: int) -> Floats:
    """Return the demand by interval and part, over `count` intervals. Unplaced jobs have none."""
    usage = plan.problem.usage
    demand = np.zeros((count, len(plan.problem.parts)))
    span, interval, share = overlaps(plan, count)
    rows = usage.row[span]
    first, parts, pieces = usage.entries
    if len(pieces) < _SPARSE_SHARE * usage.amounts.size:
        used = np.diff(first)[rows]  # This is how many parts each overlap uses.
        overlap = np.repeat(np.arange(len(rows)), used)
        entry = np.arange(len(overlap)) + (first[rows] - np.cumsum(used) + used)[overlap]
        cell = interval[overlap] * demand.shape[1] + parts[entry]
        demand.ravel()[:] = np.bincount(cell, share[overlap] * pieces[entry], demand.size)
        return demand
    for part, amounts in enumerate(usage.amounts.T):
        demand[:, part] = np.bincount(interval, share * amounts.take(rows), minlength=count)
    return demand


def demand_by_job(plan: Plan, interval: int, part: int) -> Floats:
    """Return each job's use of one part in one interval."""
    usage = plan.problem.usage
    span, intervals, share = overlaps(plan, interval + 1)
    pieces = share * usage.amounts[usage.row[span], part] * (intervals == interval)
    return np.bincount(usage.job[span], pieces, len(plan.start)).astype(np.float64)


class SampledSpans(NamedTuple):
    """Spans of `Usage`, or pieces of them, with their times in each sample of delays."""

    span: Ints  # This is an index into `Usage`.
    share: Floats  # This much of the span's amounts belongs to the piece.
    begin: Floats  # Times are by sample and piece, in steps of work from the job's start.
    end: Floats


def demand_by_sample(
    plan: Plan, jobs: Bools, start: Ints, sampled: SampledSpans, count: int
) -> Floats:
    """Return the demand of `jobs` by sample, interval and part, for starts by sample and job.

    A span raises the rate of use at its begin and lowers it at its end. Summing those changes is
    several times quicker than cutting every span at every interval boundary.
    """
    from scipy.sparse import csc_array  # It is slow to import, and only delays need it.

    problem, usage, samples = plan.problem, plan.problem.usage, len(start)
    demand = np.zeros((samples, count, len(problem.parts)))
    edges, moments = problem.clock.edges(count), np.stack([sampled.begin.T, sampled.end.T], 1)
    job, row = usage.job[sampled.span], usage.row[sampled.span]
    for alike, worktime in problem.timing.by_worktime(plan.team):
        spans = np.flatnonzero((alike & jobs)[job])
        if not spans.size:
            continue
        # `time` is by span, by its begin and end, and by sample. It is counted in the job's own
        # working steps, in which the job never pauses.
        time = moments[spans]
        rate = np.array([[1.0], [-1.0]]) / (time[:, 1:] - time[:, :1])
        time += worktime.before(start).T[job[spans], None]
        lengths = np.diff(own_edges := worktime.before(edges))
        interval = np.repeat(np.arange(count), lengths).take(time.astype(np.int64), mode="clip")
        cell = (interval + np.arange(samples) * count).ravel().astype(np.int32)
        columns = np.arange(len(spans) + 1, dtype=np.int32) * (2 * samples)
        amounts = usage.amounts[row[spans]] * sampled.share[spans, None]
        change, too_early = (
            csc_array((weight.ravel(), cell, columns), (samples * count, len(spans))) @ amounts
            for weight in (rate, rate * (time - own_edges[interval]))
        )
        demand += change.reshape(demand.shape).cumsum(axis=1) * lengths[:, None]
        demand -= too_early.reshape(demand.shape)
    return demand


def overlaps(plan: Plan, count: int) -> tuple[Ints, Ints, Floats]:
    """Return `Usage.overlaps` for the plan and its first `count` intervals."""
    return overlaps_with(plan, plan.problem.clock.edges(count))


def overlaps_with(plan: Plan, edges: Ints) -> tuple[Ints, Ints, Floats]:
    """Return `Usage.overlaps` for the plan and any periods, given their boundaries from 0 on."""
    return plan.problem.usage.overlaps(plan.problem.timing, plan.team, plan.start, edges)


def peak_rates(problem: Problem, demand: Floats) -> Floats:
    """Return demand by interval and part as peaks count it, with a cut first interval scaled up."""
    rates = demand.copy()
    rates[:1] /= problem.clock.first_share
    return rates


def parts_used(problem: Problem) -> Bools:
    """Return, by job and part, whether the job uses any of the part."""
    usage = problem.usage
    uses = np.zeros((len(problem.jobs), len(problem.parts)), dtype=np.bool_)
    if problem.parts:
        np.logical_or.at(uses, usage.job, (usage.amounts > 0)[usage.row])
    return uses
