"""What a plan still lacks where none is balanced, and how much of it no move can help."""

from typing import NamedTuple

import numpy as np

from moschedule.explanation.amounts import amount, amounts
from moschedule.explanation.notices import shortage_by_part
from moschedule.explanation.wording import period_of, pinned_jobs
from moschedule.model.arrays import NONE, Floats, Ints
from moschedule.model.balance import balance_of
from moschedule.model.columns import allowed_teams, has_settled_work
from moschedule.model.demand import demand_of
from moschedule.model.errors import listed
from moschedule.model.evaluation import Evaluation
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.text import job_title
from moschedule.model.timing import Mode

_MOST_PARTS = 4  # Only so many get a sentence of their own, to keep the answer short.
_MOST_CELLS = 20_000_000  # Trying this many starts times intervals takes about a second.
_NOISE = 1e-6
_MONTHS_REPEAT = 28 * 366  # After this many days, months begin on the same weekdays again.


class Floor(NamedTuple):
    """A lower bound on one part's shortage in every valid plan, with the jobs that cause it."""

    fixed: float  # Pinned jobs lack this much, whatever the others do.
    by_job: dict[int, float]  # Each of these jobs lacks this much on its own, wherever it goes.

    @property
    def total(self) -> float:
        return self.fixed + sum(self.by_job.values())


def what_is_left(evaluation: Evaluation) -> str:
    """Return sentences on the shortage of the plan that has the least, or "" if it has none."""
    problem, left = evaluation.plan.problem, shortage_by_part(evaluation)
    if not left:
        return ""
    floors, sentences, is_proven = Floors(problem), [], len(left) <= _MOST_PARTS
    for name in sorted(left, key=lambda name: -left[name])[:_MOST_PARTS]:
        part = problem.part_names.index(name)
        floor = floors.of(part)
        is_whole = floor.total >= left[name] - _NOISE
        is_proven &= is_whole
        if floor.total > _NOISE:
            some = "" if is_whole else f" with {amount(problem, part, floor.total)} of that"
            sentences.append(f"No move can help {name}{some}: {_why(problem, floor)}.")
    if not is_proven:
        sentences.append("No plan with less shortage was found, though one may exist.")
    return " ".join([f"Still short: {amounts(problem, left, _MOST_PARTS)}.", *sentences])


def _why(problem: Problem, floor: Floor) -> str:
    """Return a clause that names the jobs behind a lower bound."""
    clauses = [f"{pinned_jobs(problem)} need more than there is"] if floor.fixed > _NOISE else []
    if jobs := sorted(floor.by_job, key=lambda job: -floor.by_job[job]):
        names = listed((job_title(problem, job) for job in jobs), 3)
        subject = "alone needs" if len(jobs) == 1 else "each need"
        clauses.append(
            f"{names} {subject} more within one {period_of(problem)} than is available, "
            f"wherever {'it goes' if len(jobs) == 1 else 'they go'}"
        )
    return ", and ".join(clauses)


class Floors:
    """Works out lower bounds on each part's total shortage.

    The frozen and pinned jobs leave some spare supply in each interval. Every other job is tried
    alone against it, at each start and on each team. Jobs together lack at least the sum of what
    each lacks alone, so the least values add up to a bound.
    """

    def __init__(self, problem: Problem) -> None:
        columns, timing, clock = problem.columns, problem.timing, problem.clock
        self._problem, self._cells = problem, 0
        settled = has_settled_work(problem)
        # What a frozen job lacks is not counted, and with a blank team it is not yet known.
        self._is_known = bool(settled[columns.frozen].all())
        self._held = columns.frozen | (columns.pinned & settled)
        held = Plan.pins(problem).only(self._held)
        regular = _regular_from(held)
        interval = clock.interval
        repeats = {"month": _MONTHS_REPEAT, "week": 7}.get(str(interval)) or 7 * int(interval)
        self._starts = regular + repeats
        # A job that works one day a week, on the slowest team, takes the longest.
        longest = 7 * int(np.ceil(timing.duration.max() / timing.speed.min()) + 1)
        count = clock.intervals_until(self._starts + longest)
        self._edges, balance = clock.edges(count), balance_of(held, demand_of(held, count))
        available, first = balance.available.copy(), clock.intervals_until(regular)
        # The yard may still be filling at the last start that is tried, so it is taken as full.
        full = problem.inflow.usual + problem.inflow.buffer
        available[first:] = np.maximum(available[first:], full)
        room = np.maximum(available - balance.demand, 0)
        self._room = np.where(balance.counted[:, None], room, np.inf)
        self._fixed = balance.shortage[balance.counted].sum(axis=0)

    def of(self, part: int) -> Floor:
        problem, usage = self._problem, self._problem.usage
        if not self._is_known:
            return Floor(0.0, {})
        users = np.unique(usage.job[usage.amounts[usage.row, part] > 0])
        by_job = {}
        for job in users[~self._held[users]].tolist():
            allowed = allowed_teams(problem, job)
            teams = list(allowed) if problem.columns.needs_team[job] else [NONE]
            modes = {problem.timing.mode(job, team) for team in teams}
            least = min(self._least(job, part, mode) for mode in modes)
            if _NOISE < least < np.inf:
                by_job[job] = least
        return Floor(float(self._fixed[part]), by_job)

    def _least(self, job: int, part: int, mode: Mode) -> float:
        """Return the least that one job lacks at any start, or 0 once the budget is spent."""
        problem, worktime, room = self._problem, mode.worktime, self._room[:, part]
        first = worktime.before(max(problem.columns.release[job], problem.freeze or 0))
        last = worktime.before(mode.last_start(self._starts, problem.columns.deadline[job]))
        edges, used = worktime.before(self._edges), self._used(job, part, mode.work)

        def lacks(starts: Ints) -> Floats:
            opening = edges.searchsorted(starts, "right") - 1
            width = int((edges.searchsorted(starts + mode.work) - opening).max())
            self._cells += len(starts) * width
            if self._cells > _MOST_CELLS:
                return np.zeros(1)
            cells = np.minimum(opening[:, None] + np.arange(width + 1), len(edges) - 1)
            demand = np.diff(used[np.clip(edges[cells] - starts[:, None], 0, mode.work)])
            return np.maximum(demand - room.take(cells[:, :-1], mode="clip"), 0).sum(axis=1)

        if last < first:
            return np.inf
        if lacks(np.array([last]))[0] <= _NOISE:  # Most jobs fit once the others have ended.
            return 0.0
        return float(lacks(np.arange(first, last + 1)).min())

    def _used(self, job: int, part: int, work: int) -> Floats:
        """Return how much of the part the job has used after 0, 1, 2, ... steps of its work."""
        usage, works = self._problem.usage, self._problem.timing.usual_work.copy()
        works[job], spans = work, np.flatnonzero(usage.job == job)
        begin, end = (edge[spans] for edge in usage.spans(works))
        shares = np.clip((np.arange(work + 1)[:, None] - begin) / (end - begin), 0, 1)
        return shares @ usage.amounts[usage.row[spans], part]


def _regular_from(held: Plan) -> int:
    """Return a step from which supply and days off only repeat, and no fixed job runs."""
    problem, clock = held.problem, held.problem.clock
    days = [*clock.holidays, *clock.extra_workdays]
    days += [day for calendar in problem.calendars for day in calendar.holidays]
    steps = [
        held.end.max(),
        problem.columns.release.max(),
        *(step or 0 for step in (problem.freeze, problem.balance_from, problem.balance_to)),
        *(leave.end for leave in problem.leave),
        clock.end_step(max(days)) if days and clock.dated else 0,
    ]
    count = max(clock.intervals_until(int(max(steps))), problem.inflow.usual_from)
    return int(clock.edges(count + 1)[-1])
