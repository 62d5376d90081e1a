"""Reads times, as numbers or dates, into whole steps."""

import math
import re
from datetime import date
from fractions import Fraction
from typing import Literal

from moschedule.files.bounds import BOUNDS
from moschedule.files.tables.grid import Cell, as_text
from moschedule.files.tables.numbers import readings
from moschedule.files.tables.rows import Row
from moschedule.model.arrays import EPSILON
from moschedule.model.clock import Clock

Kind = Literal["start", "end", "length"]

_EXCEL_SERIALS = range(29_000, 75_000)  # 1979 to 2105, as a spreadsheet counts days


class TimeReader:
    """Call `close` at the end: the step to suggest is known only once all times are seen."""

    def __init__(self, clock: Clock, calendar_is_faulty: bool = False) -> None:
        self.clock = clock
        self._calendar_is_faulty = calendar_is_faulty
        self._off_grid: list[tuple[Row, str, float]] = []

    def steps(self, row: Row, column: str, kind: Kind) -> int | None:
        """A "start" date names a first working day, an "end" a last one; a "length" is above 0."""
        return row.parsed(column, lambda cell: self._steps(row, column, kind, cell))

    def baseline_start(self, row: Row) -> int | None:
        start = self.steps(row, "start", "start")
        if start is not None and start < 0:
            day = as_text(row.cells["start"])
            row.error("start", f"{day} is before the problem's start, {self.clock.start}")
            return 0
        return start

    def interval(self, row: Row) -> int | None:
        """The index of an interval that is given by its number or by a date in it."""

        def parse(cell: Cell) -> int | None:
            if self.clock.interval == "month" and re.fullmatch(r"\d{4}-\d\d", as_text(cell)):
                cell = f"{as_text(cell)}-01"  # a month as we print it
            if day := self._day(row, cell):
                return self.clock.interval_of(day) if self.clock.dated else None
            number = self._number(row, cell, "start")
            if number < 1 or number != int(number):
                raise ValueError(f"intervals are whole numbers counted from 1, so not {number:g}")
            return int(number) - 1

        return row.parsed("interval", parse)

    def close(self) -> None:
        values = [self.clock.step, *(value for _, _, value in self._off_grid)]
        fractions = [Fraction(str(round(value, 9))) for value in values]
        scale = math.lcm(*(fraction.denominator for fraction in fractions))
        step = math.gcd(*(int(fraction * scale) for fraction in fractions)) / scale
        advice = "dated plans count whole days" if self.clock.dated else f"set 'step: {step:.9g}'"
        for row, column, value in self._off_grid:
            row.error(
                column, f"{value:.12g} is not a multiple of the step {self.clock.step:g}; {advice}"
            )
        self._off_grid.clear()

    def _steps(self, row: Row, column: str, kind: Kind, cell: Cell) -> int:
        clock = self.clock
        if kind == "length" and row.day(cell):
            raise ValueError(f"'{as_text(cell)}' is a date, but a length of time is needed")
        if day := self._day(row, cell):
            if not clock.dated:
                return 0
            return clock.start_step(day) if kind == "start" else clock.end_step(day)
        value = self._number(row, cell, kind)
        steps = round(value / clock.step)
        if steps > BOUNDS["steps"]:
            raise ValueError(
                f"too large: {value:g} is {steps:,} steps of {clock.step:g}, "
                f"and the limit on the horizon is {BOUNDS['steps']:,}"
            )
        if abs(steps * clock.step - value) > EPSILON * max(1, value * 1e-6) or (
            value and not steps
        ):
            self._off_grid.append((row, column, value))
            return max(steps, 1)
        return steps

    def _day(self, row: Row, cell: Cell) -> date | None:
        day = row.day(cell)
        # A faulty 'start' is reported once, at the setting, and not again at every date.
        if day and not self.clock.dated and not self._calendar_is_faulty:
            raise ValueError(f"'{as_text(cell)}' is a date, so the problem needs a 'start' setting")
        return day

    def _number(self, row: Row, cell: Cell, kind: Kind) -> float:
        dated = self.clock.dated and kind != "length"
        if dated and isinstance(cell, str) and not readings(cell):
            raise ValueError(f"'{cell[:60]}' is neither a date, such as 2027-01-31, nor a number")
        value = row.amount(cell, positive=kind == "length")
        if dated and int(value) in _EXCEL_SERIALS:
            raise ValueError(
                f"{value:g} looks like a spreadsheet's date number; format it as a date"
            )
        return value
