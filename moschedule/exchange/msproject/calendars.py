"""Project's calendars: a week, other weeks for a while, and exceptions that may recur."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import islice

from moschedule.exchange.hours import OFFICE_DAY, Hours, Shifts, office_hours, tidy
from moschedule.exchange.msproject.document import Node
from moschedule.exchange.notes import Note, Topic
from moschedule.exchange.texts import minute_of_day
from moschedule.files.bounds import within_bound
from moschedule.model.errors import Finding

# An exception's Type.
_YEARLY, _YEARLY_BY_POSITION, _MONTHLY, _MONTHLY_BY_POSITION, _WEEKLY = range(2, 7)
_EVERY_FEW_DAYS, _ON_WEEKDAYS = 7, 8
_LAST = 4  # as a MonthPosition
# The weekdays that a MonthItem stands for: any, a weekday, a weekend day, then Sunday to Saturday.
_MONTH_ITEMS = (range(7), range(5), (5, 6), (6,), *((day,) for day in range(6)))


class Calendars:
    """Reads each when it is first asked for."""

    def __init__(self, project: Node, notes: list[Note]) -> None:
        self._nodes = {node["UID"]: node for node in project.all("Calendars/Calendar")}
        self._known: dict[str, Hours] = {}
        self._notes, self._days_read = notes, 0
        default = self.get(project["CalendarUID"]) or self.get(next(iter(self._nodes), ""))
        self.default = default or self._assumed("Standard", None)

    def get(self, key: str) -> Hours | None:
        lineage: dict[str, Node] = {}
        base = key
        while base in self._nodes and base not in self._known and base not in lineage:
            lineage[base] = self._nodes[base]
            base = lineage[base]["BaseCalendarUID"]
        for uid, node in reversed(lineage.items()):
            self._known[uid] = self._read(node, self._known.get(node["BaseCalendarUID"]))
        return self._known.get(key)

    def _read(self, node: Node, base: Hours | None) -> Hours:
        name = node.name("Name") or f"calendar {node.name('UID')}"
        own = _week(node)
        week = tuple(own.get(day, usual) for day, usual in enumerate((base or _USUAL).week))
        exceptions: dict[date, Shifts] = {}
        for period in node.all("WorkWeeks/WorkWeek"):
            other = _week(period)
            days = (day for day in self._period(period) if day.weekday() in other)
            exceptions |= {day: other[day.weekday()] for day in days}
        exceptions |= base.exceptions if base else {}
        # Since 2007, the exceptions among the weekdays only repeat the others for older programs.
        old_style = (day for day in node.all("WeekDays/WeekDay") if day["DayType"] == "0")
        entries = list(node.all("Exceptions/Exception")) or list(old_style)
        for entry in sorted(entries, key=lambda one: one.whole("Type", 1) == 1):  # single days win
            exceptions |= dict.fromkeys(_occurrences(entry, self._period(entry)), _shifts(entry))
        if not any(week):
            week = self._assumed(name, node.line).week
        if base and (week, exceptions) == (base.week, base.exceptions):
            return base
        return Hours(name, week, exceptions)

    def _period(self, node: Node) -> list[date]:
        period = next(node.all("TimePeriod"), node)
        first, last = period.moment("FromDate"), period.moment("ToDate")
        if first is None:
            return []
        count = ((last or first).date() - first.date()).days + 1
        self._days_read += max(count, 0)
        place = Finding("", node.file, line=node.line)
        within_bound("days in a schedule's calendar exceptions", self._days_read, place)
        return [first.date() + timedelta(days=offset) for offset in range(count)]

    def _assumed(self, name: str, line: int | None) -> Hours:
        detail = "the file gives this calendar no working week, so Monday to Friday"
        self._notes.append(Note(Topic.ASSUMED, "", name, line, detail))
        return office_hours(name)


_USUAL = office_hours("Standard")


def _week(node: Node) -> dict[int, Shifts]:
    """The weekdays that it states. Project counts them from Sunday, as 1."""
    days = (*node.all("WeekDays/WeekDay"), *node.all("WeekDay"))
    return {(day.whole("DayType") - 2) % 7: _shifts(day) for day in days if day.whole("DayType")}


def _shifts(day: Node) -> Shifts:
    spans = tidy(
        (span.parsed("FromTime", minute_of_day) or 0, span.parsed("ToTime", minute_of_day) or 0)
        for span in day.all("WorkingTimes/WorkingTime")
        if span["FromTime"] and span["ToTime"]
    )
    return (spans or OFFICE_DAY) if day.flag("DayWorking", default=bool(spans)) else ()


def _occurrences(entry: Node, days: list[date]) -> Iterator[date]:
    kind, every = entry.whole("Type", 1), max(entry.whole("Period", 1), 1)
    month, month_day = entry.whole("Month") + 1, entry.whole("MonthDay", 1)
    weekdays, position = entry.whole("DaysOfWeek"), entry.whole("MonthPosition")
    item = _MONTH_ITEMS[entry.whole("MonthItem") % len(_MONTH_ITEMS)]

    def day_in_month(day: date) -> int:
        first_weekday, length = monthrange(day.year, day.month)
        if kind in (_YEARLY, _MONTHLY):
            return min(month_day, length)
        options = [at + 1 for at in range(length) if (first_weekday + at) % 7 in item]
        return options[position if 0 <= position < _LAST else -1]

    def occurs(day: date) -> bool:
        first = days[0]
        if kind in (_YEARLY, _YEARLY_BY_POSITION):
            return day.month == month and day.day == day_in_month(day)
        if kind in (_MONTHLY, _MONTHLY_BY_POSITION):
            months = (day.year - first.year) * 12 + day.month - first.month
            return months % every == 0 and day.day == day_in_month(day)
        if kind == _WEEKLY:  # day 7 is a Sunday, which begins the week and has the lowest bit
            weeks = day.toordinal() // 7 - first.toordinal() // 7
            return weeks % every == 0 and bool(weekdays >> day.toordinal() % 7 & 1)
        if kind == _ON_WEEKDAYS:
            return day.weekday() < 5
        return kind != _EVERY_FEW_DAYS or (day - first).days % every == 0

    counted = entry.flag("EnteredByOccurrences") and _YEARLY <= kind <= _ON_WEEKDAYS
    return islice(filter(occurs, days), max(entry.whole("Occurrences"), 1) if counted else None)
