"""Step 2 of the paper's scheme: a first valid plan, by list scheduling."""

import heapq
from bisect import bisect_right, insort
from collections.abc import Iterator

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Floats, Ints
from moschedule.model.errors import NoPlanError
from moschedule.model.evaluation import Evaluation
from moschedule.model.freedom import Freedom, freedom_of
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem, require_problem

_RETRIES = 30


def preliminary_plan(problem: Problem) -> Plan:
    """A plan that keeps every rule, drawn up with no regard to the supply of parts.

    A valid baseline is returned as it is, and a broken one is followed as closely as the rules
    allow. Raises NoPlanError if list scheduling misses a deadline, which `solve` may still meet.
    """
    require_problem(problem, "preliminary_plan")
    plan = list_schedule(problem, freedom_of(problem))
    if broken := Evaluation(plan).violations:
        raise NoPlanError(
            f"List scheduling found no valid plan: {broken[0].message}. "
            "A search ('solve') may still find one"
        )
    return plan


def list_schedule(problem: Problem, freedom: Freedom) -> Plan:
    """The first plan that meets all deadlines, or else the one that misses them least."""
    best, least = None, NEVER
    for plan in _attempts(problem, freedom):
        lateness = int(np.maximum(plan.end - freedom.latest, 0).sum())
        if best is None or lateness < least:
            best, least = plan, lateness
        if not least:
            break
    assert best is not None
    return best


def _attempts(problem: Problem, freedom: Freedom) -> Iterator[Plan]:
    columns, earliest = problem.columns, freedom.earliest
    agreed = columns.start != NONE
    urgency = _urgency(problem, freedom)
    if agreed.any():
        # New jobs come last, into the gaps that the agreed ones leave.
        priority = np.where(agreed, columns.start, 2.0 * NEVER + urgency)
        yield _place_all(problem, freedom, priority, np.maximum(columns.start, earliest))
    for _ in range(max(2, min(_RETRIES, 20_000 // len(earliest)))):
        plan = _place_all(problem, freedom, urgency, earliest)
        yield plan
        urgency = urgency - np.maximum(plan.end - freedom.latest, 0)  # late jobs move up the list


def _urgency(problem: Problem, freedom: Freedom) -> Floats:
    """Each job's latest start: by its deadline or due time, else by the work that follows it."""
    duration = problem.columns.duration
    wanted = np.minimum(freedom.latest, problem.columns.due_to)
    latest_start = (np.minimum(wanted, NEVER // 2) - duration).astype(np.float64)
    rank = np.argsort(freedom.order)
    pairs = freedom.precedences
    for earlier, later in pairs[np.argsort(-rank[pairs[:, 0]], kind="stable")].tolist():
        latest_start[earlier] = min(latest_start[earlier], latest_start[later] - duration[earlier])
    return latest_start


def _place_all(problem: Problem, freedom: Freedom, priority: Floats, wanted: Ints) -> Plan:
    """Takes the first job by priority whose predecessors are placed, and starts it when it can."""
    columns, count = problem.columns, len(problem.jobs)
    duration, ready = columns.duration.tolist(), wanted.tolist()
    team, start = freedom.team.copy(), columns.start.copy()
    teams = _Teams(freedom.opens)
    for job in np.flatnonzero(freedom.fixed & ~columns.frozen).tolist():
        teams.book(team[job], start[job], duration[job])
    waiting = np.bincount(freedom.precedences[:, 1], minlength=count)
    successors: list[list[int]] = [[] for _ in range(count)]
    for earlier, later in freedom.precedences.tolist():
        successors[earlier].append(later)

    first = np.flatnonzero(~freedom.fixed & (waiting == 0)).tolist()
    queue = sorted((priority[job], job) for job in first)
    while queue:
        _, job = heapq.heappop(queue)
        allowed = columns.teams[job]
        own = team[job] if not allowed or team[job] in allowed else NONE
        start[job], team[job] = teams.first_free(allowed, own, ready[job], duration[job])
        teams.book(team[job], start[job], duration[job])
        for later in successors[job]:
            ready[later] = max(ready[later], int(start[job]) + duration[job])
            waiting[later] -= 1
            if not waiting[later]:
                heapq.heappush(queue, (priority[later], later))
    return Plan(problem, team, start)


class _Teams:
    """When each team is busy, as sorted stretches. Touching ones merge, which keeps them few."""

    def __init__(self, opens: Ints) -> None:
        self._busy = [[(-1, time)] for time in opens.tolist()]

    def first_free(
        self, allowed: tuple[int, ...], own: int, ready: int, duration: int
    ) -> tuple[int, int]:
        """(start, team): on the job's own team, unless another can begin sooner."""
        best = (NEVER, NONE) if own == NONE else (self._gap(own, ready, duration), own)
        for team in allowed or range(len(self._busy)):
            if best[0] == ready:
                break
            if (start := self._gap(team, ready, duration)) < best[0]:
                best = start, team
        return best

    def book(self, team: int, start: int, duration: int) -> None:
        busy, stretch = self._busy[team], (int(start), int(start) + duration)
        index = bisect_right(busy, stretch) - 1
        if busy[index][1] == start:
            busy[index] = busy[index][0], stretch[1]
        else:
            insort(busy, stretch)

    def _gap(self, team: int, start: int, duration: int) -> int:
        busy = self._busy[team]
        for index in range(bisect_right(busy, (start, NEVER)) - 1, len(busy)):
            if start + duration <= busy[index][0]:
                break
            start = max(start, busy[index][1])
        return start
