"""What `prove` shows of a balanced plan, beside the linear bound that leaves teams out."""

from time import perf_counter

import moschedule
from benchmarks.cases import problem_of
from benchmarks.fronts import Rows

_SOLVING, _PROVING = 10, 30  # seconds
# By a separate programme with no teams, for plans that end within 1.3 times the baseline.
_LINEAR_BOUNDS = {
    "kope": 8.36,
    "precast-30": 41.9,
    "precast-100": 141.5,
    "mixed-60": 111.3,
    "mixed-200": 142.4,
    "precast-year": None,
}


def proofs(cores: int, scale: float) -> Rows:
    """KOPE's suggested plan, and the best balanced plan of each other case."""
    for case, linear_bound in _LINEAR_BOUNDS.items():
        problem = moschedule.read(problem_of(case))
        result = moschedule.solve(problem, seconds=_SOLVING * scale, workers=cores)
        least = {"proximity": result.front["proximity"].min()}
        choice = moschedule.pick(result, limits=least, minimize=None if case == "kope" else "cost")
        began = perf_counter()
        proof = moschedule.prove(result, choice, seconds=_PROVING * scale)
        yield {
            "case": case,
            "makespan": choice.objectives["makespan"],
            "proximity": choice.objectives["proximity"],
            "cost": proof.cost,
            "bound": round(proof.bound, 4),
            "linear_bound": linear_bound,
            "status": proof.status,
            "cheaper": proof.cheaper and round(proof.cheaper.correction_costs.sum(), 4),
            "seconds": round(perf_counter() - began, 1),
        }
