"""A job's end from its team and start, the inverse, and a link's bound: `model/timing.py` compiled.

A job always starts on a step on which it can work. Worktime 0 has no step off.
"""

import math

from moschedule.search.kernels.compiling import kernel
from moschedule.search.kernels.layout import Table, Work


@kernel
def worked_before(worktimes: Table, worktime: int, time: int) -> int:
    if not worktime:
        return time
    inside = max(min(time, worktimes.shape[1] - 1), 0)  # outside the table no step is off
    return worktimes[2 * worktime, inside] + time - inside


@kernel
def working_step(worktimes: Table, worktime: int, index: int) -> int:
    if not worktime or index < 0:
        return index
    inside = min(index, worktimes.shape[1] - 1)
    return worktimes[2 * worktime + 1, inside] + index - inside


@kernel
def along(worktimes: Table, worktime: int, time: int, count: int) -> int:
    """The working step `count` on from the first one at or after `time`."""
    if not worktime:
        return time + count
    return working_step(worktimes, worktime, worked_before(worktimes, worktime, time) + count)


@kernel
def end_from(worktimes: Table, place: Table, start: int) -> int:
    return along(worktimes, place.worktime, start, place.work - 1) + 1


@kernel
def first_start(worktimes: Table, place: Table, time: int, of_end: bool) -> int:
    """The first start that puts the job's start, or else its end, at `time` or later."""
    return along(worktimes, place.worktime, time - of_end, (1 - place.work) * of_end)


@kernel
def last_start(worktimes: Table, place: Table, time: int, of_end: bool) -> int:
    """The last start that puts the job's start, or else its end, at `time` or earlier."""
    return along(worktimes, place.worktime, time + 1 - of_end, -place.work if of_end else -1)


@kernel
def first_after(worktimes: Table, link: Table, earlier: Table, later: Table) -> int:
    """The later job's first start under the link."""
    moment = earlier.end if link.from_end else earlier.start
    moment = along(worktimes, link.worktime, moment, link.lag - 1) + 1
    return first_start(worktimes, later, moment, link.to_end != 0)


@kernel
def last_before(worktimes: Table, link: Table, earlier: Table, later: Table) -> int:
    """The earlier job's last start under the link."""
    moment = along(worktimes, link.worktime, later.end if link.to_end else later.start, -link.lag)
    return last_start(worktimes, earlier, moment, link.from_end != 0)


@kernel
def linked_start(work: Work, job: int, start: int, at_most: bool) -> int:
    """`start`, raised to what the predecessors ask, or lowered to what the successors allow."""
    spec, place = work.jobs[job], work.places[job]
    if at_most:
        for index in range(spec.after, spec.links_end):
            link = work.links[index]
            start = min(start, last_before(work.worktimes, link, place, work.places[link.other]))
    else:
        for index in range(spec.before, spec.after):
            link = work.links[index]
            start = max(start, first_after(work.worktimes, link, work.places[link.other], place))
    return start


@kernel
def steps_of_work(duration: float, speed: float) -> int:
    return max(math.ceil(duration / speed - 1e-9), int(duration > 0))


@kernel
def take_team(work: Work, job: int, team: int) -> None:
    """Gives the job a team, with the mode and window that it has there. Its end is left stale."""
    spec, place, worktimes = work.jobs[job], work.places[job], work.worktimes
    place.team = team
    if work.setup[0].teams_differ:
        place.work = steps_of_work(spec.duration, work.teams[team, 0])
        place.worktime = int(work.teams[team, 1 + spec.kind])
        place.first = max(
            first_start(worktimes, place, spec.earliest, False),
            first_start(worktimes, place, spec.earliest_end, True),
        )
        place.last = min(
            last_start(worktimes, place, spec.latest_start, False),
            last_start(worktimes, place, spec.latest, True),
        )


@kernel
def lateness(spec: Table, start: int, end: int) -> int:
    return max(end - spec.latest, start - spec.latest_start, 0)
