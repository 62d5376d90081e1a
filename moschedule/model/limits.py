"""Upper limits on objectives, as `solve` and `pick` take them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from numbers import Real

from moschedule.model.clock import Clock
from moschedule.model.errors import InputError
from moschedule.model.objectives import OBJECTIVES, unknown_objective


def numeric_limits(
    clock: Clock, limits: Mapping[str, float | date | str] | None
) -> dict[str, float]:
    """Limits in the user's units, with a last day for `makespan` turned into working days."""
    numbers: dict[str, float] = {}
    for name, given in (limits or {}).items():
        value = checked_limit(name, given)
        if isinstance(value, date):
            if name != "makespan" or not clock.dated:
                raise InputError(
                    f"limit {name}={value}: a date can limit only the makespan, "
                    "of a problem that has a 'start' setting"
                )
            if clock.end_step(value) <= 0:
                raise InputError(f"limit {name}={value}: the problem starts later than that")
            value = clock.end_step(value)
        numbers[name] = float(value)
    return numbers


def checked_limit(name: str, given: object) -> float | date:
    """A number or a date, which Python callers may also give as "5%" or "2027-09-30"."""
    if name not in OBJECTIVES:
        raise InputError(f"limit: {unknown_objective(name)}")
    value = given
    if isinstance(given, str):
        with suppress(ValueError):
            value = date.fromisoformat(given)
        with suppress(ValueError):
            value = float(given.removesuffix("%")) / (100 if given.endswith("%") else 1)
    if isinstance(value, date):
        return value
    if not isinstance(value, Real) or not math.isfinite(value) or value < 0:
        raise InputError(f"limit {name}={given}: give a number that is 0 or more")
    return float(value)
