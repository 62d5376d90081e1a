"""Whole fronts against the best known, and KOPE's proven optima."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import qmc

import moschedule
from benchmarks.cases import best_front_of, problem_of
from benchmarks.peers.cpsat import BalanceModel, front_plans
from benchmarks.peers.nsga2 import nsga2_plans
from benchmarks.peers.paper import corrected_plans
from benchmarks.synthetic import programme
from moschedule import Plan, Problem
from moschedule.decision.indicators import Yardstick
from moschedule.experiment.scoring import best_of
from moschedule.model.arrays import Floats
from moschedule.search.archive import nondominated

Rows = Iterator[dict[str, Any]]
Run = tuple[dict[str, Any], Floats]  # what ran, and its plans' objectives

SEEDS = range(5)
_HELD_OUT = "held-out"  # never used for tuning; its reference is the best of all runs here
_CASES = {
    "kope": 10,
    "precast-30": 30,
    "precast-100": 30,
    "precast-1000": 120,
    _HELD_OUT: 30,
}
_ABLATIONS = {
    "no local search": {"local_search": False},
    "no balance repair": {"balance_repair": False},
}
_PROVEN = ((564, 0.1, 6.96), (600, 0.0, 9.62), (500, 0.05, 21.70))


def fronts(cores: int, scale: float) -> Rows:
    for case, seconds in _CASES.items():
        held_out = case == _HELD_OUT
        problem = programme(200, 12, seed=1) if held_out else moschedule.read(problem_of(case))
        runs = list(_our_runs(problem, seconds * scale, cores))
        best = _best_of(runs) if held_out else best_front_of(case)
        runs += _peer_runs(problem, best, seconds * scale, cores)
        yardstick = Yardstick.of(_best_of(runs) if held_out else best)
        for run, points in runs:
            balanced = points[points[:, 1] == 0, 2]
            yield {
                "case": case,
                "seconds": seconds * scale,
                **run,
                "hypervolume": round(yardstick.hypervolume(points), 4),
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


def _best_of(runs: list[Run]) -> Floats:
    return best_of(np.concatenate([points for _, points in runs]))


def _our_runs(problem: Problem, seconds: float, cores: int) -> Iterator[Run]:
    ours = [
        *(("moschedule", seed, {}) for seed in SEEDS),
        *((name, 0, off) for name, off in _ABLATIONS.items()),
    ]
    for solver, seed, settings in ours:
        result = moschedule.solve(problem, seconds=seconds, seed=seed, workers=cores, **settings)
        speed = round(result.effort.moves / result.effort.seconds)
        run = {"solver": solver, "seed": seed, "moves_per_second": speed}
        yield run, scored(problem, result.plans)


def _peer_runs(problem: Problem, best: Floats, seconds: float, cores: int) -> Iterator[Run]:
    # The last two peers are told where the best-known front lies, which moschedule is not.
    low, baseline = best.min(axis=0)[:2], best[best[:, 2].argmin(), :2]
    limits = [
        (baseline[0], baseline[1] / 2),
        *(low + (baseline - low) * qmc.Halton(2, scramble=False).random(60)[1:] ** 0.5),
    ]
    peers = {
        "stock NSGA-II": partial(nsga2_plans, problem),
        "CP-SAT": partial(front_plans, problem, limits),
        "paper's correction": partial(corrected_plans, problem, best[:, 2].max()),
    }
    for solver, plans in peers.items():
        yield {"solver": solver, "seed": 0}, scored(problem, plans(seconds, cores))
