"""All rows of the linear relaxation under one numbering, and each start's share in them.

Rows are far too many to list, so each has a *key*: first those of `SupplyRows`, then two for due
windows, then each lane of `StepRows` step by step. Every row is an upper limit.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from moschedule.model.arrays import NEVER, NONE, Floats, Ints
from moschedule.model.plan import Plan
from moschedule.model.worktime import Steps
from moschedule.proof.question import Question
from moschedule.proof.room import Room
from moschedule.proof.step_rows import StepRows
from moschedule.proof.supply_rows import SupplyRows
from moschedule.proof.windows import Scope, Way, Window

_BROKEN = 1e-6  # a row is broken by more than this, which is well above HiGHS's tolerance


class Column(NamedTuple):
    """One start of one way. It has `weight[i]` in the rows from key `begin[i]` up to `end[i]`."""

    way: Way
    start: int
    cost: float
    begin: Ints
    end: Ints
    weight: Floats


class Duals(NamedTuple):
    """The rows that have a price, in the order of their keys."""

    keys: Ints
    prices: Floats


class Pricing(NamedTuple):
    """Whatever the duals, no plan costs less than each job's lowest price, less `credit`."""

    credit: float
    price: Callable[[Way, Ints], Floats]  # of a run of starts: their cost, plus that of their rows
    within_reach: Callable[[Window, float], Window]  # outside which all prices exceed a given one


class Rows:
    def __init__(
        self, question: Question, scope: Scope, room: Room, with_cost: bool = True
    ) -> None:
        """Without `with_cost` every plan is free, so a bound above 0 shows that there is none."""
        problem = self._problem = question.problem
        self._with_cost = with_cost
        self.room, self.horizon = room, room.horizon
        self.supply = SupplyRows(question, room)
        self.steps = StepRows(question, scope, room.horizon)
        past = Plan.baseline(problem).only(problem.columns.frozen & ~question.unsettled)
        due_limits = [
            question.most("earliness_tardiness") - past.window_costs.sum(),
            question.most("missed_windows") - past.misses_window.sum(),
        ]
        self._most_for_one = question.most("max_earliness_tardiness")
        self._heeds_due = bool(np.isfinite([*due_limits, self._most_for_one]).any())
        self._limit = np.concatenate([self.supply.limit, due_limits])
        self._due_keys = len(self.supply.limit) + np.arange(2)
        # One row a round is added for each stretch of a lane that is about as long as a job.
        self._stretch = max(int(np.median(problem.timing.usual_work)), 1)

    @property
    def first_keys(self) -> Ints:
        """The rows that stock and shortage tie together. The others are added once broken."""
        tied = np.diff(self.supply.matrix.indptr) > 0
        return np.flatnonzero(tied & np.isfinite(self.supply.limit))

    def limit(self, keys: Ints) -> Floats:
        listed, limit = keys < len(self._limit), np.empty(len(keys))
        limit[listed] = self._limit[keys[listed]]
        limit[~listed] = self.steps.limit(*self.lanes_and_steps(keys[~listed]))
        return limit

    def lanes_and_steps(self, keys: Ints) -> tuple[Ints, Ints]:
        """The lane is negative for a key that lies before the lanes."""
        return np.divmod(keys - len(self._limit), self.horizon + 1)

    def column(self, way: Way, start: int) -> Column:
        keys, weights = self.supply.entries(way.job, way.mode, start)
        if self._heeds_due:
            keys = np.concatenate([keys, self._due_keys])
            weights = np.concatenate([weights, self._due(way, start)])
        stretches = [
            (self._key(lane, first), self._key(lane, end), weight)
            for lane, first, end, weight in self.steps.stretches(way, start)
        ]
        begin, end, weight = np.array(stretches, dtype=np.int64).reshape(-1, 3).T
        return Column(
            way,
            start,
            float(self._cost(way, start)),
            np.concatenate([keys, begin]),
            np.concatenate([keys + 1, end]),
            np.concatenate([weights, weight]),
        )

    def broken(self, columns: list[Column], shares: Floats, known: Ints) -> Ints:
        """The worst rows, apart from those `known`, that these shares of columns break."""
        if not columns:
            return known[:0]
        which, begin, end, weight = stacked(columns)
        keys, place = np.unique(np.concatenate([begin, end]), return_inverse=True)
        load = shares[which] * weight
        excess = np.bincount(place, np.concatenate([load, -load])).cumsum() - self.limit(keys)
        broken = (excess > _BROKEN) & ~np.isin(keys, known)
        keys = keys[broken][np.argsort(-excess[broken], kind="stable")]
        interval = keys // max(len(self.room.parts), 1)
        group = np.where(keys < self.supply.cells, -1 - interval, keys // self._stretch)
        return keys[np.unique(group, return_index=True)[1]]

    def pricing(self, duals: Duals) -> Pricing:
        listed, dense = duals.keys < len(self._limit), np.zeros(len(self._limit))
        dense[duals.keys[listed]] = duals.prices[listed]
        gains = np.maximum(-(dense[: len(self.supply.limit)] @ self.supply.matrix), 0)
        credit = duals.prices @ self.limit(duals.keys) + gains @ self.supply.upper
        of_parts, due_prices = self.supply.pricing(dense), dense[self._due_keys]
        (lanes, steps), prices = self.lanes_and_steps(duals.keys[~listed]), duals.prices[~listed]
        by_lane = {
            lane: (steps[lanes == lane], np.append(0, prices[lanes == lane].cumsum()))
            for lane in set(lanes.tolist())
        }

        def price(way: Way, starts: Ints) -> Floats:
            total = self._cost(way, starts) + of_parts(way.job, way.mode, starts)
            for lane, first, end, weight in self.steps.stretches(way, starts, by_lane):
                priced, before = by_lane[lane]
                total += weight * (
                    before[priced.searchsorted(end)] - before[priced.searchsorted(first)]
                )
            if self._heeds_due:
                due = self._due(way, starts)
                total = np.where(due[0] > self._most_for_one, np.inf, total + due_prices @ due)
            return total

        def within_reach(window: Window, most: float) -> Window:
            # Only the rows of a link to a successor can bring a price below the cost.
            stretches = self.steps.stretches(window.way, window.first, by_lane)
            rebate = sum(by_lane[lane][1][-1] for lane, _, _, weight in stretches if weight < 0)
            return self._affordable(window, most + rebate)

        return Pricing(float(credit), price, within_reach)

    def _affordable(self, window: Window, most: float) -> Window:
        """The part that holds every start that costs at most so much."""
        columns, job = self._problem.columns, window.way.job
        agreed, rate = int(columns.start[job]), columns.shift_cost[job] * self._problem.clock.step
        if agreed == NONE or not rate or not self._with_cost:
            return window
        steps = int(np.clip((most - self._cost(window.way, agreed)) / rate + 1, -1, NEVER))
        return window.within(agreed - steps, agreed + steps)

    def _key(self, lane: int, step: int) -> int:
        return len(self._limit) + lane * (self.horizon + 1) + min(max(step, 0), self.horizon)

    def _cost(self, way: Way, start: Steps) -> Steps:
        """`Plan.correction_costs`. From the horizon on, the least of this and any later start."""
        columns, job = self._problem.columns, way.job
        if columns.start[job] == NONE or not self._with_cost:
            return 0.0 * start
        agreed = columns.start[job]
        if agreed > self.horizon:
            start = np.where(start < self.horizon, start, np.maximum(start, agreed))
        shift = abs(start - agreed)
        cost = shift * (columns.shift_cost[job] * self._problem.clock.step)
        if way.leaves_team:
            return cost + (columns.team_cost[job] + columns.change_cost[job])
        return cost + columns.change_cost[job] * (shift > 0)

    def _due(self, way: Way, start: Steps) -> Floats:
        """`Plan.window_costs` and `misses_window`, likewise."""
        columns, job, end = self._problem.columns, way.job, way.mode.end(start)
        early = np.maximum(columns.due_from[job] - np.where(start < self.horizon, end, NEVER), 0)
        late = np.maximum(end - columns.due_to[job], 0)
        cost = columns.early_cost[job] * early + columns.late_cost[job] * late
        return np.array([cost * self._problem.clock.step, early + late > 0])


def stacked(columns: list[Column]) -> tuple[Ints, Ints, Ints, Floats]:
    """Each stretch's column, and the columns' `begin`, `end` and `weight` joined up."""
    *_, begins, ends, weights = zip(*columns, strict=True)
    which = np.repeat(np.arange(len(columns)), [len(begin) for begin in begins])
    return which, np.concatenate(begins), np.concatenate(ends), np.concatenate(weights)
