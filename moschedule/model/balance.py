"""Supply per interval, and the four measures of how far demand is from it."""

from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import DECIMALS, NONE, Bools, Floats
from moschedule.model.demand import demand_of
from moschedule.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Balance:
    """A plan's intervals. Two-dimensional arrays are by interval and part."""

    demand: Floats
    supply: Floats  # raised to what frozen jobs need: see `effective_supply`
    shortage: Floats  # pieces missing after stock is used
    proximity: Floats  # 0 where the interval does not count
    counted: Bools


def balance_of(problem: Problem, demand: Floats) -> Balance:
    supply = effective_supply(problem, len(demand))
    shortage = shortage_of(problem, demand, supply)
    counted = counted_intervals(problem, len(demand))
    proximity = np.where(counted, proximity_of(problem, demand, supply, shortage), 0.0)
    return Balance(demand, supply, shortage, proximity.round(DECIMALS), counted)


def factory_supply(problem: Problem, count: int) -> Floats:
    """What the factory makes, by interval and part."""
    supply = np.tile(part_column(problem, "supply"), (count, 1))
    column = {name: index for index, name in enumerate(problem.part_names)}
    for exception in problem.supply:
        if exception.interval < count:
            supply[exception.interval, column[exception.part]] = exception.supply
    supply[:1] *= problem.clock.first_share
    return supply


def effective_supply(problem: Problem, count: int) -> Floats:
    """The factory's supply, raised under `overload` to what frozen jobs alone need.

    No plan can mend that shortage, and as a maximum it would hide every gain elsewhere.
    """
    supply = factory_supply(problem, count)
    if problem.proximity != "overload" or not problem.columns.frozen.any():
        return supply
    return np.maximum(supply, frozen_demand(problem, count))


def frozen_demand(problem: Problem, count: int) -> Floats:
    columns = problem.columns
    return demand_of(problem, np.where(columns.frozen, columns.start, NONE), count)


def counted_intervals(problem: Problem, count: int) -> Bools:
    """Which intervals overlap the balancing span and end after the freeze."""
    edges = problem.clock.edges(count)
    counted = edges[1:] > max(problem.balance_from or 0, problem.freeze or 0)
    if problem.balance_to is not None:
        counted &= edges[:-1] < problem.balance_to
    return counted


def shortage_of(problem: Problem, demand: Floats, supply: Floats) -> Floats:
    """`max(0, -left)`, where `left = stock + c - x` and stock becomes `clip(left, 0, buffer)`."""
    left = supply - demand
    buffer = part_column(problem, "buffer")
    if buffer.any():
        for interval in range(1, len(left)):
            left[interval] += np.minimum(np.maximum(left[interval - 1], 0), buffer)
    return np.maximum(-left, 0)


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
