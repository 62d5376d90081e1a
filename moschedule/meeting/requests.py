"""Reads a what-if's requests, and applies each one to the problem."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, TypeAlias

from moschedule.files.problems.sizes import refuse_oversize
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.frames import plain
from moschedule.files.tables.grid import Cell, as_text, is_blank
from moschedule.files.tables.rows import AnyCase, Row, Style
from moschedule.files.times import TimeReader
from moschedule.meeting.durations import with_duration
from moschedule.meeting.supply import read_supply_change
from moschedule.model.arrays import NONE
from moschedule.model.errors import Finding, InputError, NoPlanError, listed, unknown
from moschedule.model.problem import Problem
from moschedule.model.records import Request
from moschedule.model.result import Asked
from moschedule.model.tables.schema import ALL_PARTS
from moschedule.model.text import job_title, length_of_time

# These are values by name, as a mapping or as texts of the form NAME=VALUE.
Pairs: TypeAlias = Mapping[Any, Any] | Iterable[str] | str | None

_FORMS = {"move": "JOB=TIME or JOB=TIME@TEAM", "duration": "JOB=N", "supply": "PART=AMOUNT"}


@dataclass(frozen=True)
class Change:
    """One request that has been read: its record, and a function that applies it to a problem."""

    asked: Asked
    apply: Callable[[Problem], Problem]
    request: Request | None = None  # This is the place that a keep or a move asks for.

    @classmethod
    def placing(cls, asked: Asked, request: Request) -> "Change":
        return cls(asked, partial(_with_request, request), request)

    def refusal(self, cause: object) -> NoPlanError:
        return refusal([self.asked], cause)


def refusal(requests: Collection[Asked], cause: object) -> NoPlanError:
    """Return the error for requests that no plan meets, with what is in their way."""
    words = "; ".join(f"'{one.words}'" for one in requests)
    opening = "The request {} is" if len(requests) == 1 else "The requests {} are"
    return NoPlanError(f"{opening.format(words)} not met. {str(cause).removesuffix('.')}.")


def in_force(earlier: Iterable[Asked], new: Iterable[Asked]) -> tuple[Asked, ...]:
    """Return the requests without those that a later one for the same job replaces."""
    kept: dict[object, Asked] = {}
    for number, one in enumerate((*earlier, *new)):
        # Keeps and moves replace each other, but changes of supply build on one another.
        key = number if one.kind == "supply" else (one.kind == "duration", one.name)
        kept.pop(key, None)
        kept[key] = one
    return tuple(kept.values())


class RequestReader:
    """Reads requests in the user's terms. `notes` collects what the user should know of them."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._findings = problem, Findings()
        self._times = TimeReader(problem.clock)
        self._times.set_calendars(problem.calendars, problem.default_calendar)
        self._times.allows_fractions = True
        self._times.has_speeds = any(one.speed != 1 for one in problem.team_profiles)
        self._labels: dict[str, list[int]] = {}
        for index, job in enumerate(problem.jobs):
            self._labels.setdefault(job.label or "", []).append(index)
        self._labels.pop("", None)
        self._jobs = AnyCase([*problem.job_names, *self._labels])

    @property
    def notes(self) -> tuple[Finding, ...]:
        return tuple(self._findings.warnings)

    def read(self, keep: Any, move: Pairs, duration: Pairs, supply: Pairs) -> list[Change]:
        """Return the changes in the order in which to apply them, or raise InputError."""
        is_many = isinstance(keep, Iterable) and not isinstance(keep, str)
        names = keep if is_many else [] if keep is None else [keep]
        parts = AnyCase([*self._problem.part_names, ALL_PARTS])
        keeps = [self._keep(as_text(plain(name))) for name in names]
        moves = [self._move(*pair) for pair in _pairs("move", move, self._jobs)]
        if both := {one.asked.name for one in keeps} & {one.asked.name for one in moves}:
            raise InputError(f"a job cannot be both kept and moved: {listed(sorted(both))}")
        changes = [
            *(self._supply(parts, *pair) for pair in _pairs("supply", supply, parts)),
            *(self._duration(*pair) for pair in _pairs("duration", duration, self._jobs)),
            *keeps,
            *moves,
        ]
        if not changes:
            raise InputError("give at least one request: keep, move, duration or supply")
        return changes

    def _keep(self, name: str) -> Change:
        problem, job = self._problem, self._job("keep", name)
        title = job_title(problem, job)
        if problem.jobs[job].start is None:
            raise InputError(f"keep: {title} has no agreed start to keep; move it instead")
        request = Request(problem.job_names[job])
        return Change.placing(Asked("keep", request.job, f"keep {title}"), request)

    def _move(self, name: str, value: Any) -> Change:
        problem, job = self._problem, self._job("move", name)
        title, like_end = job_title(problem, job), problem.columns.start_is_like_end[job]
        time, team = value, None
        if isinstance(value, str) and "@" in value:
            time, team = value.split("@", 1)
        elif isinstance(value, tuple | list) and len(value) == 2:
            time, team = value
        row = self._row("move", name, time)
        start = self._checked(self._times.steps(row, "value", "end" if like_end else "start"))
        team = None if is_blank(team) else self._team(job, as_text(plain(team)))
        on_team = f" on team {team}" if team else ""
        shown = problem.show_start(job, start) if start >= 0 else as_text(plain(time))
        if isinstance(shown, date) and (day := row.day(row.cells["value"])) not in (None, shown):
            row.warn("value", f"{day} is not a working day, so {shown} is taken")
        asked = Asked("move", problem.job_names[job], f"move {title} to {shown}{on_team}")
        if problem.columns.frozen[job]:
            begun = problem.show_start(job, problem.columns.start[job])
            freeze = problem.clock.show_start(problem.freeze or 0)
            raise refusal([asked], f"The job began at {begun}, before the freeze at {freeze}.")
        if start < 0:
            raise refusal([asked], f"The problem starts at {problem.clock.show_start(0)}.")
        return Change.placing(asked, Request(asked.name, start, team))

    def _duration(self, name: str, value: Any) -> Change:
        problem, job = self._problem, self._job("duration", name)
        row, title = self._row("duration", name, value), job_title(problem, job)
        with self._times.weeks_of(problem.jobs[job].calendar):
            work = self._checked(self._times.work(row, "value"))
        if not problem.jobs[job].duration:
            raise InputError(f"duration: {title} is a milestone, so it has no work to stretch")
        if not work:
            raise InputError(f"duration of {title}: must be above 0")
        clock, team = problem.clock, problem.columns.team[job]
        unit = f" working day{'' if work == 1 else 's'}" if clock.dated else ""
        words = f"{title} takes {work * clock.step:g}{unit}"
        if team != NONE and (speed := problem.timing.speed[team]) != 1:
            steps = problem.timing.work(problem.columns.team, problem.timing.duration * 0 + work)
            row.warn(
                "value",
                f"a duration is counted at speed 1, so team {problem.teams[team]}, at speed "
                f"{speed:g}, takes {length_of_time(clock, clock.time(steps[job]))}",
            )
        asked = Asked("duration", problem.job_names[job], words)
        return Change(asked, partial(with_duration, job=job, duration=work))

    def _supply(self, known: AnyCase, name: str, value: Any) -> Change:
        problem, name = self._problem, known.declared(name)
        if not problem.parts:
            raise InputError(f"supply: '{problem.name}' has no parts")
        if name not in known:
            raise InputError(f"supply: {unknown('part', name, known)}")
        parts = [name] if name in problem.part_names else problem.part_names
        row = self._row("supply", name, value)
        change = self._checked(read_supply_change(row, problem, parts))
        return Change(Asked("supply", name, f"supply of {name} {change.words}"), change.applied)

    def _job(self, kind: str, name: str) -> int:
        """Return the index of the job with this name, or else with this label."""
        problem, name = self._problem, self._jobs.declared(name)
        if name in problem.job_names:
            return problem.job_names.index(name)
        if name not in self._labels:
            raise InputError(f"{kind}: {unknown('job', name, self._jobs)}")
        if len(jobs := self._labels[name]) > 1:
            names = listed(problem.job_names[job] for job in jobs)
            raise InputError(f"{kind}: several jobs have the label '{name}'; name one of {names}")
        return jobs[0]

    def _team(self, job: int, name: str) -> str:
        problem, teams = self._problem, AnyCase(self._problem.teams)
        if not problem.columns.needs_team[job]:
            raise InputError(f"move: {job_title(problem, job)} needs no team, so name none")
        if name not in teams:
            raise InputError(f"move: {unknown('team', name, teams)}")
        return teams.declared(name)

    def _row(self, kind: str, name: str, value: Any) -> Row:
        """Return a request's value as a row with one cell, so that it is read as a file's is."""
        cell = plain(value)
        if is_blank(cell):
            raise InputError(f"{kind} of {name}: the value is missing; write it as {_FORMS[kind]}")
        style = Style.of([cell], True, self._problem.date_order)
        return Row({"value": cell}, lambda _: Finding(f"{kind} of {name}: "), self._findings, style)

    def _checked(self, value: Any) -> Any:
        """Return a value that was just read, or raise InputError if it was faulty."""
        self._times.close()
        self._findings.raise_errors()
        return value


def applied(problem: Problem, changes: Iterable[Change]) -> Problem:
    """Return the problem with the changes, or raise InputError if that is too large to solve."""
    for change in changes:
        try:
            problem = change.apply(problem)
        except NoPlanError as error:
            raise change.refusal(error) from None
    refuse_oversize(problem, Finding(""))
    return problem


def _with_request(request: Request, problem: Problem) -> Problem:
    others = (one for one in problem.requests if one.job != request.job)
    return replace(problem, requests=(*others, request))


def _pairs(kind: str, given: Pairs, known: Collection[str]) -> Iterator[tuple[str, Cell]]:
    """Yield each name with its value. A known name may itself hold the sign "="."""
    if isinstance(given, Mapping):
        yield from ((as_text(plain(name)), value) for name, value in given.items())
        return
    for text in [given] if isinstance(given, str) else given or ():
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"{kind} '{str(text)[:60]}': write it as {_FORMS[kind]}")
        cuts = [at for at, sign in enumerate(text) if sign == "="]
        cut = max((at for at in cuts if as_text(text[:at]) in known), default=cuts[-1])
        yield as_text(text[:cut]), text[cut + 1 :].strip()
