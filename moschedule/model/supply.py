"""What comes in: the factory's output, deliveries, and the stock that is handed on."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from moschedule.model.arrays import Floats

if TYPE_CHECKING:
    from moschedule.model.problem import Problem


class Yard(NamedTuple):
    """By interval and part, after any leading axes that the demand had."""

    available: Floats  # the stock at the interval's start, its supply and its deliveries
    stock: Floats  # at its end


class Supply:
    """One-dimensional arrays are by part, and the others by interval and part."""

    def __init__(self, problem: "Problem") -> None:
        self._clock, self.count_interval = problem.clock, problem.stock_interval or 0
        self.usual, self.weight, self.buffer, self.price, self.count = (
            np.array([getattr(part, name) for part in problem.parts], dtype=np.float64)
            for name in ("supply", "weight", "buffer", "price", "stock")  # no count becomes NaN
        )
        column = {name: index for index, name in enumerate(problem.part_names)}
        self._exceptions = {(one.interval, column[one.part]): one.supply for one in problem.supply}
        self._deliveries: dict[tuple[int, int], float] = {}
        for delivery in problem.deliveries:
            cell = self._clock.intervals_until(delivery.step + 1) - 1, column[delivery.part]
            self._deliveries[cell] = self._deliveries.get(cell, 0.0) + delivery.pieces

        largest = np.nan_to_num(self.count)
        for (_, part), pieces in (*self._exceptions.items(), *self._deliveries.items()):
            largest[part] = max(largest[part], pieces)
        self.scale: Floats = np.where(self.usual > 0, self.usual, largest)  # C in the formulas
        self.is_stored = bool(self.buffer.any() or self._deliveries or (self.count > 0).any())
        irregular = [interval + 1 for interval, _ in (*self._exceptions, *self._deliveries)]
        self.usual_from = max([self.count_interval, *irregular])  # no surprise from here on

    def made(self, intervals: int) -> Floats:
        made = _with_cells(np.tile(self.usual, (intervals, 1)), self._exceptions)
        made[:1] *= self._clock.first_share
        return made

    def delivered(self, intervals: int) -> Floats:
        return _with_cells(np.zeros((intervals, len(self.usual))), self._deliveries)

    def yard(self, demand: Floats) -> Yard:
        """With the factory's supply c, deliveries d and demand x, stock goes on as

        `clip(stock + c + d - x, 0, max(buffer, stock + d))`: the factory fills the yard only up to
        `buffer`, but pieces that were counted or delivered stay until they are used.
        """
        intervals = demand.shape[-2]
        made, delivered = self.made(intervals), self.delivered(intervals)
        available, stock = np.zeros_like(demand) + made, np.zeros_like(demand)
        held = np.zeros_like(self.usual)
        for interval in range(intervals if self.is_stored else 0):
            if interval == self.count_interval:
                held = np.where(np.isnan(self.count), held, self.count)
            held = held + delivered[interval]
            available[..., interval, :] += held
            left = available[..., interval, :] - demand[..., interval, :]
            held = np.minimum(np.maximum(left, 0), np.maximum(self.buffer, held))
            stock[..., interval, :] = held
        return Yard(available, stock)


def _with_cells(table: Floats, cells: dict[tuple[int, int], float]) -> Floats:
    for cell, value in cells.items():
        if cell[0] < len(table):
            table[cell] = value
    return table
