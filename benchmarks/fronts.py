"""Whole fronts against the best known, and KOPE's proven optima."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from scipy.stats import qmc

import moschedule
from benchmarks.cases import best_front_of, problem_of
from benchmarks.peers.cpsat import BalanceModel, front_plans
from benchmarks.peers.nsga2 import nsga2_plans
from benchmarks.peers.paper import corrected_plans
from moschedule import Plan, Problem
from moschedule.decision.indicators import Yardstick
from moschedule.model.arrays import Floats
from moschedule.search.archive import nondominated

Rows = Iterator[dict[str, Any]]

SEEDS = range(5)
_CASES = {
    "kope": 10,
    "precast-30": 30,
    "precast-100": 30,
    "precast-1000": 120,
}
_ABLATIONS = {
    "no local search": {"local_search": False},
    "no balance repair": {"balance_repair": False},
}
_PROVEN = ((564, 0.1, 6.96), (600, 0.0, 9.62), (500, 0.05, 21.70))


def fronts(cores: int, scale: float) -> Rows:
    for case, seconds in _CASES.items():
        best = best_front_of(case)
        problem = moschedule.read(problem_of(case))
        for run, plans in _runs(problem, best, seconds * scale, cores):
            points = scored(problem, plans)
            balanced = points[points[:, 1] == 0, 2]
            yield {
                "case": case,
                "seconds": seconds * scale,
                **run,
                "hypervolume": round(Yardstick.of(best).hypervolume(points), 4),
                "plans": int(nondominated(points).sum()),
                "cheapest_balanced": balanced.min() if len(balanced) else None,
            }


def proven_optima(cores: int, scale: float) -> Rows:
    problem = moschedule.read(problem_of("kope"))
    model = BalanceModel(problem)
    for makespan, overload, optimum in _PROVEN:
        limits = {"makespan": makespan, "proximity": overload}
        runs = [
            (
                "moschedule",
                seed,
                moschedule.solve(
                    problem, limits=limits, seconds=5 * scale, seed=seed, workers=cores
                ).plans,
            )
            for seed in SEEDS
        ]
        for solver, seed, plans in (
            *runs,
            ("CP-SAT", 0, model.plans_under(makespan, overload, 5 * scale, cores)),
        ):
            points = scored(problem, plans)
            costs = points[(points[:, 0] <= makespan) & (points[:, 1] <= overload + 1e-9), 2]
            yield {
                **limits,
                "optimum": optimum,
                "solver": solver,
                "seed": seed,
                "cost": costs.min() if len(costs) else None,
            }


def scored(problem: Problem, plans: Iterable[Plan]) -> Floats:
    """By the plain evaluator. An invalid plan is a fault in its solver, and ends the benchmark."""
    rows = []
    for plan in plans:
        evaluation = moschedule.evaluate(problem, plan)
        if not evaluation.valid or any(
            evaluation.objectives[name] > limit for name, limit in problem.limits.items()
        ):
            raise AssertionError(f"an invalid plan for {problem.name}: {evaluation}")
        rows.append([evaluation.objectives[name] for name in problem.objectives])
    return np.array(rows, dtype=float).reshape(-1, len(problem.objectives))


def _runs(
    problem: Problem, best: Floats, seconds: float, cores: int
) -> Iterator[tuple[dict[str, Any], Iterable[Plan]]]:
    ours = [
        *(("moschedule", seed, {}) for seed in SEEDS),
        *((name, 0, off) for name, off in _ABLATIONS.items()),
    ]
    for solver, seed, settings in ours:
        result = moschedule.solve(problem, seconds=seconds, seed=seed, workers=cores, **settings)
        speed = round(result.effort.moves / result.effort.seconds)
        yield {"solver": solver, "seed": seed, "moves_per_second": speed}, result.plans
    yield {"solver": "stock NSGA-II", "seed": 0}, nsga2_plans(problem, seconds, cores)
    # These two peers are told where the best-known front lies, which moschedule is not.
    low, baseline = best.min(axis=0)[:2], best[best[:, 2].argmin(), :2]
    limits = [
        (baseline[0], baseline[1] / 2),
        *(low + (baseline - low) * qmc.Halton(2, scramble=False).random(60)[1:] ** 0.5),
    ]
    yield {"solver": "CP-SAT", "seed": 0}, front_plans(problem, limits, seconds, cores)
    yield (
        {"solver": "paper's correction", "seed": 0},
        corrected_plans(problem, best[:, 2].max(), seconds, cores),
    )
