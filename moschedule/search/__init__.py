"""The pymoo problem, its operators and `solve`."""

from typing import TYPE_CHECKING

from moschedule.lazy import lazy_names

if TYPE_CHECKING:
    from moschedule.search.pymoo_problem import SchedulingProblem
    from moschedule.search.repairs import (
        BalanceRepair,
        LocalSearch,
        RepairChain,
        RuleRepair,
        UndoRepair,
    )
    from moschedule.search.variation import (
        CorrectionMutation,
        GenomeDuplicates,
        PlanSampling,
        SpliceCrossover,
    )

__all__ = [
    "BalanceRepair",
    "CorrectionMutation",
    "GenomeDuplicates",
    "LocalSearch",
    "PlanSampling",
    "RepairChain",
    "RuleRepair",
    "SchedulingProblem",
    "SpliceCrossover",
    "UndoRepair",
]

__getattr__ = lazy_names(
    __name__,
    {
        "BalanceRepair": "repairs",
        "CorrectionMutation": "variation",
        "GenomeDuplicates": "variation",
        "LocalSearch": "repairs",
        "PlanSampling": "variation",
        "RepairChain": "repairs",
        "RuleRepair": "repairs",
        "SchedulingProblem": "pymoo_problem",
        "SpliceCrossover": "variation",
        "UndoRepair": "repairs",
    },
)


def __dir__() -> list[str]:
    return __all__
