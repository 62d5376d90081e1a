"""A plan's demand beside supply, and the four measures of how far apart they are."""

from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import DECIMALS, Bools, Floats
from moschedule.model.demand import demand_of
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem

_ROUNDING_ERROR = 1e-10  # as a share of a part's supply: below what objectives are rounded to


@dataclass(frozen=True, eq=False)
class Balance:
    """A plan's intervals. Two-dimensional arrays are by interval and part."""

    demand: Floats
    supply: Floats  # what the factory makes
    delivered: Floats
    available: Floats  # those two, and the stock at the interval's start
    stock: Floats  # at its end
    frozen_shortage: Floats  # what the frozen jobs would lack on their own, which no plan can mend
    shortage: Floats  # the rest of what is missing
    proximity: Floats  # 0 where the interval does not count
    counted: Bools


def balance_of(plan: Plan, demand: Floats | None = None) -> Balance:
    """`demand` is the plan's, for a caller that has it already."""
    problem = plan.problem
    if demand is None:
        demand = demand_of(plan, problem.clock.intervals_until(plan.end.max()))
    count, yard = len(demand), problem.inflow.yard(demand)
    made, delivered = problem.inflow.made(count), problem.inflow.delivered(count)
    frozen = frozen_shortage_of(plan, count)
    shortage = shortfall(problem, demand, yard.available + frozen)
    counted = counted_intervals(problem, count)
    proximity = proximity_of(problem, demand, made + delivered, shortage)
    proximity = np.where(counted, proximity, 0.0).round(DECIMALS)
    return Balance(
        demand, made, delivered, yard.available, yard.stock, frozen, shortage, proximity, counted
    )


def frozen_shortage_of(plan: Plan, count: int) -> Floats:
    """It is left out of the objectives, since as a maximum it would hide every gain elsewhere."""
    problem = plan.problem
    if not problem.columns.frozen.any():
        return np.zeros((count, len(problem.parts)))
    demand = demand_of(plan.only(problem.columns.frozen), count)
    return shortfall(problem, demand, problem.inflow.yard(demand).available)


def shortfall(problem: Problem, demand: Floats, available: Floats) -> Floats:
    """Rounding error is no shortage, though a high price could make it look like one."""
    missing = demand - available
    return np.where(missing > _ROUNDING_ERROR * problem.inflow.scale, missing, 0.0)


def counted_intervals(problem: Problem, count: int) -> Bools:
    """Which intervals overlap the balancing span, and end after the freeze and the stock count."""
    edges = problem.clock.edges(count)
    counted = edges[1:] > max(problem.balance_from or 0, problem.freeze or 0)
    counted[: problem.stock_interval or 0] = False
    if problem.balance_to is not None:
        counted &= edges[:-1] < problem.balance_to
    return counted


def proximity_of(problem: Problem, demand: Floats, supply: Floats, shortage: Floats) -> Floats:
    """Each interval's proximity, for demand x, supply and deliveries c, scale C and weight w.

    overload:  max(w * shortage / C)
    multiset:  sum(abs(cumsum(x - c)))
    deviation: sum(w * abs(x - c)) / sum(w * C)
    mix:       sum(abs(x / sum(x) - C / sum(C))) / 2, and 0 for an empty interval
    """
    scale, weight = problem.inflow.scale, problem.inflow.weight
    if not problem.parts:
        return np.zeros(demand.shape[:-1])
    if problem.proximity == "overload":
        return (weight * shortage / scale).max(axis=-1)
    if problem.proximity == "multiset":
        return np.abs(np.cumsum(demand - supply, axis=-1)).sum(axis=-1)
    if problem.proximity == "deviation":
        return (weight * np.abs(demand - supply)).sum(axis=-1) / ((weight * scale).sum() or 1.0)
    total = demand.sum(axis=-1)
    used = total > empty_below(problem)
    shares = demand / np.where(used, total, 1.0)[..., None]
    return np.where(used, np.abs(shares - scale / scale.sum()).sum(axis=-1) / 2, 0.0)


def empty_below(problem: Problem) -> float:
    """A total demand this small is rounding error, not a mix."""
    return 1e-9 * float(problem.usage.amounts.max(initial=0))
