"""The plans that thinning must keep, as a planner will ask for them."""

from collections.abc import Callable
from functools import partial

import numpy as np

from moschedule.model.arrays import EPSILON, Bools, Floats, Ints
from moschedule.model.evaluation import evaluate
from moschedule.model.problem import Problem


def landmarks(problem: Problem) -> Callable[[Floats], Ints]:
    """A function from a front's values to the rows to keep, the most wanted first."""
    baseline = evaluate(problem).objectives if problem.has_baseline else {}
    return partial(_rows, problem.objectives, problem.tolerance, baseline)


def _rows(
    names: tuple[str, ...], tolerance: float, baseline: dict[str, float], values: Floats
) -> Ints:
    def within(name: str, bound: float | None) -> Bools:
        if name not in names or bound is None:
            return np.ones(len(values), dtype=np.bool_)
        return values[:, names.index(name)] <= bound + EPSILON

    def best(name: str, among: Bools) -> list[int]:
        if name not in names or not among.any():
            return []
        rows = np.flatnonzero(among)
        return [rows[np.lexsort((*values[rows].T[::-1], values[rows, names.index(name)]))[0]]]

    balanced, everything = within("proximity", tolerance), within("", None)
    rows = [
        *best("cost", balanced & within("makespan", baseline.get("makespan"))),
        *best("cost", balanced),
        *best("makespan", balanced),
        *(row for name in reversed(names) for row in best(name, everything)),
        *best("makespan", within("proximity", baseline.get("proximity"))),
    ]
    return np.array(list(dict.fromkeys(rows)), dtype=np.int64)
