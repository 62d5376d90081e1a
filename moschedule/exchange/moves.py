"""A plan as moves of the file's tasks, with the constraints that hold each where it is put."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from moschedule.exchange.notes import Topic
from moschedule.exchange.recalculation import Recalculation, starting
from moschedule.exchange.schedule import Constraint, Move, Rule, Schedule, Task, Times
from moschedule.model.errors import InputError


def moves_to(schedule: Schedule, days: Mapping[str, date]) -> list[Move]:
    """`days` has the plan's start days. Replaced constraints and doubts go into the notes."""
    recalculation, moves = Recalculation(schedule), []
    # Each task's times once the program has recalculated: the untouched file, and the new one.
    before: dict[Task, Times] = {}
    after: dict[Task, Times] = {}
    for task in recalculation.order:
        day = days.get(task.name, task.times.day(finish=False))
        before[task] = recalculation.result(task, before)
        if day == task.times.day(finish=False):
            after[task] = recalculation.result(task, after)
            if after[task].day(False) not in (day, before[task].day(False)):
                schedule.notes.append(task.note(Topic.DRIFTS, _drift(day, after[task])))
            continue
        if task.begun:
            message = f"the plan moves task {task.name} to {day}, but here it has already begun"
            raise InputError(replace(schedule.place, message=message, line=task.line))
        times = _on_day(task, day)
        if task.manual or not task.shows_constraints:
            moves.append(Move(task, times, None))
            after[task] = times
            continue
        earlier = (one.after for one in recalculation.incoming[task])
        certain = {one: after[one] for one in earlier if recalculation.is_certain(one)}
        earliest = recalculation.earliest(task, certain, task.constraints)
        constraints = _holding(task, times, earliest, schedule)
        after[task] = recalculation.earliest(task, after, constraints or task.constraints)
        if after[task].day(finish=False) == day:  # a link may put it later in the day
            times = after[task] if task.hours.between(times.start, after[task].start) else times
        elif task.hours.between(times.start, after[task].start):
            schedule.notes.append(task.note(Topic.DRIFTS, _drift(day, after[task])))
        if task.milestone and not task.hours.shifts(day):
            detail = f"{day} is a day off in its calendar, so it may show on the next working day"
            schedule.notes.append(task.note(Topic.DRIFTS, detail))
        moves.append(Move(task, times, constraints))
    _note_late_followers(schedule, {move.task for move in moves})
    return moves


def _on_day(task: Task, day: date) -> Times:
    start = task.moment_on(day, finish=False)
    if task.milestone:
        return Times(start, start)
    hours = task.hours
    if hours.shifts(day) and not hours.between(start, hours.closing(day)) > 0:  # a short day
        start = hours.opening(day)
    return starting(task, start)


def _holding(
    task: Task, times: Times, earliest: Times, schedule: Schedule
) -> Sequence[Constraint] | None:
    """None where its links, with the constraints that it has, already put it there."""
    harmless = [one for one in task.constraints if _allows(one, task, times)]
    # No work lies between a milestone's Friday evening and its Monday morning, but a day does.
    driven = task.hours.between(times.start, earliest.start) >= 0 and not (
        task.finish_milestone and earliest.start < times.start
    )
    if driven and harmless == task.constraints:
        return None
    rule = Rule.FINISH_FROM if task.finish_milestone else Rule.START_FROM
    limits = [one for one in harmless if one.rule.limits and not one.rule.holds_back]
    constraints = [Constraint(rule, times.start), *limits][: schedule.constraint_slots]
    for lost in task.constraints:
        if lost not in constraints:
            schedule.notes.append(task.note(Topic.REPLACED, f"{lost}, by {constraints[0]}"))
    return constraints


def _allows(constraint: Constraint, task: Task, times: Times) -> bool:
    rule = constraint.rule
    if rule in (Rule.LATEST, Rule.LEVELLED):
        return False
    past = task.hours.between(constraint.moment, times.moment(rule.on_finish))
    return not (rule.holds_back and past < 0) and not (rule.limits and past > 0)


def _drift(day: date, times: Times) -> str:
    return f"from {day} to {times.day(finish=False)}"


def _note_late_followers(schedule: Schedule, moved: set[Task]) -> None:
    """A task that is to be as late as possible goes with its successors."""
    for task in dict.fromkeys(one.after for one in schedule.relations if one.task in moved):
        if task not in moved and not task.begun and Constraint(Rule.LATEST) in task.constraints:
            detail = "it is as late as possible, so it may follow a successor that has moved"
            schedule.notes.append(task.note(Topic.DRIFTS, detail))
