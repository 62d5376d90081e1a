"""Sets each part's supply to its resource's availability, or else to the baseline's peak use."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache
from statistics import mode

import numpy as np

from moschedule.exchange.conversion.parts import DIGITS, Profiles, counted_uses
from moschedule.exchange.conversion.time_axis import Days, Period, with_interval
from moschedule.exchange.hours import WorkingHours, length
from moschedule.exchange.notes import Note, Topic
from moschedule.exchange.schedule import Resource, Schedule
from moschedule.files.size_limits import within_bound
from moschedule.model.arrays import Bools, Floats
from moschedule.model.clock import Clock
from moschedule.model.demand import demand_of, peak_rates
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.records import SupplyException
from moschedule.model.text import counted, number

# Most maximum units are a default that nobody set. Where the baseline needs more than this many
# times as much, they were never meant as a limit.
_BELIEVABLE_OVERLOAD = 3
# P6 dates a new resource's maximum units from the year in which it was typed in. A resource that
# arrives this long after its last task has such a date, and no real day of arrival.
_BELIEVABLE_WAIT = timedelta(days=365)
# Materials alone are balanced by the month, as they are ordered, where there are months enough.
# By the week, a single long pour is often the peak, and no move can lower that.
_MONTHLY_FROM = timedelta(days=180)
_SLACK = 1.001  # This allows for the rounding of the units in a file.
_SPARE_STEPS = 70  # The rows of supply run on this far, to cover a last whole month or two.


@dataclass(frozen=True, eq=False)
class _Availability:
    """What a resource can give on each step, as far ahead as a plan may reach."""

    units: Floats
    hours: Floats
    is_needed: Bools  # Some job that uses the resource can work on this step.
    works_longer: bool  # `hours` has days from its tasks' calendars that its own lacks.


def with_supply(
    problem: Problem,
    schedule: Schedule,
    days: Days,
    profiles: Profiles,
    names: Mapping[Resource, str],
    period: Period | None,
    trust_max_units: bool,
) -> Problem:
    """Return the problem with its interval and supply. The given one has an interval of one day."""
    baseline = Plan.baseline(problem)
    steps = int(baseline.end.max())
    to_come = demand_of(baseline.only(~problem.columns.frozen), steps)
    available = _availability(problem, schedule, days, steps)
    alone: dict[Resource, float] = defaultdict(float)
    for (task, resource), profile in profiles.items():
        if not task.begun:  # Overtime in the past proves nothing.
            alone[resource] = max(alone[resource], profile.max())
    doubts = {
        resource: _unusable(resource, available[resource], problem.freeze or 0)
        or ("" if trust_max_units else _doubt(resource, alone[resource], daily, days))
        for resource, daily in zip(names, to_come.T, strict=True)
    }
    period = period or _period(schedule, doubts)
    clock = with_interval(problem.clock, period)
    problem = replace(problem, clock=clock)
    demand = peak_rates(problem, demand_of(Plan.baseline(problem), clock.intervals_until(steps)))

    parts, exceptions = [], []
    for column, (resource, part) in enumerate(zip(names, problem.parts, strict=True)):
        peak, own = demand[:, column].max(), available[resource]
        if doubts[resource]:
            part = replace(part, supply=_rounded_up(peak), assumed=_rounded_up(peak))
            topic, remark = Topic.PEAK, doubts[resource]
        else:
            usual, by_interval = _supply(resource, own, clock)
            part = replace(part, supply=usual)
            changes = [SupplyException(part.name, *entry) for entry in by_interval.items()]
            exceptions += changes if schedule.dated else []
            topic, remark = Topic.MAXIMUM, f"the baseline's peak is {number(peak)}"
            remark += f"; 'supply' has {counted(len(changes), period)} that differ" * bool(changes)
            if own.works_longer:
                schedule.notes.append(
                    Note(Topic.LONGER_WEEK, part.name, detail=resource.hours.name)
                )
        parts.append(part)
        amount = f"{number(part.supply)} {part.unit} a {period}"
        schedule.notes.append(Note(topic, part.name, detail=f"{amount}; {remark}"))
        if resource.material and period == "day":
            schedule.notes.append(Note(Topic.BUFFER, part.name))
    within_bound("changes of supply, by part and interval", len(exceptions), schedule.place)
    return replace(problem, parts=tuple(parts), supply=tuple(exceptions))


def _period(schedule: Schedule, doubts: Mapping[Resource, str]) -> Period:
    crews = [resource for resource in doubts if not resource.material]
    if any(not doubts[resource] for resource in crews):
        return "day"  # A week would hide that a crew or crane is booked twice on one day.
    times = [task.times for task in schedule.tasks]
    lasts = max(one.finish for one in times) - min(one.start for one in times)
    return "month" if not crews and schedule.dated and lasts >= _MONTHLY_FROM else "week"


def _availability(
    problem: Problem, schedule: Schedule, days: Days, end: int
) -> dict[Resource, _Availability]:
    calendars: dict[Resource, set[WorkingHours]] = defaultdict(set)
    for use in counted_uses(schedule):
        calendars[use.resource].add(use.hours)
    changes = [since for one in calendars for since, _ in one.maximum if since <= days.last]
    settled = max(end, days.step(max([*changes, days.first]), like_end=False))
    # No plan needs longer than it takes to do the jobs one by one, from the last change on.
    one_by_one = int(sum(job.duration for job in problem.jobs) * 7 / len(days.usual_hours.workdays))
    reach = max(min(settled + one_by_one, days.step(days.last, like_end=False)), settled)
    dates = problem.clock.days(np.arange(reach + _SPARE_STEPS))

    @cache
    def worked(hours: WorkingHours) -> Floats:
        return np.array([length(hours.shifts(day)) / 60 for day in dates.tolist()])

    availability = {}
    for resource, own in calendars.items():
        since = np.array([day for day, _ in resource.maximum], dtype=dates.dtype)
        units = np.array([0.0, *(max(units, 0) for _, units in resource.maximum)])
        is_needed = np.any([worked(hours) > 0 for hours in own], axis=0)
        by_step = units[since.searchsorted(dates, "right")]
        hours, usual = worked(resource.hours), resource.hours.usual_day / 60
        longer = [one for one in own if _has_longer_week(one, resource.hours)]
        for one in longer:
            hours = np.maximum(hours, np.minimum(worked(one), usual))
        availability[resource] = _Availability(by_step, hours, is_needed, bool(longer))
    return availability


def _has_longer_week(task: WorkingHours, resource: WorkingHours) -> bool:
    """Whether a task that ignores the resource's calendar works when that calendar never does.

    The program then has the resource work the task's days, so they count as its own.
    """
    pairs = zip(task.week, resource.week, strict=True)
    return any(min(length(one), resource.usual_day) > length(own) for one, own in pairs)


def _supply(
    resource: Resource, available: _Availability, clock: Clock
) -> tuple[float, dict[int, float]]:
    """Return the usual supply of an interval, and the supply of each interval that differs.

    The usual supply is that of the last maximum units, so it is 0 for a resource that leaves.
    """
    daily = available.units * available.hours * available.is_needed
    edges = clock.edges(clock.intervals_until(len(daily)) - 1)
    supply, needed = (
        np.diff(np.concatenate([[0], np.cumsum(values)])[edges])
        for values in (daily, available.is_needed)
    )
    supply[0] /= clock.first_share
    supply = supply.round(DIGITS)
    if clock.interval == 1:
        usual = round(available.units[-1] * resource.hours.usual_day / 60, DIGITS)
    else:
        hours = np.diff(
            np.concatenate([[0], np.cumsum(available.hours * available.is_needed)])[edges]
        )
        usual = round(available.units[-1] * mode(hours[1:].round(DIGITS).tolist()), DIGITS)
    differing = np.flatnonzero((supply != usual) & (needed > 0))
    return float(usual), dict(zip(differing.tolist(), supply[differing].tolist(), strict=True))


def _unusable(resource: Resource, available: _Availability, freeze: int) -> str:
    """Say why the file gives no figure at all that could be the supply."""
    if _most_units(resource) <= 0:
        return "the file gives no maximum units"
    ahead = (available.units * available.hours * available.is_needed)[freeze:-_SPARE_STEPS]
    return (
        "" if ahead.any() else "the file makes it available on no day on which its tasks can work"
    )


def _doubt(resource: Resource, alone: float, daily: Floats, days: Days) -> str:
    """Say why the maximum units were hardly meant as a limit, given the baseline's use by step."""
    units = _most_units(resource)
    most = _SLACK * units * max(map(length, resource.hours.week)) / 60
    if alone > most:
        return f"one task alone needs more than the maximum units of {units:g}"
    if daily.max(initial=0) > _BELIEVABLE_OVERLOAD * most:
        return (
            f"the baseline needs over {_BELIEVABLE_OVERLOAD} times the maximum units of {units:g}"
        )
    if units == 1 and resource.material:
        return "the maximum units of 1 are only the program's default"
    arrival = next(since for since, units in resource.maximum if units > 0)
    last_used = days.day(int(np.flatnonzero(daily)[-1]), False) if daily.any() else date.max
    if arrival - last_used > _BELIEVABLE_WAIT:
        return f"its maximum units hold only from {arrival}, over a year after its last task"
    return ""


def _most_units(resource: Resource) -> float:
    return max((units for _, units in resource.maximum), default=0)


def _rounded_up(peak: float) -> float:
    """Round to four digits, as a figure for people to read that the baseline does not exceed."""
    decimals = max(3 - math.floor(math.log10(peak)), 0)
    return float(np.ceil(round(peak * 10**decimals, DIGITS)) / 10**decimals)
