"""One long anneal towards a balanced plan, cut into slices."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from moschedule.model.arrays import Ints
from moschedule.search.aims import Aim
from moschedule.search.improving import Prices, Task
from moschedule.search.kernels.annealing import Cooling
from moschedule.search.kernels.packing import Packing

Method = Literal["shifting", "packing", "shortening"]

# Heat and pressure are in units of what a changed job costs in the best plan so far. So a problem
# that needs every job moved far is annealed as much hotter as it must be.
_HEAT = 0.42, 0.05  # hotter only scrambles the teams, which is slow to sort out again
_PRESSURE = 0.15, 0.8  # on an ordinary move's excess, at the lowest price
_ORDER_HEAT = 0.8, 0.08  # a change of order moves several jobs
_LENGTH_HEAT = 0.45, 0.45
_CARRIED = 3
_CRITICAL = 0
_HOPE = 2.5  # an order that is this much worse half way seldom recovers
_RISE = 100.0  # the logarithm of what a price would gain over a whole chain; faster is just noise
_FALL = 0.22  # of the rise, at first. So a tight cell is over the cap about a fifth of the time.
_CLOSING = 0.9  # from this share on no price falls, so that the chain ends balanced
_REPRICINGS = 250  # moves between changes of price, at least: each looks at every interval
_STRICTNESS = 1e4  # any balanced plan is better than any other


@dataclass
class Chain:
    method: Method
    aim: Aim
    genome: Ints  # where it has got to
    length: float  # in moves
    unit: float  # of energy
    begins_at: float = 0.0  # in the schedule: above 0 it is cooler, and keeps more of its first plan
    progress: float = 0.0
    is_last: bool = False  # it is stretched to end with the budget
    prices: Prices | None = None

    def next_slice(self, row: int, moves: int, intervals: int) -> Task:
        """Advances `progress`."""
        before, self.progress = self.progress, min(self.progress + moves / self.length, 1.0)
        if self.progress > 1 - 1e-9:
            self.progress = 1.0
        moves = max(round((self.progress - before) * self.length), 1)
        span = self.begins_at + (1 - self.begins_at) * np.array([before, self.progress])
        jobs, settles = len(self.genome) // 3, self.progress == 1
        method: Cooling | Packing
        if self.method == "shortening":
            method = Packing(moves, True, *_between(_LENGTH_HEAT, span), _CARRIED, _CRITICAL, np.inf, settles)
        elif self.method == "packing":
            first, last = self.unit * _between(_ORDER_HEAT, span)
            method = Packing(moves, False, first, last, 1, 0, _HOPE * self.unit, self.progress > 0.8)
        else:
            period = min(max(_REPRICINGS, intervals), max(moves // 100, 1))
            rise = min(_RISE * period / self.length, 0.5)
            falls = rise * _FALL * np.maximum(1 - np.array([before, self.progress]) / _CLOSING, -1)
            heats, pressures = (self.unit * _between(ends, span) for ends in (_HEAT, _PRESSURE))
            method = Cooling(
                1, moves, jobs, *heats, *pressures, _STRICTNESS * self.unit, False, period, rise, *falls, settles
            )
        return Task(row, self.genome, self.aim, method, self.prices)


def _between(ends: tuple[float, float], shares: np.ndarray) -> np.ndarray:
    return ends[0] * (ends[1] / ends[0]) ** shares
