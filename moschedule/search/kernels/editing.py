"""The steps that moves are made of. All are logged, so that a move can be taken back."""

from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.layout import (
    COST,
    MAKESPAN,
    MOST_PUSHES,
    MOVED,
    NONE,
    RELINKED,
    STACK,
    Table,
    Work,
)
from moschedule.search.kernels.timeline import link, unlink


@kernel
def set_start(work: Work, job: int, start: int) -> None:
    tally, place = work.tally[0], work.places[job]
    if not place.moved:
        place.moved, place.was_start, place.was_team = 1, place.start, place.team
        work.lists[MOVED, tally.moved] = job
        tally.moved += 1
    place.start, place.end = start, start + work.jobs[job].duration


@kernel
def take_out(work: Work, job: int) -> None:
    place = work.places[job]
    set_start(work, job, place.start)
    _log(work.lists, work.tally[0], job, place.previous)
    unlink(work.places, job, work.setup[0].jobs + place.team)


@kernel
def put_in(work: Work, job: int, team: int, previous: int) -> None:
    _log(work.lists, work.tally[0], job, NONE)
    work.places[job].team = team
    link(work.places, job, previous)


@kernel
def _log(lists: Table, tally: Table, job: int, previous: int) -> None:
    lists[RELINKED, tally.relinked], lists[RELINKED, tally.relinked + 1] = job, previous
    tally.relinked += 2


@kernel
def close_move(work: Work, keep: bool) -> None:
    tally, places, lists = work.tally[0], work.places, work.lists
    while tally.relinked and not keep:
        tally.relinked -= 2
        job, previous = lists[RELINKED, tally.relinked], lists[RELINKED, tally.relinked + 1]
        if previous == NONE:
            unlink(places, job, work.setup[0].jobs + places[job].team)
        else:
            link(places, job, previous)
    for index in range(tally.moved):
        place = places[lists[MOVED, index]]
        place.moved = 0
        if not keep:
            place.end += place.was_start - place.start
            place.start, place.team = place.was_start, place.was_team
    tally.moved = tally.relinked = 0


@kernel
def push_aside(work: Work, origin: int, rightwards: bool) -> bool:
    """Pushes the jobs that `origin` now overlaps or passes, and so on. False if one cannot go."""
    setup, places = work.setup[0], work.places
    work.lists[STACK, 0], depth, pushes = origin, 1, 0
    while depth:
        depth -= 1
        job = work.lists[STACK, depth]
        spec, place = work.jobs[job], places[job]
        first, last = (spec.after, spec.teams) if rightwards else (spec.before, spec.after)
        for index in range(first, last + 1):  # by precedence, and last the neighbour on the team
            neighbour = place.next if rightwards else place.previous
            other = work.links[index] if index < last else neighbour
            overlap = (
                place.end - places[other].start if rightwards else places[other].end - place.start
            )
            if overlap <= 0 or (rightwards and other >= setup.jobs):
                continue
            pushes += 1
            if other == origin or other >= setup.jobs or pushes > MOST_PUSHES:
                return False
            pushed, start = (
                work.jobs[other],
                places[other].start + (overlap if rightwards else -overlap),
            )
            if (
                pushed.fixed
                or start < pushed.earliest
                or (rightwards and start + pushed.duration > setup.horizon)
            ):
                return False
            set_start(work, other, start)
            work.lists[STACK, depth] = other
            depth += 1
    return True


@kernel
def preferred_start(terms: Table, spec: Table, start: int) -> int:
    """Where the job would be if it were alone."""
    if spec.agreed_start != NONE and terms[COST].watched:
        start = spec.agreed_start
    elif spec.due_from > 0:
        start = max(min(start, spec.due_to - spec.duration), spec.due_from - spec.duration)
    else:
        start = spec.earliest
    return max(
        min(start, min(int(terms[MAKESPAN].cap), spec.latest) - spec.duration), spec.earliest
    )


@kernel
def relax(work: Work, job: int, rightwards: bool) -> None:
    """Lets a row of jobs slide into the room that a move has left, as far as each prefers."""
    places, count = work.places, work.setup[0].jobs
    for _ in range(MOST_PUSHES):
        if job >= count or work.jobs[job].fixed:
            return
        spec, place = work.jobs[job], places[job]
        start = preferred_start(work.terms, spec, place.start)
        if rightwards:
            if place.next < count:
                start = min(start, places[place.next].start - spec.duration)
            for index in range(spec.after, spec.teams):
                start = min(start, places[work.links[index]].start - spec.duration)
        else:
            start = max(start, places[place.previous].end)
            for index in range(spec.before, spec.after):
                start = max(start, places[work.links[index]].end)
        if start <= place.start if rightwards else start >= place.start:
            return
        set_start(work, job, start)
        job = place.previous if rightwards else place.next
