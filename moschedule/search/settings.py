"""Everything that a user can set about one search. Imports nothing heavy."""

from collections.abc import Mapping
from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from moschedule.model.errors import Finding, InputError, unknown
from moschedule.model.limits import checked_limit
from moschedule.model.objectives import OBJECTIVES, unknown_objective


class Settings(BaseModel):
    """The keywords of `solve`, which are also the keys of a configuration file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    seed: int = Field(default=0, ge=0)
    seconds: float | None = Field(default=None, gt=0)
    generations: int | None = Field(default=None, ge=1)
    workers: int | None = Field(default=None, ge=1, le=1024)  # None: all cores
    algorithm: Literal["nsga2", "nsga3", "smsemoa"] = "nsga2"
    objectives: tuple[str, ...] | None = None  # None: the problem's
    limits: dict[str, float | date] = {}  # a date for makespan alone
    population: int = Field(default=32, ge=4, le=10_000)
    crossover_rate: float = Field(default=0.9, ge=0, le=1)
    mutation_rate: float = Field(default=0.3, ge=0, le=1)
    rule_repair: bool = True
    balance_repair: bool = True
    local_search: bool = True
    undo_repair: bool = True
    moves: int | None = Field(default=None, ge=1, le=10**9)  # per child; None: by size
    max_plans: int = Field(default=500, ge=1, le=100_000)

    @field_validator("algorithm", mode="before")
    @classmethod
    def _any_spelling(cls, name: Any) -> Any:
        if not isinstance(name, str):
            return name
        plain = name.strip().lower().replace("-", "").replace("_", "")
        return plain.replace("iii", "3").replace("ii", "2")

    @field_validator("objectives", mode="before")
    @classmethod
    def _names_in_one_text(cls, names: Any) -> Any:
        return names.replace(",", " ").split() if isinstance(names, str) else names

    @field_validator("limits", mode="before")
    @classmethod
    def _numbers_or_dates(cls, limits: Any) -> Any:
        if not isinstance(limits, Mapping):
            return {} if limits is None else limits
        return {name: checked_limit(str(name), value) for name, value in limits.items()}

    @field_validator("objectives")
    @classmethod
    def _known_objectives(cls, names: Any) -> Any:
        for name in names or ():
            if name not in OBJECTIVES:
                raise ValueError(unknown_objective(name))
        if names == () or (names and len(set(names)) < len(names)):
            raise ValueError("give one or more objectives, each once")
        return names

    @model_validator(mode="after")
    def _one_kind_of_effort(self) -> "Settings":
        if self.seconds is not None and self.generations is not None:
            raise ValueError("give seconds or generations, not both")
        return self


def settings_from(values: Mapping[str, Any], file: str | None = None) -> Settings:
    """Settings from keywords or a configuration, with all faults in one InputError."""
    try:
        return Settings.model_validate(dict(values))
    except ValidationError as error:
        raise InputError([Finding(_describe(fault), file) for fault in error.errors()]) from None


def _describe(fault: Mapping[str, Any]) -> str:
    name = ".".join(map(str, fault["loc"][:2]))
    if fault["type"] == "extra_forbidden":
        return unknown("setting", name, Settings.model_fields)
    if fault["type"] == "value_error":
        cause = fault["ctx"]["error"]
        return f"{name}: {cause}" if name and not isinstance(cause, InputError) else str(cause)
    return f"{name}: {fault['msg'].replace('Input should', 'must')}, not {fault['input']!r}"
