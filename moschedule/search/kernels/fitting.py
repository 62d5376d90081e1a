"""Finds where one more job fits into a partial plan, for serial schedule generation.

A job fits where its team is free and no interval's overload goes over the subproblem's bound.
"""

import math

from moschedule.search.kernels.compiling import kernel, lanes
from moschedule.search.kernels.intervals import close_intervals, rescore_intervals
from moschedule.search.kernels.layout import (
    CELL_ROWS,
    CHANGE,
    DEMAND,
    NONE,
    OVERLOAD,
    PROXIMITY,
    SCALE,
    SHORTAGE,
    STOCK,
    Table,
    Work,
)
from moschedule.search.kernels.loads import add_usage, fill_until, intervals_until, stretched
from moschedule.search.kernels.measures import left_and_stock
from moschedule.search.kernels.timeline import job_before
from moschedule.search.kernels.timing import (
    along,
    end_from,
    first_start,
    last_start,
    worked_before,
    working_step,
)

_ROUNDING = 1e-10  # An excess this small is rounding error, and the job still fits.
_TRIES_PER_MOVE = 6  # Ruling out this many starts of a job in stages takes as long as a move.


@kernel
def bounds_overload(work: Work) -> bool:
    """Return whether the subproblem bounds overload, so that jobs must fit the supply."""
    setup = work.setup[0]
    return setup.tracks_parts != 0 and setup.measure == OVERLOAD and work.terms[PROXIMITY].price > 0


@kernel
def accepts_shortage(work: Work) -> bool:
    """Return whether a job that fits nowhere should go where it adds the least shortage."""
    return work.terms[SHORTAGE].weight > 0


@kernel
def _fits_by_demand(work: Work) -> bool:
    """Return whether demand alone tells if a job fits, which is quicker than scoring it."""
    return work.setup[0].even != 0 and not accepts_shortage(work)


@kernel
def book_usage(work: Work, job: int, only_if_it_fits: bool, keep: bool) -> bool:
    """Add what a job uses in its place to the demand, and return whether that could be done.

    With `only_if_it_fits`, a job that would exceed the bound is refused. Without `keep`, the demand
    stays as it was in any case. Where shortage is accepted, the shortage that the job would add is
    left in that term's `trial`.
    """
    if _fits_by_demand(work) and not keep:
        return True
    place, term, shortage = work.places[job], work.terms[PROXIMITY], work.terms[SHORTAGE]
    stay = place.start, place.work, place.worktime
    add_usage(work, DEMAND if _fits_by_demand(work) else CHANGE, job, stay, 1.0, NONE)
    if _fits_by_demand(work):
        return True
    term.trial = shortage.trial = 0.0
    allowed, by_shortage = _ROUNDING if only_if_it_fits else math.inf, accepts_shortage(work)
    fits = rescore_intervals(work, math.inf if by_shortage else allowed)
    fits &= (shortage.weight * shortage.trial if by_shortage else term.trial) <= allowed
    close_intervals(work, fits and keep)
    return fits


@kernel
def next_fit(
    work: Work, job: int, start: int, furthest: int, backwards: bool, bounded: bool
) -> int:
    """Return the nearest start, from `start` on, at which the job fits on its team.

    If there is none up to `furthest`, the answer lies beyond that. Only starts that one span rules
    out by itself are passed over for lack of parts, so the caller must still ask `book_usage`.
    """
    by_demand, tried = bounded and not accepts_shortage(work), 0
    while start >= furthest if backwards else start <= furthest:
        free = start = _gap(work, job, start, backwards)
        while by_demand and (start >= furthest if backwards else start <= furthest):
            following = _past_overload(work, job, start, backwards)
            if following == start:
                break
            start, tried = following, tried + 1
        if start == free or work.places[job].team >= work.setup[0].teams:
            break
    if not work.setup[0].even:
        work.tally[0].moves += tried // _TRIES_PER_MOVE
    return start


@kernel
def _gap(work: Work, job: int, start: int, backwards: bool) -> int:
    """Return the nearest working step from which the job's team is free for the whole job."""
    places, place, worktimes = work.places, work.places[job], work.worktimes
    head = work.setup[0].jobs + place.team
    if backwards:
        start = last_start(worktimes, place, start, False)
    else:
        start = first_start(worktimes, place, start, False)
    if place.team >= work.setup[0].teams:  # The job needs no team.
        return start
    node = job_before(places, head, end_from(worktimes, place, start))
    work.tally[0].team_in_the_way |= start < places[node].end
    while start < places[node].end:
        if backwards:
            if node == head:
                return -1
            start = last_start(worktimes, place, places[node].start, True)
            node = places[node].previous
        else:
            start = first_start(worktimes, place, places[node].end, False)
            end = end_from(worktimes, place, start)
            while places[node].next != head and places[places[node].next].start < end:
                node = places[node].next
    return start


@kernel
def _past_overload(work: Work, job: int, start: int, backwards: bool) -> int:
    """Return `start` if the parts suffice there for each span, else the next start worth trying."""
    spec, place, worktimes = work.jobs[job], work.places[job], work.worktimes
    end = end_from(worktimes, place, start)
    if spec.spans == spec.spans_end or end > work.setup[0].horizon:
        return start
    fill_until(work, intervals_until(work, end))
    offset = worked_before(worktimes, place.worktime, start)
    if work.setup[0].even:  # Whole numbers are quicker, and serial generation spends its time here.
        row = work.spans[spec.spans].row
        jump = _jump(work, place, row, offset, offset + place.work, start, end - 1, backwards)
        return working_step(worktimes, place.worktime, offset + jump) if jump else start
    for index in range(spec.spans, spec.spans_end):
        span = work.spans[index]
        begin, until = span.begin, span.end
        if place.work != spec.usual_work:
            begin, until = stretched(span, place.work, spec.usual_work)
        first = along(worktimes, place.worktime, start, int(begin))
        last = along(worktimes, place.worktime, start, min(math.ceil(until), place.work) - 1)
        jump = _jump(work, place, span.row, offset + begin, offset + until, first, last, backwards)
        if jump:
            return working_step(worktimes, place.worktime, offset + jump)
    return start


@kernel
def _jump(
    work: Work, place: Table, row: int, begin: float, end: float, first: int, last: int, back: bool
) -> int:
    """Return how many working steps a span must move to leave an overload, or 0 if it causes none.

    It uses a row of amounts from `begin` to `end` in working time, which is from step `first` to
    step `last`. The answer is negative if it is to move `back`.
    """
    first, last, rate = work.interval_at[first], work.interval_at[last], 1 / (end - begin)
    for step in range(last + 1 - first):  # The farthest clash allows the longest jump.
        index = first + step if back else last - step
        interval = work.intervals[index]
        opens = worked_before(work.worktimes, place.worktime, interval.begin)
        closes = worked_before(work.worktimes, place.worktime, interval.end)
        inside = min(end, closes) - max(begin, opens)
        if _overloads(work, index, row, inside * rate) and interval.counted:
            # The span uses no less in this interval until it has partly left it.
            return -1 - max(int(end - closes), 0) if back else 1 + max(int(opens - begin), 0)
    return 0


@kernel
def _overloads(work: Work, index: int, row: int, share: float) -> bool:
    """Return whether a share of one row of amounts would take an interval over the bound."""
    bound, zero = lanes.spread(work.terms[PROXIMITY].bound), lanes.spread(0.0)
    for part in range(0, work.amounts.shape[1], lanes.WIDTH):
        used = lanes.times(lanes.spread(share), lanes.load(work.amounts, row, part))
        demand = lanes.plus(lanes.load(work.cells, CELL_ROWS * index + DEMAND, part), used)
        missing = lanes.minus(zero, left_and_stock(work, index, part, demand, STOCK)[0])
        over = lanes.times(missing, lanes.load(work.parts, SCALE, part))
        if lanes.any_above(lanes.where_positive(used, over), bound):
            return True
    return False
