"""The Pareto front that a search found. It is here so that choosing and reports need no solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from moschedule.model.errors import Finding, InputError, listed
from moschedule.model.evaluation import Evaluation
from moschedule.model.notebook import summary_html
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.text import counted


@dataclass(frozen=True)
class Snapshot:
    """The search at the end of one generation."""

    generation: int
    seconds: float
    moves: int
    # These objective values are thinned to a few dozen points.
    front: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Effort:
    """What a search spent, and why it stopped.

    Attributes
    ----------
    generations, moves : int
        How many generations ran, and how many local search moves were tried.
    seconds : float
        How long the search took.
    stopped : str
        It is "generations", "seconds", "converged" or "interrupted", or "termination" if the user's
        own pymoo algorithm ended the search.
    improving : bool
        Whether the short list still got better near the end, so that more time may help.

    Examples
    --------
    >>> import moschedule
    >>> problem = moschedule.from_tables(
    ...     interval=2,
    ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
    ...     parts=[{"part": "panel", "supply": 10}],
    ...     bom=[{"module": job, "panel": 8} for job in "ab"],
    ... )
    >>> result = moschedule.solve(problem, generations=1)
    >>> result.effort.generations, result.effort.stopped
    (1, 'generations')
    """

    generations: int = 0
    seconds: float = 0.0
    moves: int = 0
    stopped: str = "generations"
    history: tuple[Snapshot, ...] = ()
    improving: bool = False


@dataclass(frozen=True)
class Asked:
    """One request of a what-if, for the record. What it does to a plan is part of the problem."""

    kind: str  # It is "keep", "move", "duration" or "supply".
    name: str  # This names the job or the part.
    words: str  # This is a phrase such as "move Block E to 2027-04-19".

    @property
    def is_lasting(self) -> bool:
        """Whether it stays in the problem once a plan is agreed, as keeps and moves do not."""
        return self.kind in ("duration", "supply")


@dataclass(frozen=True)
class Origin:
    """The day on which a front was found, and the files that it was found from.

    Reports get mailed, so files are named without their folders.
    """

    day: str = ""
    files: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # These came up when the files were read.
    # A what-if began from plan `proposal` of the run folder `parent`, which is "" if it had none.
    parent: str = ""
    proposal: int | None = None
    requests: tuple[Asked, ...] = ()  # These are in force, from this what-if and all before it.

    @classmethod
    def of(cls, problem: Problem) -> "Origin":
        return cls(
            date.today().isoformat(),
            tuple(dict.fromkeys(_encodable(path.name) for path in problem.sources)),
            tuple(
                _encodable(str(replace(warning, file=Path(warning.file or "").name)))
                for warning in problem.warnings
            ),
        )

    @property
    def sentence(self) -> str:
        files = f" from {listed(self.files, 8)}" if self.files else ""
        solved = f"Solved on {self.day}{files}." if self.day else ""
        if not self.requests:
            return solved
        parent = f" on plan {self.proposal} of {self.parent}" if self.parent else ""
        return f"{solved} What-if{parent}: {'; '.join(one.words for one in self.requests)}.".strip()


def _encodable(text: str) -> str:
    """Return the text without surrogates, which no page or workbook can store.

    A file name that is not UTF-8 holds them.
    """
    return text.encode(errors="replace").decode()


@dataclass(frozen=True)
class Proof:
    """A lower bound on cost, for plans that are as good as `plan` in the other objectives."""

    plan: int  # This is the plan's number, counted from 1.
    cost: float
    bound: float
    status: str  # It is "optimal" if the bound meets the cost, and otherwise "bounded".
    sentences: tuple[str, ...] = ()  # These say what was proved, in a planner's words.


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The Pareto front that a search found: valid plans, none of which dominates another.

    Get one from `solve` or `load`, and choose from it with `pick`. Plans are numbered from 1, and
    `len(result)` counts them.

    Attributes
    ----------
    problem : Problem
        The problem that was solved.
    plans : tuple of Plan
        The plans, so that `plans[0]` is plan 1.
    objectives, added_objectives : tuple of str
        What the search minimised, and which of those `solve` added by itself.
    front, scores : pandas.DataFrame
        Each plan's values of the search's objectives, and of all that were worked out.
    baseline : Evaluation or None
        The evaluation of the agreed plan, if there is one.
    settings : mapping
        The settings of the search, as plain JSON values.
    effort : Effort
        What the search spent, and why it stopped.
    warnings : tuple of Finding
        The doubts that came up on opening a saved run, such as that it is out of date, or on
        reading the requests of a what-if.

    Examples
    --------
    >>> import moschedule
    >>> problem = moschedule.from_tables(
    ...     interval=2,
    ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
    ...     parts=[{"part": "panel", "supply": 10}],
    ...     bom=[{"module": job, "panel": 8} for job in "ab"],
    ... )
    >>> result = moschedule.solve(problem, generations=1)
    >>> result
    3 plans for 'problem'
      makespan: 2 to 3
      proximity: 0 to 0.6
      cost: 0 to 2
    """

    problem: Problem
    plans: tuple[Plan, ...]
    values: tuple[Mapping[str, float], ...]  # These are each plan's `Evaluation.objectives`.
    settings: Mapping[str, Any] = field(default_factory=dict)
    effort: Effort = Effort()
    origin: Origin = Origin()
    proofs: tuple[Proof, ...] = ()  # These are stored with the run, at most one for each plan.
    # Objectives that were given as code are known only by name and value, so that a run opens
    # without that code. With any of them, `searched` names all of the search's objectives.
    searched: tuple[str, ...] = ()
    own_baseline: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[Finding, ...] = ()
    folder_name: str = ""  # The result was loaded from a run folder of this name.

    def __len__(self) -> int:
        return len(self.plans)

    def __repr__(self) -> str:
        ranges = (
            f"  {name}: {self.front[name].min():g} to {self.front[name].max():g}"
            for name in self.objectives
        )
        title = f"{counted(len(self), 'plan')} for {self.problem.name!r}"
        return "\n".join([title, *ranges, *(f"warning: {one}" for one in self.warnings)])

    def _repr_html_(self) -> str:
        title, front = f"{counted(len(self), 'plan')} for {self.problem.name}", self.front
        ranges = "; ".join(
            f"{name} {front[name].min():g} to {front[name].max():g}" for name in self.objectives
        )
        lines = [f"The front spans: {ranges}.", *(f"Warning: {one}" for one in self.warnings)]
        return summary_html(title, lines, front, ".front")

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives that the search minimised.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> result.objectives
        ('makespan', 'proximity', 'cost')
        """
        return self.searched or self.problem.objectives

    @property
    def own_objectives(self) -> tuple[str, ...]:
        """The objectives that were the user's functions. One may be called `peak`."""
        return tuple(name for name in self.searched if not self.problem.is_built_in(name))

    @property
    def added_objectives(self) -> tuple[str, ...]:
        """The objectives that `solve` added to the default ones, as it found no balanced plan.

        It is `("total_shortage",)` or empty.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> result.added_objectives
        ()
        """
        return tuple(self.settings.get("added_objectives", ()))

    @property
    def scores(self) -> pd.DataFrame:
        """A table with the column `plan`, and one for every objective that was worked out.

        It is a copy, and safe to edit.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> sorted(result.scores["total_shortage"])
        [0.0, 2.0, 6.0]
        """
        return self._scores.copy()

    @cached_property
    def _scores(self) -> pd.DataFrame:
        return pd.DataFrame([{"plan": number, **row} for number, row in enumerate(self.values, 1)])

    @property
    def front(self) -> pd.DataFrame:
        """A table with the column `plan`, and one for each objective of the search.

        It is a copy, and safe to edit.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> result.front
           plan  makespan  proximity  cost
        0     1         2        0.6   0.0
        1     2         3        0.0   2.0
        2     3         3        0.2   1.0
        """
        return self._scores[["plan", *self.objectives]].copy()

    @cached_property
    def baseline(self) -> Evaluation | None:
        """The evaluation of the agreed plan, or None if the problem has none.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> result.baseline.objectives["proximity"]
        0.6
        """
        if not self.problem.has_baseline:
            return None
        return Evaluation(Plan.baseline(self.problem), True, self.own_baseline)

    def plan(self, number: int) -> Plan:
        """Return the plan that has this number in `front`.

        Parameters
        ----------
        number : int
            The plan's number, counted from 1.

        Returns
        -------
        Plan
            That plan.

        Raises
        ------
        InputError
            If no plan has that number.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> result.plan(1)
        <Plan of 2 jobs for 'problem'>
        """
        return self.plans[self.row_of(number)]

    def row_of(self, number: float) -> int:
        """Return the index in `plans` of the plan with this number, or raise InputError.

        A whole float will do, because a row of `front` gives its plan's number as one.
        """
        if number not in range(1, len(self) + 1):
            raise InputError(f"there is no plan {number!r}: the plans are 1 to {len(self)}")
        return int(number) - 1

    def to_frame(self) -> pd.DataFrame:
        """Return all the plans in one table, with a row for each plan and job.

        Returns
        -------
        pandas.DataFrame
            The column `plan` holds the plan's number, and the others are as in `Plan.to_frame`.

        Examples
        --------
        >>> import moschedule
        >>> problem = moschedule.from_tables(
        ...     interval=2,
        ...     jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"],
        ...     parts=[{"part": "panel", "supply": 10}],
        ...     bom=[{"module": job, "panel": 8} for job in "ab"],
        ... )
        >>> result = moschedule.solve(problem, generations=1)
        >>> list(result.to_frame())
        ['plan', 'job', 'team', 'start', 'end']
        """
        frames = {number: plan.to_frame() for number, plan in enumerate(self.plans, 1)}
        return pd.concat(frames, names=["plan"]).reset_index(level=0).reset_index(drop=True)
