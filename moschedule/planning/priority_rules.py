"""Builds a plan by list scheduling, with no regard to the supply of parts.

This is the serial schedule generation scheme with a priority rule. Jobs are placed one at a time,
after their predecessors, at the first start at which a team is free. The first attempt follows the
baseline. Later ones use the latest-start-time rule, and move late jobs up the list.
"""

import heapq
from bisect import bisect_right, insort
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Floats, Ints
from moschedule.model.columns import allowed_teams
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.time_windows import TimeWindows
from moschedule.model.timing import Mode

_RETRIES = 30


def list_schedule(problem: Problem, time_windows: TimeWindows) -> Plan:
    """Return the first attempt that meets all deadlines, or else the least late one."""
    best, least = None, NEVER
    for plan in _attempts(problem, time_windows):
        lateness = int(time_windows.lateness(plan).sum())
        if best is None or lateness < least:
            best, least = plan, lateness
        if not least:
            break
    assert best is not None
    return best


def _attempts(problem: Problem, time_windows: TimeWindows) -> Iterator[Plan]:
    """Yield list schedules under one priority rule after another."""
    columns, earliest = problem.columns, time_windows.earliest
    agreed = columns.start != NONE
    urgency = latest_starts(problem, time_windows)
    if agreed.any():
        # New jobs come last, into the gaps that the agreed ones leave.
        priority = np.where(agreed, columns.start, 2.0 * NEVER + urgency)
        yield serial_schedule(problem, time_windows, priority, np.maximum(columns.start, earliest))
    for _ in range(max(2, min(_RETRIES, 20_000 // len(earliest)))):
        plan = serial_schedule(problem, time_windows, urgency, earliest)
        yield plan
        urgency = urgency - time_windows.lateness(plan)  # Late jobs move up the list.


def latest_starts(problem: Problem, time_windows: TimeWindows) -> Floats:
    """Return each job's latest start, by a backward pass from the deadlines and due times.

    Jobs with neither are ordered by the work that follows them. The result is only a priority, so
    it ignores speeds and days off.
    """
    work = problem.timing.usual_work
    wanted = np.minimum(time_windows.latest, problem.columns.due_to)
    latest = (np.minimum(wanted, NEVER // 2) - work).astype(np.float64)
    for job in time_windows.order[::-1].tolist():
        for link in time_windows.links_from[job]:
            moment = latest[link.later] + link.to_end * work[link.later] - link.lag
            latest[job] = min(latest[job], moment - link.from_end * work[job])
    return latest


def serial_schedule(
    problem: Problem, time_windows: TimeWindows, priority: Floats, wanted: Ints
) -> Plan:
    """Place the jobs by rising `priority` and after their predecessors, none before `wanted`."""
    columns, timing = problem.columns, problem.timing
    team, start = time_windows.team.copy(), columns.pin_start.copy()
    ready = [wanted.tolist(), time_windows.earliest_end.tolist()]  # The earliest start and end.
    teams = _TeamTimetable(time_windows.opens)
    for job in np.flatnonzero(time_windows.fixed & ~columns.frozen).tolist():
        teams.book(team[job], start[job], timing.mode(job, team[job]).end(start[job]))
    waiting = np.array([len(links) for links in time_windows.links_to])

    first = np.flatnonzero(~time_windows.fixed & (waiting == 0)).tolist()
    queue = sorted((priority[job], job) for job in first)
    while queue:
        _, job = heapq.heappop(queue)
        options = ((one, timing.mode(job, one)) for one in _teams_to_try(problem, job, team[job]))
        latest = time_windows.latest_start[job], time_windows.latest[job]
        window = _Bounds(ready[0][job], ready[1][job], *latest)
        team[job], start[job], end = teams.first_free(options, window)
        teams.book(team[job], start[job], end)
        for link in time_windows.links_from[job]:
            bounds = ready[link.to_end]
            bounds[link.later] = max(bounds[link.later], int(link.earliest(start[job], end)))
            waiting[link.later] -= 1
            if not waiting[link.later]:
                heapq.heappush(queue, (priority[link.later], link.later))
    return Plan(problem, team, start)


def _teams_to_try(problem: Problem, job: int, own: int) -> Iterator[int]:
    """Yield the teams that the job allows, with its own team first."""
    if not problem.columns.needs_team[job]:
        yield NONE
        return
    allowed = allowed_teams(problem, job)
    if int(own) in allowed:
        yield own
    yield from allowed


class _Bounds(NamedTuple):
    """The earliest start and end that a job may have, and the latest that it should have."""

    start: int
    end: int
    last_start: int
    last_end: int


class _TeamTimetable:
    """Each team's busy periods, in order. A period that follows on from another extends it."""

    def __init__(self, opens: Ints) -> None:
        self._busy = [[(-1, time)] for time in opens.tolist()]

    def first_free(
        self, options: Iterable[tuple[int, Mode]], window: _Bounds
    ) -> tuple[int, int, int]:
        """Return the least late (team, start, end), with ties to the sooner, then the first."""
        best, best_rank = (NONE, NEVER, NEVER), (NEVER, NEVER)
        for team, mode in options:
            start, end = self._gap(team, mode, int(mode.first_start(window.start, window.end)))
            rank = max(start - window.last_start, end - window.last_end, 0), start
            if rank < best_rank:
                best, best_rank = (team, start, end), rank
            if rank == (0, window.start):
                break
        return best

    def book(self, team: int, start: int, end: int) -> None:
        if team == NONE:
            return
        busy, stretch = self._busy[team], (int(start), int(end))
        index = bisect_right(busy, stretch) - 1
        if busy[index][1] == start:
            busy[index] = busy[index][0], stretch[1]
        else:
            insort(busy, stretch)

    def _gap(self, team: int, mode: Mode, start: int) -> tuple[int, int]:
        """Return the first start and end, from `start` on, at which the team is free."""
        busy = [] if team == NONE else self._busy[team]
        for index in range(max(bisect_right(busy, (start, NEVER)) - 1, 0), len(busy)):
            if mode.end(start) <= busy[index][0]:
                break
            start = mode.worktime.next(max(start, busy[index][1]))
        return start, mode.end(start)
