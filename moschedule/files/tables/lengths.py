"""Lengths of time as scheduling programs print them: "5 days", "2 wks", "3d", "1 day?"."""

import re
from typing import NamedTuple

from moschedule.files.tables.grid import Cell, as_text

_SPELLINGS = {
    "minute": "m min mins minute minutes",
    "hour": "h hr hrs hour hours std ч",
    "day": "d dy dys day days wd workday workdays tag tage jour jours día días д дн день дня дней",
    "week": "w wk wks week weeks woche wochen semaine semaines semana semanas нед неделя недели",
    "month": "mo mon mons month months",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_LENGTH = re.compile(r"(.*\d) ?(?:working |work )?([^\W\d_]+)\.?\??")


class Length(NamedTuple):
    number: Cell  # not yet parsed, as its table decides the decimal mark
    unit: str | None = None  # minute, hour, day, week or month
    elapsed: bool = False  # Project's "edays", which count days off too


def split_length(cell: Cell) -> Length:
    """A cell with no known unit comes back whole, as the number."""
    if isinstance(cell, str) and (match := _LENGTH.fullmatch(as_text(cell)[:100].casefold())):
        number, word = match.groups()
        if word in _UNITS:
            return Length(number, _UNITS[word])
        if word[0] == "e" and word[1:] in _UNITS:
            return Length(number, _UNITS[word[1:]], elapsed=True)
    return Length(cell)
