"""Chooses teams for the jobs that have begun but have a blank team in the baseline.

Such a choice is a *staffing*. It decides when those jobs end and which teams are busy, so a bad
one can make a deadline impossible. The staffings are ranked here by list scheduling, and `solve`
then tries the best few.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import NONE, Ints
from moschedule.model.columns import allowed_teams
from moschedule.model.errors import NoPlanError, listed
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.rules import broken_rules
from moschedule.model.time_windows import TimeWindows, guessed_teams, time_windows_of
from moschedule.planning.priority_rules import list_schedule

# Each staffing that is ranked costs a list schedule, so larger problems get fewer.
_RANKED_JOBS = 4000  # This caps the number of staffings times the number of jobs.
_RANKED = 4, 128  # These are the lower and upper limits on that number of staffings.

_Choice = tuple[int, ...]  # It has a team for each job that is being staffed.


class Staffing(NamedTuple):
    """What is left to decide once the begun jobs have teams, and a first plan within that."""

    time_windows: TimeWindows
    first_plan: Plan


class _Rank(NamedTuple):
    """How good a staffing's first plan is. Lower is better."""

    lateness: float
    faults: float  # This counts the rules that the begun jobs break, such as an overlap.
    cost: float
    finish: float


_NO_PLAN = _Rank(math.inf, math.inf, math.inf, math.inf)


def staffings_of(problem: Problem) -> list[Staffing]:
    """Return the staffings that are worth a search, the most promising first.

    There is just one where no begun job has a blank team. A staffing that makes the begun jobs
    break more rules than the best one does is left out, since it cannot be what happened on site.
    """
    trials = _StaffingSearch(problem)
    if not trials.jobs:
        time_windows = time_windows_of(problem)
        return [Staffing(time_windows, list_schedule(problem, time_windows))]
    trials.run()
    if not trials.found:
        raise trials.refusal()
    ranked = sorted(trials.found.values(), key=lambda pair: pair[0])
    return [staffing for rank, staffing in ranked if rank.faults <= ranked[0][0].faults]


class _StaffingSearch:
    """Ranks all staffings if they are few, and otherwise searches best-first from two guesses.

    `found` keeps the best staffing for each distinct effect on the jobs that have not begun.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, columns = problem, problem.columns
        blank = np.flatnonzero(columns.frozen & columns.needs_team & (columns.team == NONE))
        self._guess = guessed_teams(problem)
        self._most = int(np.clip(_RANKED_JOBS // len(problem.jobs), *_RANKED))
        self.jobs: list[int] = blank.tolist()
        self._is_complete = math.prod(len(self._options(job)) for job in self.jobs) <= self._most
        if not self._is_complete:
            self.jobs = [job for job in self.jobs if self._reaches_past_the_freeze(job)]
        self._ranks: dict[_Choice, _Rank] = {}
        self._errors: list[NoPlanError] = []
        self.found: dict[bytes, tuple[_Rank, Staffing]] = {}

    def run(self) -> None:
        self._rank(tuple(self._guess[self.jobs].tolist()))
        if self._is_complete:
            for choice in product(*map(self._options, self.jobs)):
                self._rank(choice)
            return
        self._rank(self._least_disturbing())
        expanded: set[_Choice] = set()
        while len(self._ranks) < self._most and len(expanded) < len(self._ranks):
            best = min((one for one in self._ranks if one not in expanded), key=self._rank)
            expanded.add(best)
            for choice in self._neighbours(best):
                if len(self._ranks) >= self._most or self._rank(choice) < self._ranks[best]:
                    break

    def refusal(self) -> NoPlanError:
        """Return the error for when no staffing leaves a plan. Only trying all proves that."""
        names = listed(self._problem.job_names[job] for job in self.jobs)
        if self._is_complete:
            return NoPlanError(f"{self._errors[0]}. No other team for {names} leaves a plan either")
        cause = str(self._errors[0]).removeprefix("No plan exists")
        return NoPlanError(
            f"No plan was found with the teams that were tried for {names}{cause}. "
            "Fill in the teams of the jobs that have begun"
        )

    def _options(self, job: int) -> Sequence[int]:
        return allowed_teams(self._problem, job)

    def _end(self, job: int, team: int) -> int:
        return int(self._problem.timing.mode(job, team).end(self._problem.columns.start[job]))

    def _reaches_past_the_freeze(self, job: int) -> bool:
        """Return whether, on some team, the job or a lag after it lasts beyond the freeze."""
        problem, end = self._problem, max(self._end(job, team) for team in self._options(job))
        links = (link for link in problem.timing.links if link.earlier == job)
        waits = [link.earliest(problem.columns.start[job], end) for link in links]
        return bool(max([end, *waits]) > (problem.freeze or 0))

    def _least_disturbing(self) -> _Choice:
        """Return a different team for each job, such that they overlap the agreed plan least."""
        from scipy.optimize import linear_sum_assignment  # It is slow to import.

        problem, agreed = self._problem, Plan.pins(self._problem)
        held = problem.columns.frozen | problem.columns.pinned
        barred = float(len(held) + 1) ** 2  # This outweighs all overlaps with movable jobs.
        harm = np.full((len(self.jobs), len(problem.teams)), barred**2)
        for row, job in enumerate(self.jobs):
            for team in self._options(job):
                meets = (agreed.start < self._end(job, team)) & (agreed.end > agreed.start[job])
                harm[row, team] = np.where(held, barred, 1)[meets & (agreed.team == team)].sum()
        choice = self._guess[self.jobs]
        for row, team in zip(*linear_sum_assignment(harm), strict=True):
            if team in self._options(self.jobs[row]):
                choice[row] = team
        return tuple(choice.tolist())

    def _neighbours(self, choice: _Choice) -> Iterator[_Choice]:
        """Yield each change of one job's team. A job that had that team takes the old one."""
        for row, job in enumerate(self.jobs):
            for team in self._options(job):
                changed = [
                    choice[row] if own == team and choice[row] in self._options(other) else own
                    for other, own in zip(self.jobs, choice, strict=True)
                ]
                changed[row] = team
                yield tuple(changed)

    def _rank(self, choice: _Choice) -> _Rank:
        if choice not in self._ranks:
            team = self._guess.copy()
            team[self.jobs] = choice
            self._ranks[choice] = self._tried(team)
        return self._ranks[choice]

    def _tried(self, team: Ints) -> _Rank:
        """List-schedule the problem with these teams, record the staffing, and return its rank."""
        problem = self._problem
        try:
            time_windows = time_windows_of(problem, team)
        except NoPlanError as error:
            self._errors.append(error)
            return _NO_PLAN
        plan = list_schedule(problem, time_windows)
        rank = _Rank(
            int(time_windows.lateness(plan).sum()),
            len(broken_rules(plan.only(problem.columns.frozen))),
            float(plan.correction_costs.sum()),
            int(plan.end.max()),
        )
        opens = np.maximum(time_windows.opens, problem.freeze or 0)
        effect = np.concatenate([opens, plan.end[self.jobs]]).tobytes()
        if effect not in self.found or rank < self.found[effect][0]:
            self.found[effect] = rank, Staffing(time_windows, plan)
        return rank
