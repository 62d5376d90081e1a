"""The plain evaluator: the definition of every objective that a user sees."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from moschedule.model.arrays import DECIMALS, EPSILON, NONE, Floats, Ints
from moschedule.model.balance import Balance, balance_of
from moschedule.model.demand import demand_of
from moschedule.model.errors import InputError
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.rules import Violation, broken_rules, missing_jobs


def evaluate(problem: Problem, plan: Plan | None = None) -> "Evaluation":
    """Score a plan, by default the baseline, without any search."""
    if not isinstance(problem, Problem) or not isinstance(plan, Plan | None):
        raise TypeError("evaluate takes a Problem (see read) and a Plan (see read_plan)")
    if plan is not None:
        return Evaluation(plan.on(problem))
    if not problem.has_baseline:
        raise InputError(f"'{problem.name}' has no baseline: no job has a start. Give a plan")
    return Evaluation(Plan.baseline(problem), is_baseline=True)


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """A plan's objectives, broken rules and intervals, each worked out when first asked for."""

    plan: Plan
    is_baseline: bool = False  # a baseline may leave new jobs out and teams blank

    def __repr__(self) -> str:
        shown = ", ".join(
            f"{name} {self.objectives[name]:g}" for name in self.plan.problem.objectives
        )
        return f"<Evaluation: {shown}; {len(self.violations)} broken rules>"

    @cached_property
    def objectives(self) -> dict[str, float]:
        """All six, in the user's units.

        makespan:  the latest end
        proximity: the largest proximity of any interval
        cost:      the sum of `correction_costs`
        earliness_tardiness, max_earliness_tardiness: the sum and the largest of `window_costs`
        missed_windows: the number of jobs that end outside their window
        """
        plan, columns, end = self.plan, self.plan.problem.columns, self.plan.end
        windows = window_costs(plan)
        missed = plan.placed & ((end < columns.due_from) | (end > columns.due_to))
        proximity = self.balance.proximity.max(initial=0) if plan.problem.parts else 0
        return {
            "makespan": plan.problem.clock.time(end.max()),
            "proximity": float(proximity),
            "cost": round(float(correction_costs(plan).sum()), DECIMALS),
            "earliness_tardiness": round(float(windows.sum()), DECIMALS),
            "max_earliness_tardiness": round(float(windows.max()), DECIMALS),
            "missed_windows": int(missed.sum()),
        }

    @property
    def violations(self) -> list[Violation]:
        """The broken rules, apart from those that frozen jobs alone break."""
        missing = [] if self.is_baseline else missing_jobs(self.plan)
        return [*missing, *(broken for broken in self._broken if not broken.past)]

    @property
    def warnings(self) -> list[Violation]:
        """The rules that frozen jobs alone break."""
        return [broken for broken in self._broken if broken.past]

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def unplaced(self) -> list[str]:
        return [self.plan.problem.job_names[job] for job in np.flatnonzero(~self.plan.placed)]

    @cached_property
    def balance(self) -> Balance:
        problem = self.plan.problem
        count = problem.clock.intervals_until(self.plan.end.max())
        return balance_of(problem, demand_of(problem, self.plan.start, count))

    @property
    def unbalanced(self) -> Ints:
        """The intervals, counted from 0, whose proximity exceeds the tolerance."""
        return np.flatnonzero(self.balance.proximity > self.plan.problem.tolerance + EPSILON)

    def to_frame(self) -> pd.DataFrame:
        """A row per interval and part: demand, supply, shortage, and the interval's proximity."""
        balance, parts = self.balance, self.plan.problem.part_names
        count = len(balance.demand)
        return pd.DataFrame(
            {
                "interval": np.repeat(np.arange(1, count + 1), len(parts)),
                "part": parts * count,
                "demand": balance.demand.ravel(),
                "supply": balance.supply.ravel(),
                "shortage": balance.shortage.ravel(),
                "frozen_shortage": balance.frozen_shortage.round(DECIMALS).ravel(),
                "proximity": np.repeat(balance.proximity, len(parts)),
                "counted": np.repeat(balance.counted, len(parts)),
            }
        )

    @cached_property
    def _broken(self) -> list[Violation]:
        return broken_rules(self.plan)


def correction_costs(plan: Plan) -> Floats:
    """Per job: `shift_cost * abs(shift)`, plus `team_cost` and `change_cost` where they apply."""
    columns = plan.problem.columns
    shift = np.abs(plan.start - columns.start) * plan.problem.clock.step
    costs = (
        columns.shift_cost * shift
        + columns.team_cost * plan.other_team
        + columns.change_cost * plan.moved
    )
    return np.where(plan.placed & (columns.start != NONE), costs, 0.0)


def window_costs(plan: Plan) -> Floats:
    """Per job: `early_cost * max(0, due_from - end) + late_cost * max(0, end - due_to)`."""
    columns, end = plan.problem.columns, plan.end
    early = columns.early_cost * np.maximum(columns.due_from - end, 0)
    late = columns.late_cost * np.maximum(end - columns.due_to, 0)
    return np.where(plan.placed, (early + late) * plan.problem.clock.step, 0.0)
