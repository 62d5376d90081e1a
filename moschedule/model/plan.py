"""A plan: a team and a start for each job of a problem."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from moschedule.model.arrays import DECIMALS, NONE, Bools, Ints
from moschedule.model.errors import Finding, InputError, unknown
from moschedule.model.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Get one from a `Result`, `read_plan` or `preliminary_plan`; `to_frame` shows it.

    The arrays follow the problem's jobs: a team's index and a start in steps, or NONE.
    """

    problem: Problem
    team: Ints
    start: Ints
    warnings: tuple[Finding, ...] = ()  # from reading it

    @classmethod
    def baseline(cls, problem: Problem) -> "Plan":
        """The agreed plan, which leaves new jobs out."""
        return cls(problem, problem.columns.team, problem.columns.start)

    def __repr__(self) -> str:
        return f"<Plan of {self.placed.sum()} jobs for {self.problem.name!r}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self.to_frame().equals(other.to_frame())

    @property
    def placed(self) -> Bools:
        return self.start != NONE

    @property
    def end(self) -> Ints:
        """Each job's end, and 0 for one that is not placed."""
        return np.where(self.placed, self.start + self.problem.columns.duration, 0)

    @property
    def other_team(self) -> Bools:
        """Which jobs have left their baseline team. Filling in a blank one is no change."""
        agreed = self.problem.columns.team
        return (agreed != NONE) & (self.team != agreed)

    @property
    def moved(self) -> Bools:
        """Which jobs differ from the baseline in start or team. A new job has not moved."""
        agreed = self.problem.columns.start
        return self.placed & (agreed != NONE) & ((self.start != agreed) | self.other_team)

    def on(self, problem: Problem) -> "Plan":
        """This plan for another problem on the same time axis, matching jobs and teams by name."""
        if problem is self.problem:
            return self
        ours, theirs = self.problem.clock, problem.clock
        axis = ("step", "start", "workdays", "holidays")
        if any(getattr(ours, name) != getattr(theirs, name) for name in axis):
            raise InputError(
                "the plan was made with another step or calendar; "
                "pass plan.to_frame() through read_plan to convert its times"
            )
        jobs = {name: index for index, name in enumerate(problem.job_names)}
        teams = {name: index for index, name in enumerate(problem.teams)}
        team, start = np.full((2, len(jobs)), NONE, dtype=np.int64)
        for name, old_team, old_start in zip(
            self.problem.job_names, self.team, self.start, strict=True
        ):
            if name not in jobs:
                continue
            start[jobs[name]] = old_start
            if old_team != NONE:
                team_name = self.problem.teams[old_team]
                if team_name not in teams:
                    raise InputError(f"job '{name}': {unknown('team', team_name, teams)}")
                team[jobs[name]] = teams[team_name]
        return Plan(problem, team, start)

    def to_frame(self) -> pd.DataFrame:
        """`job, team, start, end` of the placed jobs, in the user's unit or as dates."""
        clock, placed = self.problem.clock, self.placed
        start, end = self.start[placed], self.end[placed]
        times: list[np.ndarray]
        if clock.dated:
            times = [clock.days(start).astype(object), clock.days(end - 1).astype(object)]
        elif clock.step == int(clock.step):
            times = [start * int(clock.step), end * int(clock.step)]
        else:
            times = [np.round(start * clock.step, DECIMALS), np.round(end * clock.step, DECIMALS)]
        teams = np.array([*self.problem.teams, ""], dtype=object)  # NONE indexes the blank
        jobs = np.array(self.problem.job_names, dtype=object)
        return pd.DataFrame(
            {
                "job": jobs[placed],
                "team": teams[self.team[placed]],
                "start": times[0],
                "end": times[1],
            }
        )
