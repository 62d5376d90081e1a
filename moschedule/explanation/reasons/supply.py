"""What undoing changes does to the balance with supply, from the demand of those jobs alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moschedule.explanation.amounts import amount
from moschedule.explanation.peak_table import peak_words
from moschedule.explanation.wording import in_interval, shown
from moschedule.model.arrays import DECIMALS, EPSILON, NONE, Floats, Ints
from moschedule.model.balance import balance_of, proximity_of
from moschedule.model.demand import demand_of, overlaps, peak_rates
from moschedule.model.plan import Plan

# The stock is worked out for this many cells at a time, which is 8 MB a table.
_MOST_CELLS = 1_000_000
_NOISE = 1e-6  # Adding and taking away a job's demand leaves errors below this many pieces.


class _Changes(NamedTuple):
    """Differences that undoing makes, each for one group, interval and part."""

    row: Ints  # This is the group times the number of intervals, plus the interval.
    part: Ints
    pieces: Floats


class _Rows(NamedTuple):
    """The intervals in which undoing a group makes a difference, sorted by group."""

    group: Ints
    interval: Ints
    demand: Floats  # This and the shortage are by row and part.
    shortage: Floats


class SupplyLosses:
    """Says how the balance with supply would worsen if a group of jobs went back.

    It evaluates incrementally, from the change in those jobs' demand, for all groups at once.
    """

    def __init__(self, plan: Plan, undone: Plan, heeds_peaks: bool) -> None:
        self._heeds_peaks = heeds_peaks
        self._plan, self._undone, self._problem = plan, undone, plan.problem
        clock = plan.problem.clock
        self._count = clock.intervals_until(max(plan.end.max(), undone.end.max(), 1))
        self._edges = clock.edges(self._count)
        self._balance = balance_of(plan, demand_of(plan, self._count))
        self._worst = self._balance.proximity[self._edges[:-1] < plan.end.max()].max(initial=0)

    def of(self, groups: Sequence[Sequence[int]], finishes: Ints) -> list[str]:
        """Return, for each group, a clause such as "beams would run short by 4 in ...", or "".

        `finishes` are the plan's makespans with each group undone. Only intervals up to those
        count.
        """
        rows, before = self._rows(groups), self._balance
        supply = (before.supply + before.delivered)[rows.interval]
        proximity = proximity_of(self._problem, rows.demand, supply, rows.shortage).round(DECIMALS)
        more = (rows.shortage - before.shortage[rows.interval]) * self._problem.inflow.price
        more *= before.counted[rows.interval, None]
        bounds = rows.group.searchsorted(np.arange(len(groups) + 1))

        clauses, noise = [], _NOISE * self._problem.inflow.price.max()
        for finish, first, last in zip(finishes, bounds[:-1], bounds[1:], strict=True):
            intervals, by_interval = rows.interval[first:last], before.proximity.copy()
            by_interval[intervals] = proximity[first:last]
            by_interval *= before.counted & (self._edges[:-1] < finish)
            worst, clause = int(by_interval.argmax()), ""
            # The worst proximity must rise by more than rounding error.
            if by_interval[worst] > self._worst + EPSILON * (2 + self._worst):
                row = first + np.flatnonzero(intervals == worst)
                clause = self._imbalance(rows, row, worst, by_interval[worst])
            elif more[first:last].sum() > noise:
                at, part = divmod(int(more[first:last].argmax()), more.shape[1])
                clause = self._short(intervals[at], part, rows.shortage[first + at, part])
            elif self._heeds_peaks:
                clause = self._higher_peak(intervals, rows.demand[first:last])
            clauses.append(clause)
        return clauses

    def _higher_peak(self, intervals: Ints, demand: Floats) -> str:
        """Return a clause if the average peak would rise with this demand in these intervals."""
        problem, before = self._problem, self._balance
        parts = np.flatnonzero((demand != before.demand[intervals]).any(axis=0))
        changed = before.demand[:, parts]
        now = peak_rates(problem, changed) * before.counted[:, None]
        changed[intervals] = demand[:, parts]
        then = peak_rates(problem, changed) * before.counted[:, None]
        weights = problem.inflow.weight / problem.inflow.scale
        rise = (then.max(axis=0) - now.max(axis=0)) * weights[parts]
        if rise.sum() <= EPSILON * problem.inflow.weight.sum():
            return ""
        column = int(rise.argmax())
        part, when = int(parts[column]), int(then[:, column].argmax())
        higher, lower = (
            peak_words(problem, part, rates.max(), int(rates.argmax()))
            for rates in (then[:, column], now[:, column])
        )
        return (
            f"the peak of {problem.part_names[part]} would rise from {lower} to {higher} "
            f"{in_interval(problem.clock, when)}"
        )

    def _imbalance(self, rows: _Rows, row: Ints, interval: int, proximity: float) -> str:
        """Return a clause on the interval that would become the worst balanced.

        `row` is its index in `rows`, and is empty if only the later finish brings the interval in.
        """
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
        """Return a clause that says by how much a part would run short in an interval."""
        problem, already = self._problem, self._balance.shortage[interval, part]
        missing = amount(problem, part, pieces, interval)
        if already > _NOISE:
            missing += f", not {amount(problem, part, already, interval)},"
        verb = "exceed its assumed supply" if problem.parts[part].is_assumed else "run short"
        when = in_interval(problem.clock, int(interval))
        return f"{problem.part_names[part]} would {verb} by {missing} {when}"

    def _rows(self, groups: Sequence[Sequence[int]]) -> _Rows:
        """Return the demand and shortage in each interval that undoing a group changes."""
        before, count = self._balance, self._count
        used = self._changes_in_demand(groups)
        lacking = self._through_the_yard(used) if self._problem.inflow.is_stored else used
        keys = np.union1d(used.row, lacking.row)
        interval = keys % count
        demand = before.demand[interval]
        lack = demand - before.available[interval]
        demand[keys.searchsorted(used.row), used.part] += used.pieces
        lack[keys.searchsorted(lacking.row), lacking.part] += lacking.pieces
        shortage = np.maximum(lack - before.frozen_shortage[interval], 0)
        return _Rows(keys // count, interval, demand, shortage)

    def _changes_in_demand(self, groups: Sequence[Sequence[int]]) -> _Changes:
        usage, group_of = self._problem.usage, np.full(len(self._plan.start), NONE)
        for index, jobs in enumerate(groups):
            group_of[jobs] = index
        back, now = (
            overlaps(one.only(group_of != NONE), self._count) for one in (self._undone, self._plan)
        )
        span, interval = np.concatenate([back[:2], now[:2]], axis=1)
        share = np.concatenate([back[2], -now[2]])
        keys, row = np.unique(
            group_of[usage.job[span]] * self._count + interval, return_inverse=True
        )
        change = np.zeros((len(keys), len(self._problem.parts)))
        for part, amounts in enumerate(usage.amounts.T):
            change[:, part] = np.bincount(row, share * amounts[usage.row[span]], len(keys))
        rows, parts = np.nonzero(change)
        return _Changes(keys[rows], parts, change[rows, parts])

    def _through_the_yard(self, used: _Changes) -> _Changes:
        """Return the changes in demand minus availability, which stock carries to later intervals.

        Each part's stock is independent of the others', so groups that use different parts share
        one run of the stock formula.
        """
        before, count, parts = self._balance, self._count, len(self._problem.parts)
        group, interval = np.divmod(used.row, count)
        uses = np.zeros((group.max(initial=0) + 1, parts), dtype=np.bool_)
        uses[group, used.part] = True
        run = (uses.cumsum(axis=0) - 1)[group, used.part]
        group_of = np.zeros(uses.shape, dtype=np.int64)
        group_of[run, used.part] = group

        runs, size = run.max(initial=0) + 1, max(_MOST_CELLS // before.demand.size, 1)
        was, found = before.demand - before.available, []
        for first in range(0, runs, size):
            ours = (first <= run) & (run < first + size)
            demand = np.tile(before.demand, (min(size, runs - first), 1, 1))
            demand[run[ours] - first, interval[ours], used.part[ours]] += used.pieces[ours]
            lack = demand - self._problem.inflow.yard(demand).available
            which, when, part = cells = np.nonzero(np.maximum(lack, 0) != np.maximum(was, 0))
            row = group_of[first + which, part] * count + when
            found.append((row, part, lack[cells] - was[when, part]))
        return _Changes(*map(np.concatenate, zip(*found, strict=True)))
