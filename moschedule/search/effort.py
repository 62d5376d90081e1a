"""How long and how hot a child's local search is. Heat and pressure are in ordinary moves."""

import numpy as np

from moschedule.model.plan import Plan
from moschedule.search.kernels.annealing import Cooling
from moschedule.search.kernels.packing import Packing
from moschedule.search.pymoo_problem import SchedulingProblem

_MOVES_PER_JOB = 800
_SHORTEST_ROUND = 12_000
_PLACEMENTS = 20_000  # jobs that packing places, per child
_COLD = 1e-9


def usual_moves(problem: SchedulingProblem) -> int:
    jobs, scenarios = len(problem.problem.jobs), problem.instance.setup["scenarios"]
    moves = min(max(_MOVES_PER_JOB * jobs, min(_SHORTEST_ROUND, 1500 * jobs)), 1_000_000)
    return int(moves / (1 + scenarios / 4))


def shortening(jobs: int, moves: int | None) -> Packing:
    return Packing(moves or _PLACEMENTS, True, 0.43, 0.43, 6, 0, np.inf)


def annealing(plan: Plan, moves: int, whole: bool, rng: np.random.Generator) -> Cooling:
    """One round over the `whole` plan, or several over three times as many jobs as run at once.

    A lower cap on proximity calls for the whole, as it bites everywhere at once. The heat and the
    first pressure are drawn afresh each time, since no one value suits every problem.
    """
    jobs = len(plan.start)
    at_once = plan.problem.timing.usual_work.sum() / max(plan.end.max() - plan.start.min(), 1)
    focus = jobs if whole else int(min(max(100, 3 * at_once), jobs))
    rounds = max(1, moves // max(_MOVES_PER_JOB * focus, _SHORTEST_ROUND))
    hottest = 0.6 * (30 / focus) ** 0.35  # many jobs take longer to settle once stirred
    heat, pressure = hottest * 4 ** -rng.random(), 10 ** -rng.random()
    if rng.random() < min(0.35, 4 / focus):  # a small plan can be melted, to leave a deep valley
        heat, pressure = hottest * rng.uniform(3, 10), 5 * pressure
    return Cooling(rounds, moves // rounds, focus, heat, 0.07 * hottest, pressure, 50.0, 500.0)


def descent(jobs: int) -> Cooling:
    """Takes only moves that help, the cheap ones first."""
    return Cooling(1, 50 * jobs, jobs, _COLD, _COLD, 0.3, 30.0, 300.0)


def undoing(jobs: int) -> Cooling:
    """Three sweeps back towards the baseline, in which no cap may be exceeded."""
    return Cooling(1, 12 * jobs, jobs, _COLD, _COLD, 1e9, 1e9, 1e10, undoing=True)
