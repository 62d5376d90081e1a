"""Counting along the time axis when some of its steps are off."""

from typing import Any

import numpy as np

from moschedule.model.arrays import Ints

Steps = Any  # a whole number, or an array of them


class Worktime:
    """The steps on which something works: all but `off`, which is sorted and has no repeats."""

    def __init__(self, off: Ints) -> None:
        self.off = off
        self._worked_before_off = off - np.arange(len(off))

    def before(self, time: Steps) -> Steps:
        """How many working steps lie before `time`."""
        return time - self.off.searchsorted(time) if len(self.off) else time

    def step(self, index: Steps) -> Steps:
        """The working step that has `index` others before it."""
        if not len(self.off):
            return index
        return index + self._worked_before_off.searchsorted(index, "right")

    def next(self, time: Steps) -> Steps:
        """`time` if it is a working step, or else the first one after it."""
        return self.step(self.before(time))

    def after(self, time: Steps, count: Steps) -> Steps:
        """The earliest moment with `count` more working steps before it than `time` has."""
        return self.step(self.before(time) + count - 1) + 1

    def back(self, time: Steps, count: Steps) -> Steps:
        """The latest moment with `count` fewer working steps before it than `time` has."""
        return self.step(self.before(time) - count)


ALWAYS = Worktime(np.empty(0, dtype=np.int64))
