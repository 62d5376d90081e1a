"""The reference evaluator. Every objective value that a user sees comes from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from moschedule.model.arrays import DECIMALS, EPSILON, Floats, Ints
from moschedule.model.balance import Balance, balance_of
from moschedule.model.delays import expected_shortage
from moschedule.model.demand import peak_rates
from moschedule.model.errors import InputError
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.rules import Violation, broken_rules, missing_jobs


def evaluate(problem: Problem, plan: Plan | None = None) -> "Evaluation":
    """Score a plan and check it against the rules, without any search.

    Parameters
    ----------
    problem : Problem
        The problem whose rules and supply apply.
    plan : Plan, optional
        By default it is the baseline. A plan of another problem is matched by the names of its jobs
        and teams.

    Returns
    -------
    Evaluation
        The plan's objectives, broken rules, and demand by interval.

    Raises
    ------
    InputError
        If there is neither a plan nor a baseline, or if the plan has another time axis or a team
        that the problem lacks.
    TypeError
        If `problem` is not a `Problem`, or `plan` is not a `Plan`.

    Examples
    --------
    Two jobs need 16 panels in an interval that supplies 10, so 60% of the supply is missing.

    >>> import moschedule
    >>> problem = moschedule.from_tables(
    ...     interval=2,
    ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
    ...     parts=[{"part": "panel", "supply": 10}],
    ...     bom=[{"module": job, "panel": 8} for job in "ab"],
    ... )
    >>> moschedule.evaluate(problem).objectives["proximity"]
    0.6
    """
    if not isinstance(problem, Problem) or not isinstance(plan, Plan | None):
        raise TypeError("evaluate takes a Problem (see read) and a Plan (see read_plan)")
    if plan is not None:
        return Evaluation(plan.on(problem))
    if not problem.has_baseline:
        raise InputError(f"'{problem.name}' has no baseline: no job has a start. Give a plan")
    return Evaluation(Plan.baseline(problem), is_baseline=True)


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """A plan's objectives, broken rules and resource profile. Get one from `evaluate`.

    Each value is worked out when it is first asked for.

    Attributes
    ----------
    objectives : dict of str to float
        The value of each objective.
    valid : bool
        Whether the plan has no violations.
    violations, warnings : list of Violation
        The broken rules. Those that frozen jobs alone break are the warnings.
    unplaced : list of str
        The jobs that have no start.
    peaks : numpy.ndarray
        Each part's largest demand in one interval.

    Examples
    --------
    >>> import moschedule
    >>> problem = moschedule.from_tables(
    ...     interval=2,
    ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
    ...     parts=[{"part": "panel", "supply": 10}],
    ...     bom=[{"module": job, "panel": 8} for job in "ab"],
    ... )
    >>> moschedule.evaluate(problem)
    <Evaluation: makespan 2, proximity 0.6, cost 0; 0 broken rules>
    """

    plan: Plan
    is_baseline: bool = False  # A baseline may leave new jobs out and teams blank.
    # These values come from a stored run or the user's functions, and are not worked out here.
    own_values: Mapping[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        shown = ", ".join(
            f"{name} {self.objectives[name]:g}" for name in self.plan.problem.objectives
        )
        return f"<Evaluation: {shown}; {len(self.violations)} broken rules>"

    @cached_property
    def objectives(self) -> dict[str, float]:
        """The value of each built-in objective in the user's units, and then of the user's own.

        `expected_shortage` is slow, so it is there only if the problem minimises or limits it.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> moschedule.evaluate(problem).objectives["total_shortage"]
        6.0
        """
        problem = self.plan.problem
        wanted = {*problem.objectives, *problem.limits}
        built_in = {
            name: round(objective.formula(self), DECIMALS)
            for name, objective in OBJECTIVES.items()
            if name not in self.own_values and (name in wanted or not objective.on_request)
        }
        return {**built_in, **self.own_values}

    @property
    def violations(self) -> list[Violation]:
        """The rules that the plan breaks, apart from those that frozen jobs alone break.

        Examples
        --------
        >>> import moschedule
        >>> jobs = [{"job": "a", "duration": 3, "start": 0, "deadline": 2}]
        >>> moschedule.evaluate(moschedule.from_tables(jobs=jobs)).violations[0].message
        'a ends at 3, after its deadline of 2'
        """
        missing = [] if self.is_baseline else missing_jobs(self.plan)
        return [*missing, *(broken for broken in self._broken if not broken.past)]

    @property
    def warnings(self) -> list[Violation]:
        """The rules that frozen jobs alone break. No plan can mend them, so a plan stays valid.

        Examples
        --------
        >>> import moschedule
        >>> jobs = [{"job": "a", "duration": 3, "start": 0, "deadline": 2}]
        >>> moschedule.evaluate(moschedule.from_tables(jobs=jobs, freeze=1)).warnings[0].rule
        'deadline'
        """
        return [broken for broken in self._broken if broken.past]

    @property
    def valid(self) -> bool:
        """Whether the plan has no `violations`. A valid plan may still have a shortage.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     teams=1, jobs=[{"job": "a", "duration": 3, "team": 1, "start": 1}]
        ... )
        >>> moschedule.evaluate(problem).valid
        True
        """
        return not self.violations

    @property
    def unplaced(self) -> list[str]:
        """The names of the jobs that have no start in the plan.

        Examples
        --------
        >>> import moschedule
        >>> jobs = [{"job": "a", "duration": 3, "start": 0}, {"job": "new", "duration": 1}]
        >>> moschedule.evaluate(moschedule.from_tables(jobs=jobs)).unplaced
        ['new']
        """
        return [self.plan.problem.job_names[job] for job in np.flatnonzero(~self.plan.placed)]

    @cached_property
    def balance(self) -> Balance:
        return balance_of(self.plan)

    @property
    def simulated_shortage(self) -> float:
        """The objective `expected_shortage`. It is slow, as it simulates the plan many times."""
        return expected_shortage(self.plan)

    @property
    def peaks(self) -> Floats:
        """Each part's largest demand in an interval that counts, in the order of `part_names`.

        The frozen jobs are included. A first week or month that the start cuts short is scaled up
        to a whole one.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> moschedule.evaluate(problem).peaks
        array([16.])
        """
        rates = peak_rates(self.plan.problem, self.balance.demand)
        return rates[self.balance.counted].max(axis=0, initial=0)

    @property
    def unbalanced(self) -> Ints:
        """The intervals, counted from 0, whose proximity exceeds the tolerance."""
        return np.flatnonzero(self.balance.proximity > self.plan.problem.tolerance + EPSILON)

    def to_frame(self) -> pd.DataFrame:
        """Return the plan's demand, supply and stock, with a row for each interval and part.

        Returns
        -------
        pandas.DataFrame
            The columns are `interval` (from 1), `part`, `demand`, `supply`, `shortage`,
            `frozen_shortage` (what the frozen jobs lack on their own), the interval's `proximity`,
            `counted` (whether the objectives count the interval), `delivered`, and `stock` at the
            interval's end.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> moschedule.evaluate(problem).to_frame().loc[:, :"shortage"]
           interval   part  demand  supply  shortage
        0         1  panel    16.0    10.0       6.0
        """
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
                "delivered": balance.delivered.ravel(),
                "stock": balance.stock.ravel(),
            }
        )

    @cached_property
    def _broken(self) -> list[Violation]:
        # A request is a question about the baseline, and not a rule that it should have kept.
        exempt = "request" if self.is_baseline else None
        return [broken for broken in broken_rules(self.plan) if broken.rule != exempt]
