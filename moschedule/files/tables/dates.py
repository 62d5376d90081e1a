"""Dates as people write them. Day and month are never swapped on a silent guess."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time

from moschedule.files.tables.grid import Cell, as_text

ORDERS = ("day_first", "month_first")

# English, German, French, Spanish and Russian. Any unambiguous beginning of a name is read.
_MONTHS = (
    "january januar janvier enero январь января",
    "february februar février febrero февраль февраля",
    "march märz mrz mars marzo март марта",
    "april avril abril апрель апреля",
    "may mai mayo май мая",
    "june juni juin junio июнь июня",
    "july juli juillet julio июль июля",
    "august août agosto август августа",
    "september septembre septiembre сентябрь сентября",
    "october oktober octobre octubre октябрь октября",
    "november novembre noviembre ноябрь ноября",
    "december dezember décembre diciembre декабрь декабря",
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")

_MIDNIGHT = re.compile(r"[ T]+(?:0?0:00(?::00(?:\.0+)?)?(?:Z|\+00:00)?|12:00(?::00)?\s?AM)$", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)


def proven_order(cells: Iterable[Cell]) -> str | None:
    """The order that dates such as 25/01/2027 prove, if they all agree."""
    proven = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if match := _YEAR_LAST.fullmatch(_plain(text)):
            proven |= {
                order for order, at in zip(ORDERS, (1, 3), strict=True) if int(match[at]) > 12
            }
    return proven.pop() if len(proven) == 1 else None


def parse_date(cell: Cell, order: str | None = None) -> date | None:
    """None if the cell is not written like a date; ValueError if it is a wrong or unclear one."""
    if isinstance(cell, datetime) and cell.time() != time():
        raise ValueError(f"'{cell}' has a time of day, but plans count whole days")
    if isinstance(cell, date):
        fields: tuple[int, int, int] | None = cell.year, cell.month, cell.day
    else:
        fields = _fields(_plain(cell), order) if isinstance(cell, str) and len(cell) < 60 else None
    if fields is None:
        return None
    year, month, day = fields
    year += 2000 * (year < 100)
    if not 1900 < year < 3000:
        raise ValueError(f"'{as_text(cell)}' is not a date between 1901 and 2999")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"'{cell}' is not a day in the calendar") from None


def _plain(text: str) -> str:
    return _MIDNIGHT.sub("", as_text(text)[:100])


def _fields(text: str, order: str | None) -> tuple[int, int, int] | None:
    if match := _YEAR_FIRST.fullmatch(text):
        return int(match[1]), int(match[3]), int(match[4])
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        if order is None and first != second and max(first, second) <= 12:
            raise ValueError(
                f"'{text}' is ambiguous: the day or the month could come first. Write dates as "
                "year-month-day, or give the problem the setting 'date_order: day first' "
                "(or 'month first')"
            )
        day_first = first > 12 if order is None else order == "day_first"
        return (year, second, first) if day_first else (year, first, second)
    return _with_month_name(text)


def _with_month_name(text: str) -> tuple[int, int, int] | None:
    numbers = re.findall(r"[0-9]+", text)
    words = [
        word
        for word in re.findall(r"[^\W\d_]{3,}", text.casefold())
        if not any(day.startswith(word) for day in WEEKDAYS) and word != "года"
    ]
    if len(numbers) != 2 or len(words) != 1:
        return None
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name.startswith(words[0]) for name in names.split())
    ]
    if len(months) != 1:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return int(year), months[0], int(day)
