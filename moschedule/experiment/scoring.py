"""Measures each run against the one reference front of its problem and scenario."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import moocore
import numpy as np

from moschedule.decision.indicators import Yardstick
from moschedule.experiment.cases import Case
from moschedule.experiment.outcomes import Outcome
from moschedule.model.arrays import EPSILON, Floats
from moschedule.model.evaluation import evaluate
from moschedule.model.objectives import OBJECTIVES

_MAIN = ("makespan", "proximity", "cost")


@dataclass(frozen=True, eq=False)
class Contest:
    """All runs of one case."""

    case: Case
    outcomes: list[Outcome]

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.case.objectives

    @cached_property
    def yardstick(self) -> Yardstick | None:
        points = self.points(self.objectives)
        return Yardstick.of(best_of(points), points) if len(points) else None

    def points(self, objectives: Collection[str]) -> Floats:
        """The plans of all runs."""
        return np.concatenate([outcome.front(objectives) for outcome in self.outcomes])

    def run_rows(self) -> list[dict[str, Any]]:
        yardstick, rows = self.yardstick, []
        for outcome in self.outcomes:
            front, effort = outcome.front(self.objectives), outcome.effort
            rows.append(
                self._row(outcome)
                | {
                    "hypervolume": yardstick.hypervolume(front) if yardstick else 0.0,
                    "igd_plus": yardstick.igd_plus(front) if yardstick else np.inf,
                    "plans": len(front),
                    "generations": effort.generations,
                    "seconds": effort.seconds,
                    "moves": effort.moves,
                    "version": outcome.version,
                    "status": outcome.status,
                    "reason": outcome.reason,
                    "folder": outcome.run.folder.as_posix(),
                }
            )
        return rows

    @cached_property
    def without_convergence(self) -> set[str]:
        """The variants that lack an objective, as snapshots hold a run's own objectives alone."""
        runs = (outcome.run for outcome in self.outcomes)
        return {run.variant for run in runs if len(run.objectives) < len(self.objectives)}

    def convergence_rows(self) -> list[dict[str, Any]]:
        rows = []
        for outcome in self.outcomes:
            own = outcome.run.objectives
            if not self.yardstick or outcome.run.variant in self.without_convergence:
                continue
            for entry in outcome.effort.history:
                front = np.reshape(entry.front, (-1, len(own)))
                volume = self.yardstick.hypervolume(front[:, list(map(own.index, self.objectives))])
                spent = {"generation": entry.generation, "seconds": entry.seconds}
                rows.append(self._row(outcome) | spent | {"hypervolume": volume})
        return rows

    def reference_rows(self) -> list[dict[str, Any]]:
        """The reference front, after the two corners that scale it."""
        if not (stick := self.yardstick):
            return []
        points = [
            ("low", stick.low),
            ("high", stick.high),
            *(("front", point) for point in stick.reference),
        ]
        return [
            self._names | {"role": role, **dict(zip(self.objectives, point.tolist(), strict=True))}
            for role, point in points
        ]

    @cached_property
    def scenario_row(self) -> dict[str, Any]:
        """In real units: the cheapest and the shortest balanced plan of any run."""
        problem = self.case.problem
        makespan, proximity, cost = self.points(_MAIN).T
        sources = [
            (outcome.run.folder, row + 1)
            for outcome in self.outcomes
            for row in range(len(outcome.scores))
        ]
        balanced = np.flatnonzero(proximity <= problem.tolerance + EPSILON)
        row = self._names | {
            "baseline_proximity": evaluate(problem).objectives["proximity"]
            if problem.has_baseline
            else None,
            "least_proximity": proximity.min() if len(proximity) else None,
        }
        orders = {
            "cheapest": ("cost", (makespan, cost)),
            "shortest": ("makespan", (cost, makespan)),
        }
        for kind, (name, keys) in orders.items():
            if name not in self.objectives:  # no run looked for it
                continue
            found: dict[str, Any] = {}
            if len(balanced):
                best = balanced[np.lexsort([key[balanced] for key in keys])[0]]
                found = {"cost": cost[best], "makespan": makespan[best]}
                found |= {"run": sources[best][0].as_posix(), "plan": sources[best][1]}
                if problem.clock.dated:
                    found["finish"] = problem.clock.show_end(int(makespan[best]))
            for column in ("cost", "makespan", *["finish"] * problem.clock.dated, "run", "plan"):
                row[f"{kind}_{column}"] = found.get(column)
        for name in (name for name in OBJECTIVES if name in self.objectives and name not in _MAIN):
            least = self.points([name])[balanced]
            row[f"least_balanced_{name}"] = least.min() if len(least) else None
        return row

    @property
    def _names(self) -> dict[str, Any]:
        return {"problem": self.case.name, "scenario": self.case.scenario}

    def _row(self, outcome: Outcome) -> dict[str, Any]:
        return self._names | {"variant": outcome.run.variant, "seed": outcome.run.settings["seed"]}


def best_of(points: Floats) -> Floats:
    return points[moocore.is_nondominated(points)] if len(points) else points
