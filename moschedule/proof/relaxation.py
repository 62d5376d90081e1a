"""The bound of one scope: jobs may be split among their starts, which are added as wanted."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from moschedule.model.arrays import Floats, Ints
from moschedule.proof.master import Master, Solution
from moschedule.proof.question import Deadline
from moschedule.proof.rows import Duals, Rows
from moschedule.proof.windows import Scope, Way, Window

_MANY = 200_000  # starts, in a scope too large for narrowing to repay pricing them all
_NOISE = 1e-11  # of a sum of prices, as a share of its size
_GAIN = 1e-7  # the least by which a start must lower the cost, as a share of its job's price

NO_DUALS = Duals(np.empty(0, dtype=np.int64), np.empty(0))


@dataclass(frozen=True, eq=False)
class Priced:
    """A scope under some duals. None of its plans costs less than `bound`."""

    bound: float
    duals: Duals
    lowest: dict[int, float]  # price, by job
    best: list[tuple[Way, int, float]]  # each window's cheapest start, with its price
    prices: dict[Window, tuple[Ints, Floats]]  # of all starts, unless the scope is large

    def narrowed(self, scope: Scope, ceiling: float) -> Scope:
        """Without the outer starts at which the bound would reach `ceiling`."""
        return {
            job: tuple(filter(None, (self._narrowed(window, ceiling) for window in windows)))
            for job, windows in scope.items()
        }

    def _narrowed(self, window: Window, ceiling: float) -> Window | None:
        if window not in self.prices:
            return window
        starts, prices = self.prices[window]
        kept = starts[prices < ceiling - self.bound + self.lowest[window.way.job]]
        if not len(kept):
            return None
        return Window(
            window.way, int(kept[0]), window.last if kept[-1] == starts[-1] else int(kept[-1])
        )


class Relaxation:
    def __init__(self, rows: Rows, scope: Scope, ceiling: float, deadline: Deadline) -> None:
        self._rows, self._deadline = rows, deadline
        self.master = Master(rows, scope, ceiling, deadline)
        self.solution: Solution

    def priced(self, scope: Scope, duals: Duals, paid: Mapping[int, float]) -> Priced:
        """`paid` is by job. In a large scope, starts that must have a higher price are skipped."""
        pricing, horizon = self._rows.pricing(duals), self._rows.horizon
        windows = [window for of_job in scope.values() for window in of_job]
        is_large = sum(max(min(last, horizon) - first, 0) for _, first, last in windows) > _MANY
        lowest, best, kept = dict.fromkeys(scope, np.inf), [], {}
        for whole in windows:
            self._deadline.check()
            job = whole.way.job
            window = pricing.within_reach(whole, paid[job]) if is_large else whole
            if window != whole:
                lowest[job] = min(lowest[job], paid[job])
            if window.first > window.last:
                continue
            starts = window.starts(horizon)
            prices = pricing.price(window.way, starts)
            cheapest = prices.argmin()
            lowest[job] = min(lowest[job], prices[cheapest])
            best.append((window.way, int(starts[cheapest]), prices[cheapest]))
            if not is_large:
                kept[window] = starts, prices
        bound = sum(lowest.values()) - pricing.credit - _NOISE * abs(pricing.credit)
        return Priced(float(bound), duals, lowest, best, kept)

    def rounds(self, scope: Scope, precision: float = 0.0) -> Iterator[Priced]:
        """A bound for each round, until `solution` is the best that split jobs allow.

        While jobs are still split, it is enough that cost and bound have settled to `precision`.
        """
        master, cost = self.master, -np.inf
        master.keep_to(scope)
        while True:
            solution = self.solution = master.solve()
            priced = self.priced(scope, solution.duals, solution.job_prices)
            yield priced
            wanted = [
                (way, start)
                for way, start, price in priced.best
                if price < (paid := solution.job_prices[way.job]) - _GAIN * abs(paid)
                and not master.holds(way, start)
            ]
            broken = self._rows.broken(solution.columns, solution.shares, master.keys)
            change, cost = abs(solution.cost - cost), solution.cost
            is_settled = max(change, cost - priced.bound) < precision
            if (not wanted and not len(broken)) or (
                is_settled and len(solution.columns) > len(scope)
            ):
                master.forget_idle(solution)
                return
            master.add_rows(broken)
            master.add_starts(wanted)
