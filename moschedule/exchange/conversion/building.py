"""The whole step from a schedule to a problem. What it eases goes into the schedule's notes."""

from dataclasses import replace
from pathlib import Path

from moschedule.exchange.conversion.days import Days
from moschedule.exchange.conversion.jobs import jobs_of, place_tasks
from moschedule.exchange.conversion.links import links_of
from moschedule.exchange.conversion.parts import with_parts
from moschedule.exchange.hours import ONE_DAY
from moschedule.exchange.notes import Topic
from moschedule.exchange.schedule import Schedule
from moschedule.files.problems.sizes import refuse_oversize
from moschedule.model.clock import Clock
from moschedule.model.problem import Problem
from moschedule.model.records import Calendar


def problem_of(schedule: Schedule) -> Problem:
    days = Days(schedule)
    placed = place_tasks(schedule, days)
    jobs, freeze = jobs_of(schedule, days, placed), _freeze(schedule, days)
    frozen = {task for task, at in placed.items() if max(at.start, jobs[task].release) < freeze}
    schedule.notes += [
        task.note(Topic.OVERDUE) for task in jobs if task in frozen and not task.begun
    ]
    links = links_of(schedule, days, placed, {task for task in jobs if jobs[task].pinned} - frozen)

    named = {
        days.default,
        *(job.calendar for job in jobs.values()),
        *(one.calendar for one in links),
    }
    calendars = tuple(calendar for calendar in days.calendars if calendar.name in named)
    if calendars == (Calendar(days.default),):  # the axis itself
        calendars = ()
    problem = Problem(
        name=schedule.name,
        teams=(),
        jobs=tuple(jobs.values()),
        links=links,
        clock=replace(days.clock, interval="week"),
        calendars=calendars,
        default_calendar=days.default if calendars else None,
        freeze=freeze or None,
        warnings=tuple(schedule.warnings),
        sources=(Path(str(schedule.place.file)),),
    )
    problem = with_parts(problem, schedule, jobs)
    refuse_oversize(problem, schedule.place)
    if not schedule.dated:
        clock = Clock(interval=len(days.clock.workdays))
        return replace(
            problem,
            clock=clock,
            calendars=(),
            default_calendar=None,
            jobs=tuple(replace(job, calendar=None) for job in problem.jobs),
            links=tuple(replace(link, calendar=None) for link in links),
        )
    return problem


def _freeze(schedule: Schedule, days: Days) -> int:
    """The status date's own day is past if work has ended by then, as Project has it."""
    if schedule.status is None:
        return 0
    day = schedule.status.date()
    over = schedule.status >= days.usual_hours.closing(day)
    return max(days.step(day + ONE_DAY * over, like_end=False), 0)
