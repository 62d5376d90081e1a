"""Stochastic hill climbing on the user's own functions, which the kernels cannot evaluate.

In each step the kernels make a random neighbour of the plan, and Python scores it by a randomly
weighted sum of the objectives. The neighbour replaces the plan unless it is worse.
"""

from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.search.kernels.annealing import CoolingSchedule, anneal
from moschedule.search.kernels.layout import TERMS, Table, Work
from moschedule.search.kernels.scoring import score
from moschedule.search.local_search.batches import no_candidates
from moschedule.search.local_search.subproblems import subproblem_for
from moschedule.search.pymoo_problem import NO_BOUND, SchedulingProblem


@dataclass(frozen=True)
class ClimbingParams:
    """The steps and the starting points of the hill climbers."""

    # A step makes up to this many moves, as several together can get past a plan that is worse.
    most_moves: int = 3
    # At this temperature the kernels accept every valid move.
    temperature: float = 1e30
    # Under a constraint, this share of the climbers may take a step that violates it more, and so
    # reach distant valid plans.
    lenient_share: float = 0.5
    # This share of the climbers starts from an archived plan. The others start from a child.
    archive_share: float = 0.7


_PARAMS = ClimbingParams()


def hill_climb(
    problem: SchedulingProblem, genomes: Ints, steps: int, rng: np.random.Generator
) -> Ints:
    """Returns the genomes after `steps` steps, each climbing under its own random weights.

    Under a user's constraint, the valid plans may lie far apart. So some climbers weigh the
    violation as one more objective, and can cross the invalid plans between them.
    """
    climbers, constrained = len(genomes), bool(problem.constraint_names)
    archive = problem.near_misses if constrained else problem.archive
    weights = rng.dirichlet(np.full(archive.values.shape[1], 0.5), climbers)
    lenient = constrained & (rng.random(climbers) < _PARAMS.lenient_share)
    if len(archive):
        weights /= np.where(extent := np.ptp(archive.values, axis=0), extent, 1)
        for row in np.flatnonzero(rng.random(climbers) < _PARAMS.archive_share):
            worth = archive.values @ weights[row]
            miss = archive.values[:, -1] * (constrained and not lenient[row])
            genomes[row] = problem.genome_of(archive.plans[np.lexsort((worth, miss))[0]])
    subproblem = subproblem_for(problem, np.full(TERMS, NO_BOUND), np.zeros(TERMS))

    def neighbour(work: Work, entry: tuple[Ints, int, int]) -> tuple[Floats, Table]:
        genome, work.tally["random"], moves = entry
        subproblem.impose(work, problem.units)
        score(problem.loaded(work, genome))
        cooling = CoolingSchedule(
            1,
            int(moves),
            len(work.jobs),
            _PARAMS.temperature,
            _PARAMS.temperature,
            1.0,
            1.0,
            1.0,
            settles=False,
        )
        anneal(work, no_candidates(problem), cooling)
        return problem.scored(work, placed := problem.placed(work)), placed

    def miss_and_worth(terms: Floats, plans: list[Table]) -> tuple[Floats, Floats]:
        scores = problem.record(terms, plans)
        values = np.column_stack([scores.values, scores.miss])[:, : weights.shape[1]]
        return np.where(lenient, 0, scores.miss), (values * weights).sum(axis=1)

    miss, worth = miss_and_worth(*problem.survey(genomes))
    for _ in range(steps):
        if problem.stopped:
            break
        draws = (
            rng.integers(2**63, size=climbers),
            rng.integers(1, _PARAMS.most_moves + 1, climbers),
        )
        met = problem.threads.map(
            neighbour, zip(genomes, *draws, strict=True), climbers, quick=True
        )
        new_miss, new_worth = miss_and_worth(
            np.array([terms for terms, _ in met]), [one for _, one in met]
        )
        for row in np.flatnonzero((new_miss < miss) | ((new_miss == miss) & (new_worth <= worth))):
            genomes[row] = problem.genome_of(met[row][1])
            miss[row], worth[row] = new_miss[row], new_worth[row]
    return genomes
