"""Upper limits on objectives, as `solve` and `pick` take them."""

import math
from collections.abc import Mapping
from datetime import date
from numbers import Real

from moschedule.model.clock import Clock
from moschedule.model.errors import InputError
from moschedule.model.problem import OBJECTIVES, unknown_objective


def numeric_limits(clock: Clock, limits: Mapping[str, float | date] | None) -> dict[str, float]:
    """Limits in the user's units, with a last day for `makespan` turned into working days."""
    numbers: dict[str, float] = {}
    for name, value in (limits or {}).items():
        if name not in OBJECTIVES:
            raise InputError(f"limit: {unknown_objective(name)}")
        if isinstance(value, date):
            if name != "makespan" or not clock.dated:
                raise InputError(
                    f"limit {name}={value}: a date can limit only the makespan, "
                    "of a problem that has a 'start' setting"
                )
            if clock.end_step(value) <= 0:
                raise InputError(f"limit {name}={value}: the problem starts later than that")
            value = clock.end_step(value)
        if not isinstance(value, Real) or not math.isfinite(value) or value < 0:
            raise InputError(f"limit {name}={value}: give a number that is 0 or more")
        numbers[name] = float(value)
    return numbers
