"""Resources as parts, assignments as rows of `bom`, and a first figure for each part's supply."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from moschedule.exchange.conversion.days import unique
from moschedule.exchange.hours import length
from moschedule.exchange.notes import Note, Topic
from moschedule.exchange.schedule import Resource, Schedule, Task
from moschedule.files.bounds import within_bound
from moschedule.files.problems.layouts import LAYOUTS
from moschedule.model.arrays import Bools, Floats
from moschedule.model.demand import demand_of
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.records import BomRow, Job, Part, SupplyException
from moschedule.model.wording import number

_DIGITS = 6  # decimals of a quantity: more would only be the noise of adding up hours
# Most maximum units are a default that nobody set. Where the baseline needs more than this many
# times as much, they were never meant as a limit.
_BELIEVABLE_OVERLOAD = 3
# Materials alone are balanced by the month, as they are ordered, where there are months enough.
# By the week, a single long pour is often the peak, and no move can lower that.
_MONTHLY_FROM = timedelta(days=180)
_SLACK = 1.001  # for the rounding of the units in a file


def with_parts(problem: Problem, schedule: Schedule, jobs: Mapping[Task, Job]) -> Problem:
    quantities = _quantities(schedule, jobs)
    resources = list(dict.fromkeys(one for row in quantities.values() for one in row))
    if not resources:
        return problem
    within_bound("parts", len(resources), schedule.place)
    within_bound("jobs x parts", len(jobs) * len(resources), schedule.place)
    names: dict[Resource, str] = {}
    for resource in resources:
        names[resource] = unique(
            resource.name or "resource", (*LAYOUTS["bom"].notes, *names.values())
        )
    bom = tuple(
        BomRow(task.name, None, {names[one]: round(amount, _DIGITS) for one, amount in row.items()})
        for task, row in quantities.items()
    )
    problem = replace(problem, parts=tuple(Part(name, 1) for name in names.values()), bom=bom)

    by_day = replace(problem, clock=replace(problem.clock, interval=1))
    to_come = np.array([not task.begun for task in jobs])  # overtime in the past proves nothing
    daily = dict(zip(resources, _demand(by_day, to_come).max(axis=0), strict=True))
    alone: dict[Resource, float] = defaultdict(float)
    for task, row in quantities.items():
        for resource, amount in () if task.begun else row.items():
            alone[resource] = max(alone[resource], amount / jobs[task].duration)
    doubts = {one: _doubt(one, alone[one], daily[one]) for one in resources}
    crews = [resource for resource in resources if not resource.material]
    if any(not doubts[one] and daily[one] > _most(one) for one in crews):
        problem = by_day  # a week would hide that a crew or crane is booked twice on one day
    elif not crews and schedule.dated and _length(schedule) >= _MONTHLY_FROM:
        problem = replace(problem, clock=replace(problem.clock, interval="month"))
    return _supplied(problem, names, doubts, schedule.notes)


def _supplied(
    problem: Problem,
    names: Mapping[Resource, str],
    doubts: Mapping[Resource, str],
    notes: list[Note],
) -> Problem:
    clock, demand = problem.clock, _demand(problem, problem.columns.start >= 0)
    demand[0] /= clock.first_share  # a first interval that is cut short gets only its share
    period = "day" if clock.interval == 1 else str(clock.interval)
    first_days = clock.days(clock.edges(len(demand))[:-1]).tolist()
    parts, exceptions = [], []
    for (resource, name), peak in zip(names.items(), demand.max(axis=0), strict=True):
        week = sum(map(length, resource.hours.week))
        minutes = {"day": resource.hours.usual_day, "week": week, "month": week * 52 / 12}
        worked = minutes[period] / 60
        if doubts[resource]:
            topic, supply, remark = Topic.PEAK, _rounded_up(peak), doubts[resource]
        else:
            limits = [round(worked * _units_on(resource, day), _DIGITS) for day in first_days]
            supply = limits[-1] or round(worked * _units(resource), _DIGITS)
            exceptions += [
                SupplyException(name, interval, limit)
                for interval, limit in enumerate(limits)
                if limit != supply
            ]
            topic, remark = Topic.MAXIMUM, f"the baseline's peak is {number(peak)}"
        parts.append(Part(name, supply))
        amount = f"{number(supply)} {resource.unit or 'units'} a {period}"
        notes.append(Note(topic, name, detail=f"{amount}; {remark}"))
    return replace(problem, parts=tuple(parts), supply=tuple(exceptions))


def _quantities(schedule: Schedule, jobs: Mapping[Task, Job]) -> dict[Task, dict[Resource, float]]:
    quantities: dict[Task, dict[Resource, float]] = defaultdict(lambda: defaultdict(float))
    for use in schedule.uses:
        if use.task not in jobs:
            cause = "its row is left out"
        elif not jobs[use.task].duration:
            cause = "a milestone uses nothing"
        elif round(use.quantity, _DIGITS) <= 0:
            cause = "it has no quantity"
        else:
            quantities[use.task][use.resource] += use.quantity
            continue
        schedule.notes.append(use.task.note(Topic.LOST_USE, f"{use.resource.name}: {cause}"))
    return quantities


def _length(schedule: Schedule) -> timedelta:
    times = [task.times for task in schedule.tasks]
    return max(one.finish for one in times) - min(one.start for one in times)


def _demand(problem: Problem, jobs: Bools) -> Floats:
    baseline = Plan.baseline(problem)
    return demand_of(baseline.only(jobs), problem.clock.intervals_until(baseline.end.max()))


def _doubt(resource: Resource, alone: float, peak: float) -> str:
    """Why its maximum units cannot be its supply, given the most that is used in a day."""
    units = _units(resource)
    if units <= 0:
        return "the file gives no maximum units"
    if alone > _most(resource):
        return f"one task alone needs more than the maximum units of {units:g}"
    if peak > _BELIEVABLE_OVERLOAD * _most(resource):
        return (
            f"the baseline needs over {_BELIEVABLE_OVERLOAD} times the maximum units of {units:g}"
        )
    if units == 1 and resource.material:
        return "the maximum units of 1 are only the program's default"
    return ""


def _units(resource: Resource) -> float:
    return max((units for _, units in resource.maximum), default=0)


def _units_on(resource: Resource, day: date) -> float:
    held = [units for since, units in resource.maximum if since <= day]
    return max(held[-1] if held else resource.maximum[0][1], 0)


def _most(resource: Resource) -> float:
    """What its maximum units allow in a day."""
    return _SLACK * _units(resource) * resource.hours.usual_day / 60


def _rounded_up(peak: float) -> float:
    """To four digits, as a figure for people to read, which the baseline still does not exceed."""
    decimals = max(3 - math.floor(math.log10(peak)), 0)
    return float(np.ceil(round(peak * 10**decimals, _DIGITS)) / 10**decimals)
