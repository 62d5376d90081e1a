"""Serial scheduling under a cap on overload, with justification: the way to short, tight plans."""

from moschedule.search.kernels import lanes
from moschedule.search.kernels.chance import below, uniform
from moschedule.search.kernels.compiling import entry_point, kernel
from moschedule.search.kernels.layout import (
    KEPT_ORDER,
    NONE,
    ORDER,
    OVERLOAD,
    PROXIMITY,
    SCALE,
    Table,
    Work,
)
from moschedule.search.kernels.loads import add_usage, fill_until, intervals_until
from moschedule.search.kernels.timeline import keep_only_fixed, last_before, link, sort_jobs

_LONGER_CHANCE = 0.1  # of going on from an order whose plan is one step longer
_LATENESS_WEIGHT = 100  # steps of makespan that a step past a deadline is as bad as


@entry_point
def pack(work: Work, tries: int) -> None:
    """Packs the decoded plan to the left; on each further try, from a slightly changed order.

    Leaves the best plan in `work.places`, unscored and with its lists in disarray.
    """
    tally, places, lists = work.tally[0], work.places, work.lists
    best = kept = 2**62
    for attempt in range(tries if tally.movable else 0):
        if attempt:
            _disturb_order(work)
        length, end = 0, work.setup[0].horizon
        for sweep in range(3):  # left, right and left again
            end, late = _sweep(work, sweep == 1, end)
            sort_jobs(lists, ORDER, tally.movable, places, sweep == 0)
            length = end + _LATENESS_WEIGHT * late
        accept = length <= kept or uniform(tally) < _LONGER_CHANCE ** (length - kept)
        for index in range(tally.movable):
            place = places[lists[ORDER, index]]
            if length <= best:
                place.best_start, place.best_team = place.start, place.team
            lists[KEPT_ORDER if accept else ORDER, index] = lists[
                ORDER if accept else KEPT_ORDER, index
            ]
        best, kept = min(best, length), length if accept else kept
        tally.moves += 3 * tally.movable
        if work.stop[0]:
            break
    for index in range(tally.movable):
        job = lists[ORDER, index]
        places[job].start, places[job].team = places[job].best_start, places[job].best_team
        places[job].end = places[job].start + work.jobs[job].duration
    for index in range(tally.filled):
        work.intervals[index].touched = 0


@kernel
def _disturb_order(work: Work) -> None:
    """Carries a few jobs along the order, never past a predecessor or successor."""
    tally, lists = work.tally[0], work.lists
    for _ in range(2 + below(tally, 5)):
        position, target = below(tally, tally.movable), below(tally, tally.movable)
        job, step = lists[ORDER, position], 1 if target > position else -1
        while position != target and not _related(
            work.jobs[job], work.links, lists[ORDER, position + step]
        ):
            lists[ORDER, position] = lists[ORDER, position + step]
            position += step
        lists[ORDER, position] = job


@kernel
def _related(spec: Table, links: Table, other: int) -> bool:
    related = False
    for index in range(spec.before, spec.teams):
        related |= links[index] == other
    return related


@kernel
def _sweep(work: Work, rightwards: bool, end: int) -> tuple[int, int]:
    """Places the jobs of ORDER at their first fit, or in reverse at their last before `end`."""
    setup, tally, places = work.setup[0], work.tally[0], work.places
    capped = setup.balanced and setup.measure == OVERLOAD
    keep_only_fixed(work)
    tally.filled = makespan = late = 0
    fixed = setup.jobs if tally.movable < setup.jobs else 0
    for index in range(-fixed, tally.movable):  # first the fixed jobs, for what they use
        if index < 0:
            job, placed = index + fixed, work.jobs[index + fixed].fixed != 0
        else:
            job = work.lists[ORDER, tally.movable - 1 - index if rightwards else index]
            busy_until = max(makespan, setup.settled_supply)
            placed = _place(work, job, rightwards, end if rightwards else busy_until, capped)
        if placed:
            makespan = max(makespan, places[job].end)
            late += max(places[job].end - work.jobs[job].latest, 0)
            if capped:
                fill_until(work, intervals_until(work, places[job].end))
                add_usage(work, work.net, job, places[job].start, 1.0)
    return makespan, late


@kernel
def _place(work: Work, job: int, rightwards: bool, end: int, capped: bool) -> bool:
    """A job that fits under the cap nowhere takes the first time at which a team is free."""
    setup, spec, places = work.setup[0], work.jobs[job], work.places
    bound = min(end, spec.latest) - spec.duration if rightwards else spec.earliest
    if rightwards:
        for index in range(spec.after, spec.teams):
            bound = min(bound, places[work.links[index]].start - spec.duration)
    else:
        for index in range(spec.before, spec.after):
            bound = max(bound, places[work.links[index]].end)
    hopeless = min(max(bound, end) + 2 * setup.stride, setup.horizon - spec.duration)
    start, team, tries = bound, 0, 0
    while True:
        start, team = _free_team(work, job, start, rightwards)
        if rightwards and start < spec.earliest:
            # The sweep to the right only yields an order, so the job can stay out of it.
            places[job].start, places[job].end = (
                min(start, bound),
                min(start, bound) + spec.duration,
            )
            return False
        if not capped:
            break
        if (not rightwards and start > hopeless) or work.stop[0]:
            start, capped = bound, False
            continue
        following = _next_to_try(work, job, start, rightwards, 1 + tries // 32)
        if following == start:
            break
        start, tries = following, tries + 1
    places[job].start, places[job].end, places[job].team = start, start + spec.duration, team
    link(places, job, last_before(places, setup.jobs + team, start))
    return True


@kernel
def _free_team(work: Work, job: int, start: int, rightwards: bool) -> tuple[int, int]:
    """The nearest start at which an allowed team is free, and that team; the job's own first."""
    setup, spec = work.setup[0], work.jobs[job]
    allowed, best, best_team = spec.links_end - spec.teams, 0, NONE
    for choice in range(-1, allowed or setup.teams):
        team = (
            work.places[job].team
            if choice < 0
            else work.links[spec.teams + choice]
            if allowed
            else choice
        )
        free = _gap(work.places, setup.jobs + team, start, spec.duration, rightwards)
        if choice < 0 or abs(free - start) < abs(best - start):
            best, best_team = free, team
        if best == start:
            break
    return best, best_team


@kernel
def _gap(places: Table, head: int, start: int, duration: int, rightwards: bool) -> int:
    node = last_before(places, head, start + duration)
    while start < places[node].end:
        if rightwards:
            if node == head:
                return -duration
            start, node = places[node].start - duration, places[node].previous
        else:
            start = places[node].end
            while places[node].next != head and places[places[node].next].start < start + duration:
                node = places[node].next
    return start


@kernel
def _next_to_try(work: Work, job: int, start: int, rightwards: bool, stride: int) -> int:
    """`start` if the job fits there, else the next start worth trying. Stock is not counted on."""
    spec = work.jobs[job]
    end = start + spec.duration
    first, last = work.interval_at[start], intervals_until(work, end)
    fill_until(work, last)
    for step in range(last - first if spec.spans < spec.spans_end else 0):
        index = first + step if rightwards else last - 1 - step
        interval = work.intervals[index]
        if (
            interval.counted
            and _overload_with(work, spec, start, index) > work.terms[PROXIMITY].cap
        ):
            # A job that uses parts evenly fails in the same way while it covers this interval.
            even = (
                spec.spans + 1 == spec.spans_end
                and work.spans[spec.spans].rate * spec.duration < 1 + 1e-9
            )
            if even and start <= interval.begin and interval.end <= end:
                return interval.end - spec.duration - 1 if rightwards else interval.begin + 1
            return start - stride if rightwards else start + stride
    return start


@kernel
def _overload_with(work: Work, spec: Table, start: int, index: int) -> float:
    begin, end = (
        float(work.intervals[index].begin - start),
        float(work.intervals[index].end - start),
    )
    worst = lanes.spread(0.0)
    for part in range(0, work.net.shape[1], lanes.WIDTH):
        over = lanes.load(work.net, index, part)
        for number in range(spec.spans, spec.spans_end):
            span = work.spans[number]
            share = lanes.spread(max(min(span.end, end) - max(span.begin, begin), 0.0) * span.rate)
            over = lanes.plus(over, lanes.times(share, lanes.load(work.amounts, span.row, part)))
        worst = lanes.larger(lanes.times(over, lanes.load(work.parts, SCALE, part)), worst)
    return lanes.largest(worst)
