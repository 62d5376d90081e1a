"""pymoo's algorithms, fitted with our operators."""

from math import comb
from typing import Any

import numpy as np
from pymoo.core.repair import NoRepair, Repair
from pymoo.operators.selection.tournament import TournamentSelection

from moschedule.model.arrays import Ints
from moschedule.search.repairs import (
    BalanceRepair,
    LocalSearch,
    RepairChain,
    RuleRepair,
    UndoRepair,
)
from moschedule.search.settings import Settings
from moschedule.search.variation import (
    CorrectionMutation,
    GenomeDuplicates,
    PlanSampling,
    SpliceCrossover,
)


def algorithm_for(settings: Settings, objectives: int) -> Any:
    options = {
        "pop_size": settings.population,
        "n_offsprings": settings.population // 2,
        "sampling": PlanSampling(),
        "crossover": SpliceCrossover(settings.crossover_rate),
        "mutation": CorrectionMutation(settings.mutation_rate),
        "repair": _repair(settings),
        "eliminate_duplicates": GenomeDuplicates(),
    }
    # With one objective there is no front to spread over, and all three are the same ranking.
    if settings.algorithm == "nsga2" or objectives == 1:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.operators.survival.rank_and_crowding import RankAndCrowding

        algorithm = NSGA2(survival=RankAndCrowding(), **options)
    elif settings.algorithm == "nsga3":
        from pymoo.algorithms.moo.nsga3 import NSGA3
        from pymoo.util.ref_dirs import get_reference_directions

        fitting = [
            parts
            for parts in range(1, settings.population)
            if comb(parts + objectives - 1, parts) <= settings.population
        ]
        directions = get_reference_directions(
            "das-dennis", objectives, n_partitions=max(fitting, default=0)
        )
        algorithm = NSGA3(directions, selection=TournamentSelection(_least_violation), **options)
    else:
        from pymoo.algorithms.moo.sms import SMSEMOA

        # pymoo's own scaling divides by the old population's range, which may be zero.
        algorithm = SMSEMOA(normalize=False, **options)
    algorithm.mating.n_max_iterations = 1  # a duplicate is not worth another local search
    return algorithm


def _repair(settings: Settings) -> Repair:
    chosen = (
        (settings.rule_repair, RuleRepair()),
        (settings.balance_repair, BalanceRepair()),
        (settings.local_search, LocalSearch(settings.moves)),
        (settings.undo_repair, UndoRepair()),
    )
    return RepairChain(NoRepair(), *(repair for wanted, repair in chosen if wanted))


def _least_violation(pop: Any, pairs: Ints, **_: Any) -> Ints:
    """pymoo's tournament for NSGA-III breaks ties unseeded. The pairs are random already."""
    violation = pop.get("CV")[:, 0]
    return np.where(violation[pairs[:, 0]] <= violation[pairs[:, 1]], pairs[:, 0], pairs[:, 1])[
        :, None
    ]
