"""The paper's corrections, and what one does to a plan."""

from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Ints
from moschedule.model.errors import listed
from moschedule.model.freedom import Freedom
from moschedule.model.plan import Plan
from moschedule.model.wording import length_of_time

_MOST_PUSHES = 30


@dataclass(frozen=True)
class Operation:
    """One job is shifted by so many steps, or two jobs exchange places."""

    jobs: tuple[int, ...]
    shift: int = 0
    profit: float = 0.0
    cost: float = 0.0


def applied(plan: Plan, operation: Operation, freedom: Freedom) -> Plan | None:
    """The plan after it, with jobs in the way pushed aside. None if that would break a rule."""
    team, start, duration = plan.team.copy(), plan.start.copy(), plan.problem.timing.usual_work
    jobs = sorted(operation.jobs, key=lambda job: start[job])
    if len(jobs) == 1:
        start[jobs] += operation.shift
    else:
        first, second = jobs
        same_team = team[first] == team[second]
        later = start[second] + max(duration[second] - duration[first], 0) * same_team
        start[second], start[first] = start[first], later
        team[jobs] = team[jobs[::-1]]
    allowed = plan.problem.columns.teams
    if any(allowed[job] and team[job] not in allowed[job] for job in jobs):
        return None
    settled = _push_aside(jobs, operation.shift >= 0, team, start, duration, freedom)
    return Plan(plan.problem, team, start) if settled else None


def described(before: Plan, after: Plan, operation: Operation) -> str:
    problem, clock = before.problem, before.problem.clock
    names = [problem.job_names[job] for job in operation.jobs]
    if len(names) == 1:
        amount = length_of_time(clock, clock.time(operation.shift))
        start = clock.show_start(after.start[operation.jobs[0]])
        way = "later" if operation.shift > 0 else "earlier"
        text = (
            f"Move {names[0]} {way} by {amount}, to start {'on' if clock.dated else 'at'} {start}"
        )
    else:
        teams = list(dict.fromkeys(problem.teams[before.team[job]] for job in operation.jobs))
        where = (
            f"on team {teams[0]}" if len(teams) == 1 else f"between teams {teams[0]} and {teams[1]}"
        )
        text = f"Exchange {names[0]} and {names[1]} {where}"
    pushed = [
        job for job in np.flatnonzero(before.start != after.start) if job not in operation.jobs
    ]
    return text + (
        f", pushing {listed(problem.job_names[job] for job in pushed)} along" if pushed else ""
    )


def _push_aside(
    origins: list[int], rightwards: bool, team: Ints, start: Ints, duration: Ints, freedom: Freedom
) -> bool:
    pairs = [(link.earlier, link.later) for link in freedom.links]
    earlier, later = np.array(pairs, dtype=np.int64).reshape(-1, 2).T
    waiting = list(origins)
    for _ in range(_MOST_PUSHES):
        if not waiting:
            return True
        job = waiting.pop()
        begin, end = start[job], start[job] + duration[job]
        if freedom.fixed[job] or begin < freedom.earliest[job] or end > freedom.latest[job]:
            return False
        overlapping = np.flatnonzero(
            (team == team[job]) & (start < end) & (start + duration > begin)
        )
        too_soon = later[(earlier == job) & (start[later] < end)]
        too_late = earlier[(later == job) & (start[earlier] + duration[earlier] > begin)]
        if len(too_late if rightwards else too_soon):
            return False
        others = sorted(
            {*overlapping.tolist(), *too_soon.tolist(), *too_late.tolist()} - {job},
            key=lambda other: start[other],
        )
        if set(others) & set(origins):
            return False
        start[others] = end if rightwards else begin - duration[others]
        waiting += others[::-1] if rightwards else others  # the nearest keeps its turn
    return False
