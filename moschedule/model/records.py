"""The rows of a problem's tables. Times are whole steps; costs are per unit of the user's time."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Job:
    name: str
    duration: int
    type: str | None = None  # None: its own name
    chain: tuple[str, ...] = ()
    team: str | None = None  # baseline
    start: int | None = None  # baseline; None: a new job
    release: int = 0
    deadline: int | None = None
    teams: tuple[str, ...] = ()  # empty: any team
    after: tuple[str, ...] = ()
    pinned: bool = False
    due_from: int | None = None
    due_to: int | None = None
    shift_cost: float = 1.0
    team_cost: float = 1.0
    change_cost: float = 0.0
    early_cost: float = 1.0
    late_cost: float = 1.0


@dataclass(frozen=True)
class Part:
    name: str
    supply: float
    weight: float = 1.0
    buffer: float = 0.0
    line: str | None = None  # parts of different production lines are never grouped together


@dataclass(frozen=True)
class SupplyException:
    part: str
    interval: int  # counted from 0
    supply: float


@dataclass(frozen=True)
class Stage:
    type: str
    name: str
    repeat: int = 1
    length: float = 1.0


@dataclass(frozen=True)
class ModuleCount:
    job: str
    module: str
    count: float = 1.0


@dataclass(frozen=True)
class BomRow:
    module: str
    stage: str | None  # None: used evenly over the whole job
    quantities: Mapping[str, float]  # by part; a missing part is 0
