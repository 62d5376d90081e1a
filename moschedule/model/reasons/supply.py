"""What undoing changes does to the balance with supply, from the demand of those jobs alone."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import DECIMALS, EPSILON, NONE, Floats, Ints
from moschedule.model.balance import balance_of, proximity_of
from moschedule.model.demand import demand_of, overlaps
from moschedule.model.plan import Plan
from moschedule.model.wording import in_interval, number, shown

_MOST_CELLS = 500_000  # of groups by intervals by parts, at a time: 4 MB a table
_NOISE = 1e-6  # pieces; adding and taking away a job's demand leaves rounding errors


class _Rows(NamedTuple):
    """The intervals in which undoing a group makes a difference, sorted by group."""

    group: Ints
    interval: Ints
    demand: Floats  # by row and part
    shortage: Floats


class SupplyLosses:
    def __init__(self, plan: Plan, undone: Plan) -> None:
        self._plan, self._undone, self._problem = plan, undone, plan.problem
        clock = plan.problem.clock
        self._count = clock.intervals_until(max(plan.end.max(), undone.end.max()))
        self._edges = clock.edges(self._count)
        self._balance = balance_of(plan, demand_of(plan, self._count))
        self._worst = self._balance.proximity[self._edges[:-1] < plan.end.max()].max(initial=0)

    def of(self, groups: Sequence[Sequence[int]], finishes: Ints) -> list[str]:
        """For each group of jobs, a clause such as "beams would run short by 4 in ...", or "".

        `finishes` are the plan's with each group undone, since only intervals up to it count.
        """
        rows, before = self._rows(groups), self._balance
        supply = (before.supply + before.delivered)[rows.interval]
        proximity = proximity_of(self._problem, rows.demand, supply, rows.shortage).round(DECIMALS)
        more = (rows.shortage - before.shortage[rows.interval]) * self._problem.inflow.price
        more *= before.counted[rows.interval, None]
        bounds = rows.group.searchsorted(np.arange(len(groups) + 1))

        clauses = []
        for finish, first, last in zip(finishes, bounds[:-1], bounds[1:], strict=True):
            intervals, by_interval = rows.interval[first:last], before.proximity.copy()
            by_interval[intervals] = proximity[first:last]
            by_interval *= before.counted & (self._edges[:-1] < finish)
            worst, clause = int(by_interval.argmax()), ""
            if by_interval[worst] > self._worst + 2 * EPSILON:  # either may be rounded
                row = first + np.flatnonzero(intervals == worst)
                clause = self._imbalance(rows, row, worst, by_interval[worst])
            elif more[first:last].sum() > _NOISE * self._problem.inflow.price.max():
                at, part = divmod(int(more[first:last].argmax()), more.shape[1])
                clause = self._short(intervals[at], part, rows.shortage[first + at, part])
            clauses.append(clause)
        return clauses

    def _imbalance(self, rows: _Rows, row: Ints, interval: int, proximity: float) -> str:
        """`row` is empty for an interval that only the later finish brings in."""
        problem, before = self._problem, self._balance
        if problem.proximity == "overload":
            shortage = rows.shortage[row[0]]
            part = int((shortage * problem.inflow.weight / problem.inflow.scale).argmax())
            return self._short(interval, part, shortage[part])
        demand = rows.demand[row[0]] if len(row) else before.demand[interval]
        supply = before.supply[interval] + before.delivered[interval]
        if problem.proximity == "mix":
            supply = problem.inflow.scale / problem.inflow.scale.sum() * demand.sum()
        weight = problem.inflow.weight if problem.proximity == "deviation" else 1
        part = int((weight * np.abs(demand - supply)).argmax())
        return (
            f"the worst imbalance would be {shown(problem, 'proximity', proximity)}, not "
            f"{shown(problem, 'proximity', self._worst)}, with too "
            f"{'much' if demand[part] > supply[part] else 'little'} use of "
            f"{problem.part_names[part]} {in_interval(problem.clock, interval)}"
        )

    def _short(self, interval: int, part: int, pieces: float) -> str:
        already = self._balance.shortage[interval, part]
        amount = number(pieces, 1) + (f", not {number(already, 1)}," if already > _NOISE else "")
        when = in_interval(self._problem.clock, int(interval))
        return f"{self._problem.part_names[part]} would run short by {amount} {when}"

    def _rows(self, groups: Sequence[Sequence[int]]) -> _Rows:
        before = self._balance
        group, interval, change = self._changes_in_demand(groups)
        if self._problem.inflow.is_stored:
            chunks = self._through_the_yard(len(groups), group, interval, change)
            group, interval, demand, available = map(np.concatenate, zip(*chunks, strict=True))
        else:
            demand, available = before.demand[interval] + change, before.available[interval]
        shortage = np.maximum(demand - available - before.frozen_shortage[interval], 0)
        return _Rows(group, interval, demand, shortage)

    def _changes_in_demand(self, groups: Sequence[Sequence[int]]) -> tuple[Ints, Ints, Floats]:
        usage, group_of = self._problem.usage, np.full(len(self._plan.start), NONE)
        for index, jobs in enumerate(groups):
            group_of[jobs] = index
        back, now = (
            overlaps(one.only(group_of != NONE), self._count) for one in (self._undone, self._plan)
        )
        span, interval, share = map(np.concatenate, zip(back, (*now[:2], -now[2]), strict=True))
        cells, row = np.unique(
            group_of[usage.job[span]] * self._count + interval, return_inverse=True
        )
        change = np.zeros((len(cells), len(self._problem.parts)))
        for part, amounts in enumerate(usage.amounts.T):
            change[:, part] = np.bincount(row, share * amounts[usage.row[span]], len(cells))
        return cells // self._count, cells % self._count, change

    def _through_the_yard(
        self, groups: int, group: Ints, interval: Ints, change: Floats
    ) -> Iterator[tuple[Ints, Ints, Floats, Floats]]:
        """Stock carries a change into later intervals, in which the job itself uses nothing."""
        before = self._balance
        size = max(_MOST_CELLS // before.demand.size, 1)
        for first in range(0, groups, size):
            ours = slice(*group.searchsorted([first, first + size]))
            cells = group[ours] - first, interval[ours]
            demand = np.tile(before.demand, (min(size, groups - first), 1, 1))
            demand[cells] += change[ours]
            available = self._problem.inflow.yard(demand).available
            differs = (available != before.available).any(axis=-1)
            differs[cells] = True
            which, when = np.nonzero(differs)
            yield first + which, when, demand[differs], available[differs]
