"""How long `stress` takes, and whether a plan searched under delays holds better than a margin."""

import time
from dataclasses import replace
from typing import Any

import moschedule
from benchmarks.cases import problem_of
from benchmarks.fronts import Rows
from benchmarks.synthetic import programme
from moschedule import NoPlanError, Plan, Problem

_SAMPLES = 1000
_CASES = ("kope", "precast-30", "precast-100")
_HELD_OUT = 50, 7, 2515  # No tuning has seen the programme of these jobs, parts and seed.
_SHARES_OF_SUPPLY = (0.95, 0.9, 0.85)
_SECONDS = 10  # for each of the two searches


def stress_time(cores: int, scale: float) -> Rows:
    samples = max(round(_SAMPLES * scale), 1)
    for case in (*_CASES, "precast-1000"):
        problem, began = moschedule.read(problem_of(case)), time.perf_counter()
        named = len(moschedule.stress(problem, samples=samples).jobs)
        seconds = round(time.perf_counter() - began, 2)
        yield {"case": case, "samples": samples, "jobs_named": named, "seconds": seconds}


def plans_that_hold(cores: int, scale: float) -> Rows:
    """The rival is the cheapest plan that is balanced against a share of the supply.

    Ours is the least `expected_shortage` at no more cost, found in the same time. Both then meet
    the same fresh delays, which neither search has seen.
    """
    effort = {"seconds": _SECONDS * scale, "workers": cores}
    problems = {case: moschedule.read(problem_of(case)) for case in _CASES}
    for case, problem in (problems | {"held out": programme(*_HELD_OUT)}).items():
        for share in _SHARES_OF_SUPPLY:
            row: dict[str, Any] = {"case": case, "share_of_supply": share}
            try:
                rival = moschedule.solve(
                    _reduced(problem, share), objectives=["cost"], limits={"proximity": 0}, **effort
                )
            except NoPlanError:
                yield row  # there is no cost to match
                continue
            limits = {"cost": rival.values[0]["cost"]}
            ours = moschedule.solve(
                problem, objectives=["expected_shortage"], limits=limits, **effort
            )
            row |= _fresh("margin", problem, rival.plan(1)) | _fresh("held", problem, ours.plan(1))
            yield row | {
                "held_on_its_sample": round(ours.values[0]["expected_shortage"], 2),
                "percent_less": _percent_less(row["held_shortage"], row["margin_shortage"]),
            }


def _reduced(problem: Problem, share: float) -> Problem:
    return replace(
        problem,
        parts=tuple(replace(part, supply=share * part.supply) for part in problem.parts),
        supply=tuple(replace(row, supply=share * row.supply) for row in problem.supply),
    )


def _fresh(name: str, problem: Problem, plan: Plan) -> dict[str, float]:
    planned = moschedule.evaluate(problem, plan)
    if not planned.valid:
        raise AssertionError(f"an invalid plan for {problem.name}: {planned}")
    found = moschedule.stress(problem, plan, samples=_SAMPLES)
    return {
        f"{name}_cost": planned.objectives["cost"],
        f"{name}_makespan": planned.objectives["makespan"],
        f"{name}_shortage": round(found.total_shortage["mean"], 2),
        f"{name}_worst_shortage": round(found.proximity["mean"], 4),
    }


def _percent_less(ours: float, theirs: float) -> float | None:
    return round(100 * (1 - ours / theirs), 1) if theirs else None
