"""The one owner of a job's timing: its end from its team and start, and what its links ask.

`search/kernels/timing.py` is the compiled copy.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from moschedule.model.arrays import EPSILON, NONE, Bools, Floats, Ints
from moschedule.model.records import Calendar, TeamProfile
from moschedule.model.worktime import ALWAYS, Steps, Worktime

if TYPE_CHECKING:
    from moschedule.model.problem import Problem

_CALENDAR_STEPS = 60_000  # beyond the longest dated problem, with room for the search's horizon
_MILESTONE, _NO_CALENDAR = 0, 1  # kinds of job; each named calendar is a further kind


@dataclass(frozen=True)
class TimedLink:
    """A link between jobs by index. It holds when the later job's moment is `earliest` or more."""

    earlier: int
    later: int
    from_end: bool  # the earlier job's moment is its end, and otherwise its start
    to_end: bool  # likewise for the later job
    lag: int
    worktime: Worktime  # the steps that the lag counts

    def earliest(self, start: Steps, end: Steps) -> Steps:
        """The later job's first allowed moment, given the earlier job's start and end."""
        return self.worktime.after(end if self.from_end else start, self.lag)

    def latest(self, start: Steps, end: Steps) -> Steps:
        """The earlier job's last allowed moment, given the later job's start and end."""
        return self.worktime.back(end if self.to_end else start, self.lag)

    def holds(self, start: Ints, end: Ints) -> Bools:
        """Given the start and end of every job."""
        moment = (end if self.to_end else start)[self.later]
        return moment >= self.earliest(start[self.earlier], end[self.earlier])


@dataclass(frozen=True)
class LinkGroup(TimedLink):
    """Many links of one type and calendar, as arrays."""

    earlier: Steps
    later: Steps
    lag: Steps

    def take(self, rows: Ints | Bools) -> "LinkGroup":
        earlier, later, lag = self.earlier[rows], self.later[rows], self.lag[rows]
        return LinkGroup(earlier, later, self.from_end, self.to_end, lag, self.worktime)


@dataclass(frozen=True)
class Mode:
    """How one job runs on one team: so many steps of `work`, on the steps of `worktime`."""

    work: Steps
    worktime: Worktime

    def end(self, start: Steps) -> Steps:
        return self.worktime.after(start, self.work)

    def first_start(self, not_before: Steps, end_from: Steps = 0) -> Steps:
        """The first working step from `not_before` on at which it ends at `end_from` or later."""
        worktime = self.worktime
        for_the_end = worktime.before(end_from - 1) - self.work + 1
        return worktime.step(np.maximum(worktime.before(not_before), for_the_end))

    def last_start(self, not_after: Steps, end_by: Steps) -> Steps:
        """The last working step up to `not_after` at which it ends by `end_by`."""
        worktime = self.worktime
        for_the_end = worktime.before(end_by) - self.work
        return worktime.step(np.minimum(worktime.before(not_after + 1) - 1, for_the_end))


class Timing:
    """Arrays of teams and starts follow the problem's jobs. A team of NONE has speed 1."""

    def __init__(self, problem: "Problem") -> None:
        profiles = {profile.team: profile for profile in problem.team_profiles}
        teams = [profiles.get(name) or TeamProfile(name) for name in problem.teams]
        self.duration: Floats = np.array([job.duration for job in problem.jobs], dtype=np.float64)
        self.speed: Floats = np.array([*(team.speed for team in teams), 1.0])  # NONE is the last
        self.usual_work: Ints = _steps_of_work(self.duration, 1.0)

        known = _Worktimes(problem)
        calendars = [None, *(calendar.name for calendar in problem.calendars)]
        kinds = {name: kind for kind, name in enumerate(calendars, _NO_CALENDAR)}
        self.kind: Ints = np.array(
            [kinds[job.calendar] if job.duration else _MILESTONE for job in problem.jobs]
        )
        # By kind of job and by team: an index into `worktimes`, where 0 has no step off.
        self.worktime_index: Ints = np.zeros((len(calendars) + 1, len(teams) + 1), dtype=np.int64)
        for name in {job.calendar for job in problem.jobs}:
            self.worktime_index[kinds[name]] = [known.index(name, team) for team in (*teams, None)]

        index = {name: job for job, name in enumerate(problem.job_names)}
        links = (
            TimedLink(
                index[link.after],
                index[link.job],
                link.type[0] == "F",
                link.type[1] == "F",
                link.lag,
                known.worktimes[known.index(link.calendar, None) if link.lag else 0],
            )
            for link in problem.links
        )
        self.links = tuple(sorted(dict.fromkeys(links), key=lambda one: (one.earlier, one.later)))
        self.worktimes = known.worktimes
        self.link_groups = _grouped(self.links)
        self._modes: dict[tuple[float, float, int], Mode] = {}

    @cached_property
    def teams_are_alike(self) -> bool:
        """Whether a job runs on every team as it does on none."""
        indices = self.worktime_index
        return bool((self.speed == 1).all() and (indices == indices[:, -1:]).all())

    def mode(self, job: int, team: int) -> Mode:
        key = self.duration[job], self.speed[team], self.worktime_index[self.kind[job], team]
        if key not in self._modes:
            self._modes[key] = Mode(int(_steps_of_work(*key[:2])), self.worktimes[key[2]])
        return self._modes[key]

    def work(self, team: Ints, duration: Floats | None = None) -> Ints:
        """The steps of work that each job needs on its team, if need be for other durations."""
        return _steps_of_work(self.duration if duration is None else duration, self.speed[team])

    def by_worktime(self, team: Ints) -> Iterator[tuple[Bools, Worktime]]:
        """The jobs, in groups that work on the same steps."""
        indices = self.worktime_index[self.kind, team]
        for index in np.unique(indices) if len(self.worktimes) > 1 else [0]:
            yield indices == index, self.worktimes[index]

    def ends(self, team: Ints, start: Ints) -> Ints:
        """Each job's end, and 0 where its start is NONE."""
        end, work = np.zeros_like(start), self.work(team)
        for jobs, worktime in self.by_worktime(team):
            end[jobs] = worktime.after(start[jobs], work[jobs])
        return np.where(start == NONE, 0, end)

    def on_day_off(self, team: Ints, start: Ints) -> Bools:
        """Which jobs start on a step on which they cannot work."""
        off = np.zeros(len(start), dtype=np.bool_)
        for jobs, worktime in self.by_worktime(team):
            off[jobs] = worktime.next(start[jobs]) != start[jobs]
        return off

    def broken_links(self, start: Ints, end: Ints) -> list[TimedLink]:
        broken = np.zeros(len(self.links), dtype=np.bool_)
        for rows, links in self.link_groups:
            broken[rows] = ~links.holds(start, end)
        return [self.links[row] for row in np.flatnonzero(broken)]


def _grouped(links: Sequence[TimedLink]) -> list[tuple[list[int], LinkGroup]]:
    """The links of each type and calendar, with their rows in `links`."""
    rows_by_kind = defaultdict(list)
    for row, link in enumerate(links):
        rows_by_kind[link.from_end, link.to_end, link.worktime].append(row)
    table = np.array([(link.earlier, link.later, link.lag) for link in links])
    groups = []
    for (from_end, to_end, worktime), rows in rows_by_kind.items():
        earlier, later, lag = table[rows].T
        groups.append((rows, LinkGroup(earlier, later, from_end, to_end, lag, worktime)))
    return groups


def _steps_of_work(duration: Steps, speed: Steps) -> Steps:
    """However fast its team, a job that is no milestone takes a step."""
    return np.maximum(np.ceil(duration / speed - EPSILON), duration > 0).astype(np.int64)


class _Worktimes:
    """Builds each distinct combination of calendars and leave once."""

    def __init__(self, problem: "Problem") -> None:
        self.worktimes = [ALWAYS]
        self._default = problem.default_calendar
        self._by_steps, self._by_cause = {b"": 0}, dict[tuple[object, ...], int]()
        self._days_off = {one.name: _days_off(problem, one) for one in problem.calendars}
        self._leave: dict[str | None, list[Ints]] = defaultdict(list)
        for leave in problem.leave:
            self._leave[leave.team].append(np.arange(max(leave.start, 0), leave.end))

    def index(self, calendar: str | None, team: TeamProfile | None) -> int:
        named = {calendar, team.calendar if team else None} - {None} or {self._default}
        absent = team.team if team and team.team in self._leave else None
        cause = frozenset(named), absent
        if cause not in self._by_cause:
            days_off = [self._days_off[name] for name in named if name is not None]
            off = np.unique(np.concatenate([ALWAYS.off, *days_off, *self._leave.get(absent, ())]))
            self._by_cause[cause] = self._by_steps.setdefault(off.tobytes(), len(self.worktimes))
            if self._by_cause[cause] == len(self.worktimes):
                self.worktimes.append(Worktime(off))
        return self._by_cause[cause]


def _days_off(problem: "Problem", calendar: Calendar) -> Ints:
    clock = problem.clock
    days = clock.days(np.arange(_CALENDAR_STEPS))
    workdays = clock.workdays if calendar.workdays is None else calendar.workdays
    worked = np.is_busday(days, weekmask=[day in workdays for day in range(7)])
    worked |= np.isin(days, np.array(clock.extra_workdays, dtype=days.dtype))
    return np.flatnonzero(~worked | np.isin(days, np.array(calendar.holidays, dtype=days.dtype)))
