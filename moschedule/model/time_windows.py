"""Each job's time window: its earliest and latest start and end in any valid plan.

The windows begin as the releases, deadlines, pins and the freeze. They are then propagated along
the precedence relations by the forward and backward passes of the critical path method. The search
and `planning/` both work inside these windows, so they read the rules alike.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from graphlib import TopologicalSorter

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Bools, Ints
from moschedule.model.columns import allowed_teams
from moschedule.model.errors import NoPlanError, listed
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.rules import broken_rules
from moschedule.model.text import job_title
from moschedule.model.timing import Mode, TimedLink


@dataclass(frozen=True, eq=False)
class TimeWindows:
    """The jobs' time windows, and the rules that remain between the jobs that can move.

    A plan is valid if the fixed jobs stay, and the others keep their windows, `links` and teams.
    Where teams differ, each bound is that of the most favourable team, so the windows exclude no
    valid plan. They do assume one team for each frozen job whose baseline has none.
    """

    # These jobs stay at `team` and their baseline start. They are frozen, or pinned with no team to
    # choose. A job that is asked to start at another time has a window of that one start instead.
    fixed: Bools
    # This is the baseline's team or the requested one, filled in for frozen jobs that lack one.
    team: Ints
    earliest: Ints  # This is the earliest start.
    earliest_end: Ints
    latest_start: Ints  # It is about NEVER if nothing bounds it.
    latest: Ints  # This is the latest end, and is about NEVER if nothing bounds it.
    opens: Ints  # This is, by team, the time at which its frozen jobs have all ended.
    # These are the precedence relations among jobs that are not fixed.
    links: tuple[TimedLink, ...]
    order: Ints  # This is a topological order of all jobs, with predecessors first.

    def starts(self, job: int, mode: Mode) -> tuple[int, int]:
        """Return the first and last start that the job's window leaves it in this mode."""
        first = mode.first_start(self.earliest[job], self.earliest_end[job])
        return int(first), int(mode.last_start(self.latest_start[job], self.latest[job]))

    def lateness(self, plan: Plan) -> Ints:
        """Return, by job, the number of steps by which the plan has it past its window."""
        return np.maximum(np.maximum(plan.end - self.latest, plan.start - self.latest_start), 0)

    @cached_property
    def links_to(self) -> list[list[TimedLink]]:
        """For each job, those of `links` that come from its predecessors."""
        return _by_job(self.links, "later", len(self.order))

    @cached_property
    def links_from(self) -> list[list[TimedLink]]:
        """For each job, those of `links` that go to its successors."""
        return _by_job(self.links, "earlier", len(self.order))


def time_windows_of(problem: Problem, teams: Ints | None = None) -> TimeWindows:
    """Return the problem's time windows, or raise NoPlanError if its rules contradict outright.

    `teams` is by job, and is read only for the frozen jobs with a blank team. By default those are
    guessed, and an error then holds for that guess alone: `planning/staffing.py` tries others.
    """
    columns, count = problem.columns, len(problem.jobs)
    held = columns.pinned | columns.frozen
    team = guessed_teams(problem) if teams is None else teams
    team = np.where(columns.frozen & (columns.team == NONE), team, columns.team)
    pin_team = np.where(columns.frozen & (columns.pin_team == NONE), team, columns.pin_team)
    settled = held & ((pin_team != NONE) | ~columns.needs_team)
    fixed = settled & (columns.pin_start == columns.start)
    team, agreed = np.where(settled, pin_team, team), Plan(problem, pin_team, columns.pin_start)
    opens, begun = np.zeros(len(problem.teams), np.int64), columns.frozen & columns.needs_team
    np.maximum.at(opens, team[begun], agreed.end[begun])
    # The end of a pinned job with a blank team is not known until it has one.
    known = agreed.only(held if problem.timing.teams_are_alike else settled)
    _refuse_broken_pins(known)
    _refuse_crowded_pins(known, opens)

    links = tuple(link for link in problem.timing.links if not columns.frozen[link.later])
    links_to = _by_job(links, "later", count)
    before = {job: [link.earlier for link in links_to[job]] for job in range(count)}
    time_windows = TimeWindows(
        fixed,
        team,
        earliest=np.where(held, agreed.start, np.maximum(columns.release, problem.freeze or 0)),
        earliest_end=np.where(fixed, agreed.end, 0),
        latest_start=np.where(held, agreed.start, NEVER),
        latest=np.where(fixed, agreed.end, columns.deadline),
        opens=opens,
        links=tuple(link for link in links if not fixed[link.earlier] and not fixed[link.later]),
        order=np.array(list(TopologicalSorter(before).static_order())),
    )
    _narrow(problem, time_windows, links_to)
    return time_windows


def ending_by(problem: Problem, time_windows: TimeWindows, finish: int) -> TimeWindows:
    """Return the narrower windows in which every job ends by `finish`. Some plan must do so."""
    narrower = replace(
        time_windows,
        earliest=time_windows.earliest.copy(),
        earliest_end=time_windows.earliest_end.copy(),
        latest_start=time_windows.latest_start.copy(),
        latest=np.minimum(time_windows.latest, finish),
    )
    links = tuple(link for link in problem.timing.links if not problem.columns.frozen[link.later])
    _narrow(problem, narrower, _by_job(links, "later", len(problem.jobs)))
    return narrower


def modes_by_job(problem: Problem, team: Ints) -> list[list[Mode]]:
    """Return each job's distinct modes: on `team`, or where that is NONE on any allowed team."""
    timing, columns = problem.timing, problem.columns

    @cache
    def unlike_teams(kind: int, allowed: tuple[int, ...]) -> list[int]:
        """Return one allowed team for each distinct pair of speed and calendar."""
        teams = allowed or range(len(problem.teams))
        return list({(timing.speed[t], timing.worktime_index[kind, t]): t for t in teams}.values())

    return [
        [timing.mode(job, one) for one in unlike_teams(timing.kind[job], columns.teams[job])]
        if team[job] == NONE and columns.needs_team[job]
        else [timing.mode(job, team[job])]
        for job in range(len(team))
    ]


def _by_job(links: tuple[TimedLink, ...], side: str, jobs: int) -> list[list[TimedLink]]:
    groups: list[list[TimedLink]] = [[] for _ in range(jobs)]
    for link in links:
        groups[getattr(link, side)].append(link)
    return groups


def _narrow(problem: Problem, time_windows: TimeWindows, links_to: list[list[TimedLink]]) -> None:
    """Tighten the windows in place, by a forward and then a backward pass along the links."""
    earliest, earliest_end = time_windows.earliest, time_windows.earliest_end
    latest_start, latest = time_windows.latest_start, time_windows.latest
    modes = modes_by_job(problem, np.where(time_windows.fixed, time_windows.team, NONE))
    order = time_windows.order[~problem.columns.frozen[time_windows.order]].tolist()
    for job in order:
        if (first := max(problem.columns.release[job], problem.freeze or 0)) > latest_start[job]:
            raise NoPlanError(_no_room(problem, job, first, NEVER))
        for link in links_to[job]:
            bound = link.earliest(earliest[link.earlier], earliest_end[link.earlier])
            bounds = earliest_end if link.to_end else earliest
            bounds[job] = max(bounds[job], bound)
        starts = [mode.first_start(earliest[job], earliest_end[job]) for mode in modes[job]]
        earliest[job] = min(starts)
        earliest_end[job] = min(map(Mode.end, modes[job], starts))
        if earliest[job] > latest_start[job] or earliest_end[job] > latest[job]:
            raise NoPlanError(_no_room(problem, job, earliest[job], earliest_end[job]))
    for job in reversed(order):
        starts = [mode.last_start(latest_start[job], latest[job]) for mode in modes[job]]
        latest_start[job], latest[job] = max(starts), max(map(Mode.end, modes[job], starts))
        for link in links_to[job]:
            bounds = latest if link.from_end else latest_start
            bounds[link.earlier] = min(
                bounds[link.earlier], link.latest(latest_start[job], latest[job])
            )


def _refuse_broken_pins(held: Plan) -> None:
    """Raise NoPlanError if the pinned jobs in `held` break a rule where they stand."""
    if broken := [violation for violation in broken_rules(held) if not violation.past]:
        lines = "".join(f"\n  {violation.rule}: {violation.message}" for violation in broken[:10])
        asked = {request.job for request in held.problem.requests}
        if any(asked.intersection(violation.jobs) for violation in broken):
            lines = "".join(f"\n  {violation.message}" for violation in broken[:10])
            raise NoPlanError(
                f"No plan exists, as a job that is kept or moved breaks a rule:{lines}"
            )
        raise NoPlanError(
            f"No plan exists, as pinned jobs break a rule. Unpin or move them:{lines}"
        )


def _refuse_crowded_pins(held: Plan, opens: Ints) -> None:
    """Raise NoPlanError if more jobs are pinned at one time than there are free teams.

    Jobs that are pinned with a blank team overlap on no team yet, so the rules do not catch this.
    """
    problem, columns = held.problem, held.problem.columns
    pinned = np.flatnonzero(held.placed & ~columns.frozen & columns.needs_team)
    start, end = held.start[pinned], held.end[pinned]
    begun, ended, free = (
        np.sort(times).searchsorted(start, "right") for times in (start, end, opens)
    )
    if (crowded := np.flatnonzero(begun - ended > free)).size:
        time = start[crowded[0]]
        names = listed(job_title(problem, job) for job in pinned[(start <= time) & (end > time)])
        raise NoPlanError(
            f"No plan exists, as more jobs are pinned at {problem.clock.show_start(time)} than "
            f"there are free teams. Unpin or move some of: {names}"
        )


def _no_room(problem: Problem, job: int, earliest: int, earliest_end: int) -> str:
    """Return the message for a job whose time window is empty."""
    name, columns = problem.job_names[job], problem.columns
    after = dict.fromkeys(link.after for link in problem.links if link.job == name)
    waits = f" (it comes after {listed(after)})" if after else ""
    title, start = job_title(problem, job), problem.show_start(job, earliest)
    text = f"No plan exists: {title} cannot start before {start}{waits}"
    if columns.pinned[job] and earliest > columns.pin_start[job]:
        how = "asked to start" if columns.requested[job] else "pinned"
        return f"{text}, but is {how} at {problem.show_start(job, columns.pin_start[job])}"
    end, deadline = (problem.show_end(job, at) for at in (earliest_end, columns.deadline[job]))
    return f"{text}, so it ends at {end} at the earliest, after its deadline of {deadline}"


def guessed_teams(problem: Problem) -> Ints:
    """Return the baseline's teams, with a free one chosen for each frozen job that has none.

    The choice is greedy, and the jobs that allow the fewest teams choose first.
    """
    columns, count = problem.columns, len(problem.teams)
    team, start, end = columns.pin_team.copy(), columns.pin_start, Plan.pins(problem).end.copy()
    blank = np.flatnonzero(columns.frozen & columns.needs_team & (team == NONE)).tolist()
    for job in sorted(blank, key=lambda job: (len(columns.teams[job]) or count, start[job])):
        ends = np.full(count, end[job])
        if not problem.timing.teams_are_alike:
            ends[:] = [problem.timing.mode(job, one).end(start[job]) for one in range(count)]
        clashing = (
            (columns.frozen | columns.pinned)
            & (team != NONE)
            & (start < ends[team])
            & (end > start[job])
        )
        # A clash with a frozen job is only a warning, but one with a pinned job leaves no plan.
        harm = np.bincount(team[clashing], np.where(columns.frozen, 1, len(team))[clashing], count)
        # Among the free teams, take the one on which the job ends nearest to its baseline end.
        options = allowed_teams(problem, job)
        team[job] = min((harm[one], abs(ends[one] - end[job]), one) for one in options)[2]
        end[job] = ends[team[job]]
    return team
