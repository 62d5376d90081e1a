"""A scheduling problem: settings and tables, with array views of them made on demand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from moschedule.model.clock import Clock
from moschedule.model.columns import JobColumns, job_columns
from moschedule.model.errors import Finding, unknown
from moschedule.model.records import BomRow, Job, ModuleCount, Part, Stage, SupplyException
from moschedule.model.usage import Usage, usage_of

OBJECTIVES = (
    "makespan",
    "proximity",
    "cost",
    "earliness_tardiness",
    "max_earliness_tardiness",
    "missed_windows",
)
MEASURES = ("overload", "multiset", "deviation", "mix")
_SHOWN_AS = {"finish": "makespan", "shortage": "proximity", "overload": "proximity"}


def unknown_objective(name: str, known: tuple[str, ...] = OBJECTIVES) -> str:
    """People also type an objective as the reports call it."""
    for word, objective in _SHOWN_AS.items():
        if word in name.casefold() and objective in known:
            return f"unknown objective '{name}'; did you mean '{objective}'?"
    return unknown("objective", name, known)


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem:
    """Jobs, teams, parts and rules. Get one from `read` or `from_tables`.

    Times here are whole steps, and `clock` turns them into the user's unit or dates.
    """

    teams: tuple[str, ...]
    jobs: tuple[Job, ...]
    parts: tuple[Part, ...] = ()
    supply: tuple[SupplyException, ...] = ()
    stages: tuple[Stage, ...] = ()
    modules: tuple[ModuleCount, ...] = ()
    bom: tuple[BomRow, ...] = ()
    name: str = "problem"
    clock: Clock = field(default_factory=Clock)
    proximity: str = "overload"
    tolerance: float = 0.0
    balance_from: int | None = None
    balance_to: int | None = None  # exclusive, like an end
    freeze: int | None = None
    chosen_objectives: tuple[str, ...] = ()  # empty: the default
    limits: Mapping[str, float] = field(default_factory=dict)  # upper, by objective
    date_order: str | None = None  # how the user writes 03/04/2027
    warnings: tuple[Finding, ...] = field(default=(), compare=False)
    sources: tuple[Path, ...] = field(default=(), compare=False)  # files never to write over

    def __post_init__(self) -> None:
        if not isinstance(self.teams, tuple) or not isinstance(self.jobs, tuple):
            raise TypeError("make a Problem with from_tables(teams=..., jobs=...) or read(path)")

    def __repr__(self) -> str:
        sizes = f"{len(self.jobs)} jobs, {len(self.teams)} teams, {len(self.parts)} parts"
        return f"<Problem {self.name!r}: {sizes}>"

    @property
    def objectives(self) -> tuple[str, ...]:
        """The chosen objectives, or those of the main three that mean something here."""
        meaningful = {"makespan": True, "proximity": bool(self.parts), "cost": self.has_baseline}
        return self.chosen_objectives or tuple(name for name, ok in meaningful.items() if ok)

    @cached_property
    def has_baseline(self) -> bool:
        return any(job.start is not None for job in self.jobs)

    @cached_property
    def job_names(self) -> tuple[str, ...]:
        return tuple(job.name for job in self.jobs)

    @cached_property
    def part_names(self) -> tuple[str, ...]:
        return tuple(part.name for part in self.parts)

    @cached_property
    def columns(self) -> JobColumns:
        return job_columns(self.jobs, self.teams, self.freeze)

    @cached_property
    def usage(self) -> Usage:
        return usage_of(self.jobs, self.part_names, self.stages, self.modules, self.bom)


def require_problem(problem: object, function: str) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"{function} takes a Problem: call {function}(read(path))")
