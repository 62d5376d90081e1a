"""Splits a scope whose bound is not yet met into smaller ones that together hold its plans."""

from collections import defaultdict

import numpy as np

from moschedule.model.arrays import NEVER
from moschedule.proof.master import Solution
from moschedule.proof.rows import Column
from moschedule.proof.windows import Scope, Window, Windows, members, not_empty, team_set

Split = tuple[int, list[Windows]]  # a job, and its windows in each scope, the likeliest first


def split_shared(scope: Scope, solution: Solution) -> Split | None:
    """Parts the starts, or else the ways, of one of the jobs that are shared among several."""
    used = defaultdict(list)
    for column, share in zip(solution.columns, solution.shares.tolist(), strict=True):
        used[column.way.job].append((column, share))
    spreads = {job: _spread(parts) for job, parts in used.items() if len(parts) > 1}
    if not spreads:
        return None

    def promise(job: int) -> tuple[float, float]:
        """The bound rises most where a job is spread widely, and pays much for its rows."""
        paid = solution.job_prices[job] - sum(column.cost * share for column, share in used[job])
        return spreads[job][0] * max(paid, 0), spreads[job][0]

    job = max(spreads, key=promise)
    (spread, middle), (main, _) = spreads[job], max(used[job], key=lambda part: part[1])
    if spread:
        return job, _at(scope[job], middle)[:: 1 if main.start <= middle else -1]
    return job, _apart(scope[job], next(one for one in scope[job] if one.way == main.way))


def split_teams(scope: Scope, column: Column) -> Split:
    """Halves the teams of a way, where the jobs' starts are whole but could not be staffed."""
    windows, way = scope[column.way.job], column.way
    window = next(one for one in windows if one.way == way)
    half = team_set(members(way.teams)[::2])
    first, second = (
        window._replace(way=way._replace(teams=one)) for one in (half, way.teams - half)
    )
    return way.job, [(first,), tuple(second if one is window else one for one in windows)]


def split_any(scope: Scope, columns: list[Column]) -> Split | None:
    """Where a rule that the rows leave out is broken. None if the scope holds just one plan."""
    used = {column.way.job: column.start for column in columns}
    for job, windows in scope.items():
        first, last = min(one.first for one in windows), max(one.last for one in windows)
        if first < last:
            return job, _at(windows, min(used.get(job, first), last - 1))
    for job, windows in scope.items():
        if len(windows) > 1:
            return job, _apart(windows, windows[0])
    pooled = (column for column in columns if column.way.teams.bit_count() > 1)
    return next((split_teams(scope, column) for column in pooled), None)


def _spread(parts: list[tuple[Column, float]]) -> tuple[float, int]:
    """How far a job's starts lie from their mean, on average, and the last step up to that mean."""
    starts = np.array([column.start for column, _ in parts])
    if starts.min() == starts.max():
        return 0.0, 0
    shares = np.array([share for _, share in parts])
    mean = starts @ shares / shares.sum()
    return float(abs(starts - mean) @ shares), int(np.clip(mean, starts.min(), starts.max() - 1))


def _at(windows: Windows, middle: int) -> list[Windows]:
    sides = (0, middle), (middle + 1, NEVER)
    return [not_empty(window.within(*side) for window in windows) for side in sides]


def _apart(windows: Windows, window: Window) -> list[Windows]:
    return [(window,), tuple(other for other in windows if other is not window)]
