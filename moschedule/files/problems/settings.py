"""Understands a problem's settings: teams, calendar and objectives."""

import re
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Literal

from moschedule.files.bounds import within_bound
from moschedule.files.pairs import parse_limits, parse_share
from moschedule.files.problems.source import Source
from moschedule.files.tables.dates import ORDERS, WEEKDAYS
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.grid import Cell, Unreadable, as_text, is_blank, key_of
from moschedule.files.tables.rows import Row, Style, split_list
from moschedule.files.times import TimeReader
from moschedule.model.clock import Clock
from moschedule.model.errors import Finding, InputError
from moschedule.model.limits import numeric_limits
from moschedule.model.objectives import OBJECTIVES, unknown_objective

_PERIODS: dict[str, Literal["week", "month"]] = {
    "week": "week",
    "weekly": "week",
    "month": "month",
    "monthly": "month",
}
_RANGE = re.compile(r" (?:to|until|-) |–|\.\.", re.IGNORECASE)


def settings_row(source: Source, findings: Findings) -> Row:
    """The settings as one row, so that they are read like any other cells."""

    def place(setting: str) -> Finding:
        return replace(source.places.get(setting, source.place), message=f"setting '{setting}': ")

    row = Row(source.settings, place, findings, Style())
    cells = [cell for key, cell in source.settings.items() if key not in ("name", "teams")]
    cells += [day for span in _date_spans(source.settings.get("holidays")) for day in span]
    style = Style.of(cells, source.point_is_decimal, row.choice("date_order", ORDERS))
    return replace(row, style=style)


def read_teams(row: Row, used: Collection[str]) -> tuple[str, ...] | None:
    """`used` are the names in the jobs table, which tell one name with a space from two names."""
    cell = row.cells.get("teams")
    if cell is None:
        row.error("teams", "is missing; give the teams' names, or their number")
        return None
    if not isinstance(cell, list) and re.fullmatch(r"[+-]?(0|[1-9]\d*)(\.\d*)?", as_text(cell)):
        count = row.whole("teams", 0)
        within_bound("teams", count, row.place("teams"))
        return tuple(str(number) for number in range(1, count + 1)) or None
    items = row.parsed("teams", lambda value: split_list(value, used), lists=True)
    if items == []:
        row.error("teams", "names no team")
    within_bound("teams", len(items or ()), row.place("teams"))
    names: dict[str, None] = {}
    for item in items or ():
        name = replace(row, cells={"teams": item}).name("teams")
        if name in names:
            row.error("teams", f"the team '{name}' is listed twice")
        elif name:
            names[name] = None
    return tuple(names) or None


def read_objectives(row: Row) -> tuple[str, ...]:
    def parse(cell: Cell) -> tuple[str, ...]:
        names = tuple(key_of(item) for item in split_list(cell))
        for name in names:
            if name not in OBJECTIVES:
                raise ValueError(unknown_objective(name))
        return tuple(dict.fromkeys(names))

    return row.parsed("objectives", parse, lists=True) or ()


def read_limits(row: Row, clock: Clock) -> dict[str, float]:
    cell = row.cells.get("limits")
    try:
        return numeric_limits(clock, parse_limits(cell, row.style)) if cell else {}
    except InputError as error:
        row.error("limits", str(error))
        return {}


def read_tolerance(row: Row) -> float:
    return row.parsed("tolerance", lambda cell: parse_share(cell, row.style)) or 0.0


def read_clock(row: Row, has_parts: bool) -> TimeReader:
    step = row.number("step", 1.0, positive=True)
    if step < 1e-6:
        row.error("step", "must be at least 0.000001")
        step = 1.0
    start = row.parsed("start", lambda cell: _required_date(row, cell))
    workdays = row.parsed("workdays", _workdays, lists=True)
    holidays = row.parsed("holidays", lambda cell: _holidays(row, cell), lists=True)
    period = _PERIODS.get(key_of(row.cells.get("interval")))
    if "start" not in row.cells:
        for setting, given in (
            ("workdays", workdays),
            ("holidays", holidays),
            ("interval", period),
        ):
            if given:
                row.error(setting, "needs the setting 'start', the programme's first date")
    elif step != 1:
        row.error("step", "must be 1 with a 'start' date, as a step is then a working day")

    clock = Clock(step)
    if start:
        clock = Clock(1.0, 1, start, workdays or clock.workdays, tuple(sorted(holidays or ())))
    times = TimeReader(clock, calendar_is_faulty="start" in row.cells and not start)
    if period:
        times.clock = replace(clock, interval=period if start else 1)
    elif "interval" in row.cells or has_parts:
        if start and "interval" not in row.cells:
            row.warn("interval", "is blank, so supply is per working day; or write week or month")
        with_default = replace(row, cells={"interval": 1, **row.cells})
        times.clock = replace(clock, interval=times.steps(with_default, "interval", "length") or 1)
    return times


def _required_date(row: Row, cell: Cell) -> date:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    day = row.day(cell)
    if day is None:
        raise ValueError(f"'{as_text(cell)[:60]}' is not a date such as 2027-01-31")
    return day


def _holidays(row: Row, cell: Cell) -> set[date]:
    days: set[int] = set()
    for span in _date_spans(cell):
        first, last = (_required_date(row, end) for end in (span[0], span[-1]))
        if len(span) > 2 or not 0 <= (last - first).days <= 366:
            written = " to ".join(map(as_text, span))
            raise ValueError(f"'{written}' must be a first day and a last, within a year")
        days.update(range(first.toordinal(), last.toordinal() + 1))
    return set(map(date.fromordinal, days))


def _date_spans(cell: Cell) -> list[list[Cell]]:
    """Each a date alone, or the two ends of a range."""
    if isinstance(cell, list):
        items = [item for item in cell if not is_blank(item)]
        return [_RANGE.split(item) if isinstance(item, str) else [item] for item in items]
    if not isinstance(cell, str):
        return [] if cell is None else [[cell]]
    spans: list[list[Cell]] = []
    # The comma in "Jan 6, 2027" and the spaces in "6 Jan 2027" do not separate dates.
    for item in re.split(r"[;\n]|,(?! ?\d{4}\s*(?:$|[,;\n]|to\b|[-–] |\.\.))", cell):
        whole = _RANGE.search(item) or re.search(r"[^\W\d]|:", item)
        spans += [_RANGE.split(item.strip())] if whole else [[day] for day in item.split()]
    return spans


def _workdays(cell: Cell) -> tuple[int, ...]:
    def weekday(word: str) -> int:
        days = [number for number, name in enumerate(WEEKDAYS) if name.startswith(word)]
        if len(days) != 1:
            raise ValueError(f"'{word[:30]}' is not a day's name; write Mon-Fri, or Mon, Tue, ...")
        return days[0]

    text = " ".join(map(as_text, cell)) if isinstance(cell, list) else as_text(cell)
    days: set[int] = set()
    for item in re.findall(r"[^\s,;]+", re.sub(r"\s*(?:[-–]|\.\.|\bto\b)\s*", "-", text.lower())):
        first, _, last = item.partition("-")
        begin, end = weekday(first), weekday(last or first)
        days |= {(begin + offset) % 7 for offset in range((end - begin) % 7 + 1)}
    if not days:
        raise ValueError("names no day")
    return tuple(sorted(days))
