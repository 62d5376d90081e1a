"""Trade-offs between finishing early, balancing supply, and keeping to the agreed plan.

The names in `__all__` are the public interface. Each is imported on first use, so that a command
which needs neither Numba nor Plotly does not wait for them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from moschedule.model.errors import InputError, NoPlanError
    from moschedule.model.evaluation import Evaluation, evaluate
    from moschedule.model.plan import Plan
    from moschedule.model.problem import Problem
    from moschedule.model.result import Result

__version__ = "0.1.0"

_HOMES = {
    "Evaluation": "model.evaluation",
    "InputError": "model.errors",
    "NoPlanError": "model.errors",
    "Plan": "model.plan",
    "Problem": "model.problem",
    "Result": "model.result",
    "evaluate": "model.evaluation",
}

__all__ = [
    "Evaluation",
    "InputError",
    "NoPlanError",
    "Plan",
    "Problem",
    "Result",
    "evaluate",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'moschedule' has no attribute {name!r}")
    return getattr(import_module(f"moschedule.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
