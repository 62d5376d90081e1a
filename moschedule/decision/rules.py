"""Which plan each kind of choice leads to. Plans are rows of the result, counted from 0."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from moschedule.model.arrays import EPSILON
from moschedule.model.result import Result


@dataclass(frozen=True)
class Candidates:
    result: Result
    rows: list[int]
    narrowed: str = ""  # "", "tolerance" or "baseline"

    def at_most(self, name: str, bound: float, narrowed: str = "") -> "Candidates":
        rows = [row for row in self.rows if self.result.values[row][name] <= bound + EPSILON]
        return Candidates(self.result, rows, narrowed or self.narrowed)

    def least(self, name: str) -> int:
        return self._best(lambda row: self.result.values[row][name])

    def compromise(self, weights: Mapping[str, float]) -> int:
        """The smallest `max(w * f) + 0.001 * sum(w * f)`, with each `f` scaled to 0..1."""
        values, ranges = self.result.values, self._ranges()

        def regret(row: int) -> float:
            terms = [
                weights.get(name, 1.0) * ((values[row][name] - low) / span)
                for name, low, span in ranges
            ]
            return _rounded(max(terms) + 0.001 * sum(terms))

        return self._best(regret)

    def balanced(self) -> "Candidates":
        return self.at_most("proximity", self.result.problem.tolerance, "tolerance")

    def on_time_and_balanced(self) -> "Candidates":
        baseline = self.result.baseline
        return self.balanced().at_most(
            "makespan", baseline.objectives["makespan"] if baseline else -1
        )

    def smallest_fix(self) -> int:
        return self.balanced().least("cost") if self.balanced().rows else self.least("proximity")

    def nearest_to(self, limits: Mapping[str, float]) -> int:
        """The plan that exceeds the limits least, each as a share of its objective's range."""
        values = self.result.values
        spans = {name: self._range(name)[1] for name in limits}
        return self._best(
            lambda row: _rounded(
                sum(max(values[row][name] - limits[name], 0) / spans[name] for name in limits)
            )
        )

    def _ranges(self) -> list[tuple[str, float, float]]:
        return [(name, *self._range(name)) for name in self.result.objectives]

    def _range(self, name: str) -> tuple[float, float]:
        column = [self.result.values[row][name] for row in self.rows]
        return min(column), (max(column) - min(column)) or 1.0

    def _best(self, score: Callable[[int], float]) -> int:
        """Ties go to the better value of each objective in turn."""
        values, names = self.result.values, self.result.objectives
        return min(self.rows, key=lambda row: (score(row), *(values[row][name] for name in names)))


def candidates(result: Result, limits: Mapping[str, float], proximity_is_said: bool) -> Candidates:
    found = Candidates(result, list(range(len(result))))
    for name, bound in limits.items():
        found = found.at_most(name, bound)
    if proximity_is_said or not result.problem.parts:
        return found
    narrower = found.balanced()
    if not narrower.rows and result.baseline:
        narrower = found.at_most("proximity", result.baseline.objectives["proximity"], "baseline")
    return narrower if narrower.rows else found


def _rounded(score: float) -> float:
    return math.floor(score * 1e9 + 0.5)  # as the page rounds, so that both break ties alike
