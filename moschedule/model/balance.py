"""Supply per interval, and the four measures of how far demand is from it."""

from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import DECIMALS, EPSILON, NONE, Bools, Floats
from moschedule.model.demand import demand_of
from moschedule.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Balance:
    """A plan's intervals. Two-dimensional arrays are by interval and part."""

    demand: Floats
    supply: Floats  # what the factory makes
    available: Floats  # that, and the stock at the interval's start
    shortage: Floats  # pieces missing after stock, and the allowance for frozen jobs, are used
    proximity: Floats  # 0 where the interval does not count
    counted: Bools
    has_allowance: bool  # `effective_supply` is raised in an interval that counts

    @property
    def frozen_shortage(self) -> Floats:
        """The missing pieces that the allowance covers. With `shortage`, all that are missing."""
        return np.maximum(self.demand - self.available - self.shortage, 0)


def balance_of(problem: Problem, demand: Floats) -> Balance:
    supply = factory_supply(problem, len(demand))
    raised = effective_supply(problem, supply)
    available = _with_stock(problem, demand, supply)
    allowed = _with_stock(problem, demand, raised) if (raised > supply).any() else available
    shortage = np.maximum(demand - allowed, 0)
    counted = counted_intervals(problem, len(demand))
    proximity = np.where(counted, proximity_of(problem, demand, supply, shortage), 0.0)
    has_allowance = bool(((raised - supply)[counted] > EPSILON).any())
    return Balance(
        demand, supply, available, shortage, proximity.round(DECIMALS), counted, has_allowance
    )


def factory_supply(problem: Problem, count: int) -> Floats:
    """What the factory makes, by interval and part."""
    supply = np.tile(part_column(problem, "supply"), (count, 1))
    column = {name: index for index, name in enumerate(problem.part_names)}
    for exception in problem.supply:
        if exception.interval < count:
            supply[exception.interval, column[exception.part]] = exception.supply
    supply[:1] *= problem.clock.first_share
    return supply


def effective_supply(problem: Problem, supply: Floats) -> Floats:
    """The factory's `supply`, raised under `overload` to what frozen jobs alone need.

    No plan can mend that shortage, and as a maximum it would hide every gain elsewhere.
    """
    columns = problem.columns
    if problem.proximity != "overload" or not columns.frozen.any():
        return supply
    begun = np.where(columns.frozen, columns.start, NONE)
    return np.maximum(supply, demand_of(problem, begun, len(supply)))


def counted_intervals(problem: Problem, count: int) -> Bools:
    """Which intervals overlap the balancing span and end after the freeze."""
    edges = problem.clock.edges(count)
    counted = edges[1:] > max(problem.balance_from or 0, problem.freeze or 0)
    if problem.balance_to is not None:
        counted &= edges[:-1] < problem.balance_to
    return counted


def _with_stock(problem: Problem, demand: Floats, supply: Floats) -> Floats:
    """`stock + c`, where stock starts at 0 and goes on as `clip(stock + c - x, 0, buffer)`."""
    available, buffer = supply.copy(), part_column(problem, "buffer")
    for interval in range(len(available) - 1 if buffer.any() else 0):
        left = available[interval] - demand[interval]
        available[interval + 1] += np.minimum(np.maximum(left, 0), buffer)
    return available


def proximity_of(problem: Problem, demand: Floats, supply: Floats, shortage: Floats) -> Floats:
    """Each interval's proximity, for demand x, supply c, usual supply C and weight w.

    overload:  max(w * shortage / C)
    multiset:  sum(abs(cumsum(x - c)))
    deviation: sum(w * abs(x - c)) / sum(w * C)
    mix:       sum(abs(x / sum(x) - C / sum(C))) / 2, and 0 for an empty interval
    """
    usual, weight = part_column(problem, "supply"), part_column(problem, "weight")
    if not problem.parts:
        return np.zeros(len(demand))
    if problem.proximity == "overload":
        return (weight * shortage / usual).max(axis=1)
    if problem.proximity == "multiset":
        return np.abs(np.cumsum(demand - supply, axis=1)).sum(axis=1)
    if problem.proximity == "deviation":
        return (weight * np.abs(demand - supply)).sum(axis=1) / ((weight * usual).sum() or 1.0)
    total = demand.sum(axis=1)
    used = total > empty_below(problem)
    shares = demand / np.where(used, total, 1.0)[:, None]
    return np.where(used, np.abs(shares - usual / usual.sum()).sum(axis=1) / 2, 0.0)


def empty_below(problem: Problem) -> float:
    """A total demand this small is rounding error, not a mix."""
    return 1e-9 * float(problem.usage.amounts.max(initial=0))


def part_column(problem: Problem, name: str) -> Floats:
    return np.array([getattr(part, name) for part in problem.parts], dtype=np.float64)
