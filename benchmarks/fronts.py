"""Whole fronts and their cheapest balanced plan, beside the peers; and KOPE's proven optima."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.stats import qmc

import moschedule
from benchmarks.cases import best_front_of, problem_of
from benchmarks.instances import unlevelled
from benchmarks.peers.cpsat import BalanceModel, balanced_plans, front_plans, levelled_plans
from benchmarks.peers.nsga2 import nsga2_on_our_genome, nsga2_plans
from benchmarks.peers.paper import corrected_plans
from benchmarks.synthetic import programme
from moschedule import Plan, Problem
from moschedule.decision.indicators import Yardstick
from moschedule.model.arrays import EPSILON, Floats
from moschedule.search import RepairChain, RuleRepair
from moschedule.search.archive import nondominated
from moschedule.search.balancing import scheduler

Rows = Iterator[dict[str, Any]]
Peer = Callable[[Problem, float, int], list[Plan]]  # of a problem, seconds and cores

SEEDS = range(5)
_GENERATED = {"mixed-120": (120, 10, 7)}  # These are the arguments of `programme`.
# These programmes were made after the search was tuned. Their many parts make most jobs wait.
_HELD_OUT, _HELD_OUT_SECONDS = ((70, 18, 2512), (110, 14, 2513), (150, 24, 2514)), 10
_NSGA2, _ON_OUR_GENOME = {"stock NSGA-II": nsga2_plans}, {"stock NSGA-II": nsga2_on_our_genome}
_BOTH = _NSGA2 | {"CP-SAT, balanced": balanced_plans}
_ABLATIONS: dict[str, dict[str, Any]] = {
    "no balance repair": {"balance_repair": False},
    "no local search": {"local_search": False},
    "no undo repair": {"undo_repair": False},
    "with rule repair": {"repair": RepairChain(RuleRepair(), RepairChain())},
}
_LEVELLING, _LEVELLING_SECONDS = ("j605_1", "j6025_1", "j1201_1", "j12026_1"), 20
_PROVEN = ((564, 0.1, 6.96), (600, 0.0, 9.62), (500, 0.05, 21.70))


class _Trial(NamedTuple):
    case: str
    seconds: float
    peers: dict[str, Peer]  # where a best front is known, two more join them
    ablated: bool = False


_TRIALS = (
    _Trial("kope", 1, {}),
    _Trial("kope", 10, _BOTH),
    _Trial("precast-30", 10, _BOTH, ablated=True),
    _Trial("precast-30", 30, {}),
    _Trial("precast-100", 30, _BOTH, ablated=True),
    _Trial("precast-1000", 120, _NSGA2),
    _Trial("mixed-60", 30, _BOTH),
    _Trial("mixed-200", 30, _BOTH),
    _Trial("mixed-120", 15, _BOTH),
    _Trial("precast-year", 10, _ON_OUR_GENOME, ablated=True),
    _Trial("transmission", 10, _ON_OUR_GENOME),
)


def fronts(cores: int, scale: float) -> Rows:
    for trial in _TRIALS:
        if trial.case in _GENERATED:
            problem = programme(*_GENERATED[trial.case])
        else:
            problem = moschedule.read(problem_of(trial.case))
        yield from _compared(problem, trial, cores, scale)


def held_out(cores: int, scale: float) -> Rows:
    """Yield figures for programmes that no tuning has seen, with and without beam search."""
    seconds = _HELD_OUT_SECONDS * scale
    for jobs, parts, seed in _HELD_OUT:
        problem = programme(jobs, parts, seed)
        for solver in ("moschedule", "no beam search"):
            suits = scheduler.suits_beam_search if solver == "moschedule" else lambda *_: False
            with patch.object(scheduler, "suits_beam_search", suits):
                for run in SEEDS[:3]:
                    found = moschedule.solve(problem, seconds=seconds, seed=run, workers=cores)
                    case = {"case": f"{jobs} jobs, {parts} parts", "solver": solver, "seed": run}
                    costs = balanced_costs(problem, scored(problem, found.plans))
                    yield case | {"cheapest_balanced": costs.min() if len(costs) else None}


def levelling(cores: int, scale: float, data: Path) -> Rows:
    for name in _LEVELLING:
        trial = _Trial(name, _LEVELLING_SECONDS, _ON_OUR_GENOME | {"CP-SAT": levelled_plans})
        yield from _compared(unlevelled(data / "psplib" / f"{name}.sm"), trial, cores, scale)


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


def balanced_costs(problem: Problem, points: Floats) -> Floats:
    """Return the costs of the balanced ones among rows of makespan, proximity and cost."""
    return points[points[:, 1] <= problem.tolerance + EPSILON, 2]


def _compared(problem: Problem, trial: _Trial, cores: int, scale: float) -> Rows:
    seconds, best = trial.seconds * scale, best_front_of(trial.case)

    def row(solver: str, seed: int, plans: Iterable[Plan]) -> dict[str, Any]:
        points = scored(problem, plans)
        points = points[nondominated(points)] if len(points) else points
        costs = balanced_costs(problem, points)
        share = None if best is None else round(Yardstick.of(best).hypervolume(points), 4)
        return {
            "case": trial.case,
            "seconds": seconds,
            "solver": solver,
            "seed": seed,
            "cheapest_balanced": costs.min() if len(costs) else None,
            "balanced_plans": len(costs),
            "hypervolume": share,
            "plans": len(points),
        }

    ours = [("moschedule", seed, {}) for seed in SEEDS]
    ours += [(name, 0, settings) for name, settings in _ABLATIONS.items() if trial.ablated]
    for solver, seed, settings in ours:
        result = moschedule.solve(problem, seconds=seconds, seed=seed, workers=cores, **settings)
        speed = round(result.effort.moves / result.effort.seconds)
        yield row(solver, seed, result.plans) | {"moves_per_second": speed}
    peers = trial.peers | (_front_peers(best) if trial.peers and best is not None else {})
    for solver, peer in peers.items():
        yield row(solver, 0, peer(problem, seconds, cores))


def _front_peers(best: Floats) -> dict[str, Peer]:
    """These are told where the best-known front lies, which moschedule is not."""
    low, baseline = best.min(axis=0)[:2], best[best[:, 2].argmin(), :2]
    limits = [
        (baseline[0], baseline[1] / 2),
        *(low + (baseline - low) * qmc.Halton(2, scramble=False).random(60)[1:] ** 0.5),
    ]
    return {
        "CP-SAT, front": partial(front_plans, limits),
        "paper's correction": partial(corrected_plans, best[:, 2].max()),
    }
