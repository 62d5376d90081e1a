"""Keeps up the demand by interval and part. It is the compiled copy of `model/demand.py`."""

import math

from moschedule.search.kernels.compiling import kernel, lanes
from moschedule.search.kernels.layout import (
    CELL_ROWS,
    DEMAND,
    NONE,
    PRICE,
    STOCK,
    Table,
    Work,
)
from moschedule.search.kernels.measures import left_and_stock
from moschedule.search.kernels.timing import worked_before, working_step

Stay = tuple[int, int, int]  # It holds a job's start, steps of work and worktime.


@kernel
def fill_until(work: Work, count: int) -> None:
    """Initialise the first `count` intervals, where that has not been done yet.

    Intervals are initialised only when a job reaches them, so a generous horizon costs no time.
    """
    tally, cells, zero = work.tally[0], work.cells, lanes.spread(0.0)
    while tally.filled < count:
        row, interval = CELL_ROWS * tally.filled, work.intervals[tally.filled]
        for part in range(0, cells.shape[1], lanes.WIDTH):
            lanes.store(cells, row + DEMAND, part, zero)
            if tally.priced and tally.filled >= tally.priced:
                lanes.store(cells, row + PRICE, part, lanes.spread(1.0))
            if work.setup[0].stored:
                stock = left_and_stock(work, tally.filled, part, zero, STOCK)[1]
                lanes.store(cells, row + STOCK, part, stock)
        interval.proximity = interval.excess = interval.shortage = interval.expected = 0.0
        tally.filled += 1


@kernel
def intervals_until(work: Work, end: int) -> int:
    """Return how many intervals there are up to the one that holds the step before `end`."""
    return work.interval_at[min(end, work.setup[0].horizon) - 1] + 1 if end > 0 else 0


@kernel
def touch(work: Work, index: int) -> None:
    """Add an interval to the list of those that the open move must score again."""
    tally, interval = work.tally[0], work.intervals[index]
    work.intervals[tally.touched].listed = index
    tally.touched += 1 - interval.touched
    interval.touched = 1


@kernel
def add_usage(work: Work, cell: int, job: int, stay: Stay, sign: float, other_start: int) -> None:
    """Add what a job uses to one row of each interval's cells, or with a `sign` of -1 subtract it.

    This is done for the plan itself and for each scenario of delay. If the job only shifts,
    `other_start` is its start on the other side of the move, and otherwise it is NONE. What the job
    uses at the same time from both starts cancels out and is skipped, so a small shift touches only
    the intervals around its breakpoints.
    """
    setup, spec, worktimes = work.setup[0], work.jobs[job], work.worktimes
    start, steps, worktime = stay
    offset = worked_before(worktimes, worktime, start)
    other = worked_before(worktimes, worktime, other_start)
    room = worked_before(worktimes, worktime, setup.horizon)
    for scenario in range(setup.scenarios + 1 if spec.spans < spec.spans_end else 0):
        taken = max(int(steps * work.delays[job, scenario - 1] + 0.5), 1) if scenario else steps
        if offset + taken > room:
            continue  # Past the horizon, the plan counts as late and is never returned.
        fill_until(
            work, work.interval_at[working_step(worktimes, worktime, offset + taken - 1)] + 1
        )
        shift = float(other - offset) if other_start != NONE and other + taken <= room else math.inf
        first, last = spec.spans, spec.spans_end
        by_breakpoints = taken == spec.usual_work and abs(shift) <= spec.short_shift
        if by_breakpoints:  # The call for the later start adds the whole difference.
            first, last = spec.breakpoints, spec.breakpoints_end if shift < 0 else spec.breakpoints
        for index in range(first, last):
            span = work.spans[index]
            begin, end, rate = span.begin, span.end, span.rate
            if taken != spec.usual_work:
                begin, end = stretched(span, taken, spec.usual_work)
                rate = 1 / (end - begin)
            if by_breakpoints:
                begin += shift
            elif shift > 0:
                end = min(end, begin + shift)
            else:
                begin = max(begin, end + shift)
            column = scenario * setup.width
            _spread(
                work, cell, column, span.row, offset + begin, offset + end, worktime, sign * rate
            )


@kernel
def stretched(span: Table, steps: int, usual: int) -> tuple[float, float]:
    """Return a span's begin and end when its job takes `steps` in place of `usual`."""
    if span.moment < 0:
        return span.begin * (steps / usual), min(span.end * (steps / usual), float(steps))
    step = min(int(span.moment * (steps / usual) + 1e-9), steps - 1)
    return float(step), step + 1.0


@kernel
def _spread(
    work: Work,
    cell: int,
    column: int,
    row: int,
    time: float,
    end: float,
    worktime: int,
    rate: float,
) -> None:
    """Add `rate` times a row of amounts for each step from `time` to `end`.

    Those times count only the steps of `worktime`, in which a job never pauses.
    """
    cells, amounts = work.cells, work.amounts
    index = work.interval_at[working_step(work.worktimes, worktime, int(time))]
    while time < end:
        interval = work.intervals[index]
        until = min(float(worked_before(work.worktimes, worktime, interval.end)), end)
        share, target = lanes.spread((until - time) * rate), CELL_ROWS * index + cell
        for part in range(0, amounts.shape[1], lanes.WIDTH):
            used = lanes.times(share, lanes.load(amounts, row, part))
            before = lanes.load(cells, target, column + part)
            lanes.store(cells, target, column + part, lanes.plus(before, used))
        touch(work, index)
        time, index = until, index + 1
