"""The moves of the local search: the paper's shifts and exchanges, and a few more."""

from typing import NamedTuple

from moschedule.search.kernels.chance import below, jump
from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.editing import (
    preferred_start,
    push_aside,
    put_in,
    relax,
    set_start,
    take_out,
)
from moschedule.search.kernels.layout import (
    COST,
    MAKESPAN,
    NONE,
    ORDER,
    PROXIMITY,
    Table,
    Work,
)
from moschedule.search.kernels.timeline import last_before, may_work

# How a job that does not fit its new place makes room
PUSH_BOTH, PUSH_RIGHT, PUSH_LEFT = range(3)


class Step(NamedTuple):
    """One job's part in a move. It goes after the team's last job that starts before `pivot`."""

    job: int
    team: int
    start: int
    pivot: int  # NONE: it keeps its place in the list
    room: int


@kernel
def _nothing() -> Step:
    return Step(NONE, 0, 0, 0, 0)


@kernel
def pick_position(work: Work) -> int:
    """A position in ORDER within the focus, leaning to jobs that are moved or in trouble."""
    tally, terms = work.tally[0], work.terms
    position = 0
    for _ in range(3):
        position = tally.focus_begin + below(tally, tally.focus_end - tally.focus_begin)
        job = work.lists[ORDER, position]
        spec, place = work.jobs[job], work.places[job]
        if place.start != spec.agreed_start or place.end > terms[MAKESPAN].cap:
            break
        if terms[PROXIMITY].now > 0 and place.end <= work.setup[0].horizon:
            interval = work.interval_at[place.start + below(tally, spec.duration)]
            if work.intervals[interval].proximity > terms[PROXIMITY].cap:
                break
    return position


@kernel
def random_move(work: Work) -> tuple[Step, Step]:
    tally, position = work.tally[0], pick_position(work)
    job = work.lists[ORDER, position]
    spec, place = work.jobs[job], work.places[job]
    kind, room = below(tally, 100), below(tally, 3)
    if kind < 45:
        shift = jump(tally, max(spec.duration, work.setup[0].stride))
        if kind < 25:
            return Step(job, place.team, place.start + shift, NONE, PUSH_BOTH), _nothing()
        return _resettle(work, job, kind - 25, shift, room), _nothing()

    nearby = position + jump(tally, tally.focus_end - tally.focus_begin)
    if not 0 <= nearby < tally.movable:
        nearby = tally.focus_begin + below(tally, tally.focus_end - tally.focus_begin)
    other = work.lists[ORDER, nearby]
    if other == job:
        return _nothing(), _nothing()
    there = work.places[other]
    if kind < 55:  # just before or after the other job
        start = there.end if room == PUSH_RIGHT else there.start - spec.duration
        pivot = there.start + (room == PUSH_RIGHT)
        if room == PUSH_BOTH:  # or it takes that job's start or end, and pushes it along
            later = there.start > place.start
            start, pivot = there.end - spec.duration if later else there.start, there.start + later
        return Step(job, there.team, start, pivot, PUSH_BOTH), _nothing()
    if kind < 65:  # both shift, the same way or opposite ways
        shift = jump(tally, spec.duration)
        also = shift if room == 0 else -shift if room == 1 else jump(tally, spec.duration)
        return (
            Step(job, place.team, place.start + shift, NONE, PUSH_BOTH),
            Step(other, there.team, there.start + also, NONE, PUSH_BOTH),
        )
    if kind < 72:  # it takes the other job's team, and that job looks for a third
        third = _random_team(work, other)
        return (
            _at_time(job, spec, there.team, place.start, room),
            _at_time(other, work.jobs[other], third, there.start, below(tally, 3)),
        )
    if spec.duration > work.jobs[other].duration:  # the shorter one first, as it fits
        job, other = other, job
    return _in_place_of(work, job, other, kind < 86), _in_place_of(work, other, job, kind < 86)


@kernel
def _resettle(work: Work, job: int, kind: int, shift: int, room: int) -> Step:
    """One job goes back to the baseline, to where it prefers, or to another team."""
    spec, place = work.jobs[job], work.places[job]
    start, team = preferred_start(work.terms, spec, place.start), place.team
    if kind < 3:
        return Step(job, team, start, NONE, room)
    if kind < 8:
        team = team if spec.agreed_team == NONE else spec.agreed_team
        start = start if kind < 6 else place.start
    elif kind < 11:
        start = place.start + 2 * shift
    else:
        team = _random_team(work, job)
        start = start if kind < 14 else place.start if kind < 17 else place.start + 2 * shift
    return _at_time(job, spec, team, start, room)


@kernel
def _at_time(job: int, spec: Table, team: int, start: int, room: int) -> Step:
    return Step(job, team, start, max(start + spec.duration // 4, 0), room)


@kernel
def _in_place_of(work: Work, job: int, other: int, keep_time: bool) -> Step:
    """Half of an exchange: the job takes the other's place in its team's list."""
    spec, place, there = work.jobs[job], work.places[job], work.places[other]
    room = below(work.tally[0], 3)
    if place.team == there.team:  # the jobs between them slide, and the pair's outer ends stay
        start = there.end - spec.duration if there.start > place.start else there.start
        room = PUSH_BOTH
    elif keep_time:
        start = (
            preferred_start(work.terms, spec, place.start)
            if below(work.tally[0], 2)
            else place.start
        )
    else:
        start = there.end - spec.duration if room == PUSH_LEFT else there.start
    return Step(job, there.team, start, there.start, room)


@kernel
def _random_team(work: Work, job: int) -> int:
    spec = work.jobs[job]
    allowed = spec.links_end - spec.teams
    choice = below(work.tally[0], allowed or work.setup[0].teams)
    return work.links[spec.teams + choice] if allowed else choice


@kernel
def undoing_move(work: Work, number: int) -> tuple[Step, Step]:
    """Four tries for each job in turn: wholly back, the team back, the start back, part way."""
    job = work.lists[ORDER, (number >> 2) % work.tally[0].movable]
    spec, place, kind = work.jobs[job], work.places[job], number & 3
    team = spec.agreed_team if kind < 2 and spec.agreed_team != NONE else place.team
    start = place.start if kind == 1 else spec.agreed_start
    if kind == 3 and start != place.start:
        step = abs(jump(work.tally[0], abs(start - place.start)))
        start = place.start + (step if start > place.start else -step)
    if (
        spec.agreed_start == NONE
        or not work.terms[COST].watched
        or (team == place.team and start == place.start)
    ):
        return _nothing(), _nothing()
    return _at_time(job, spec, team, start, PUSH_BOTH), _nothing()


@kernel
def make_move(work: Work, steps: tuple[Step, Step], relaxing: bool) -> bool:
    """Changes the plan. False if that breaks a rule; either way the move must then be closed."""
    places, count = work.places, 1 + (steps[1].job != NONE)
    if steps[0].job == NONE:
        return False
    first, last = places[steps[0].job], places[steps[count - 1].job]
    neighbours = (first.previous, first.next, last.previous, last.next)
    for index in range(count):
        step = steps[index]
        if not may_work(work.jobs, work.links, step.job, step.team):
            return False
        if step.pivot != NONE:
            take_out(work, step.job)
    for index in range(count):
        if not _take_step(work, steps[index]):
            return False
    for index in range(2 * count if relaxing else 0):
        if neighbours[index] != steps[0].job and neighbours[index] != steps[1].job:
            relax(work, neighbours[index], index & 1 == 0)
    return True


@kernel
def _take_step(work: Work, step: Step) -> bool:
    setup, places = work.setup[0], work.places
    spec, place, start = work.jobs[step.job], places[step.job], step.start
    if step.pivot != NONE:
        put_in(work, step.job, step.team, last_before(places, setup.jobs + step.team, step.pivot))
    if step.room != PUSH_BOTH:
        after_previous = places[place.previous].end
        before_next = (
            places[place.next].start if place.next < setup.jobs else setup.horizon
        ) - spec.duration
        if step.room == PUSH_RIGHT:
            start = max(min(start, before_next), after_previous)
        else:
            start = min(max(start, after_previous), before_next)
    set_start(work, step.job, max(min(start, spec.latest - spec.duration), spec.earliest))
    for side in range(2):
        if not push_aside(work, step.job, side == 1):
            return False
    return True
