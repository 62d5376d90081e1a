"""MPXJ, a Java library: an independent reader of schedules, and a stand-in for Project and P6."""

import re
import tempfile
from datetime import date, datetime, timedelta
from functools import cache
from pathlib import Path
from typing import Any

Days = dict[str, tuple[date, date]]  # start and finish, by the name that a job would have


def file_days(path: Path, project: str) -> Days:
    """The dates that the file holds."""
    return _days(_read(path, project), path)


def recalculated_days(path: Path, project: str) -> Days:
    """The dates once MPXJ's scheduler for that program has worked them out anew."""
    schedule = _read(path, project)
    properties = schedule.getProjectProperties()
    if _is_xer(path):
        start = properties.getPlannedStart() or properties.getStartDate()
        _java("cpm.PrimaveraScheduler")().schedule(schedule, start)
    else:
        _fill_in_durations(schedule)
        _java("cpm.MicrosoftScheduler")().schedule(schedule, properties.getStartDate())
    return _days(schedule, path)


@cache
def _java(name: str) -> Any:
    import jpype
    import mpxj  # noqa: F401  (puts its jars on the class path)

    if not jpype.isJVMStarted():
        jpype.startJVM("-Dlog4j2.statusLoggerLevel=OFF")
    return jpype.JClass(f"org.mpxj.{name}")


def _is_xer(path: Path) -> bool:
    return path.suffix.lower() == ".xer"


def _read(path: Path, project: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        # MPXJ drops working times written as 08:00:00.000, and then schedules with no hours at all.
        copy = Path(folder) / path.name
        copy.write_bytes(re.sub(rb"\.0+(?=</(From|To)Time>)", b"", path.read_bytes()))
        schedules = list(_java("reader.UniversalProjectReader")().readAll(str(copy)))
    if len(schedules) == 1:
        return schedules[0]
    return next(one for one in schedules if one.getProjectProperties().getProjectID() == project)


def _fill_in_durations(schedule: Any) -> None:
    """The scheduler refuses a task that lacks one of these, though Project does not."""
    none = _java("Duration").getInstance(0, _java("TimeUnit").HOURS)
    for task in schedule.getTasks():
        task.setDuration(task.getDuration() or none)
        task.setActualDuration(task.getActualDuration() or none)
        task.setRemainingDuration(task.getRemainingDuration() or task.getDuration())


def _days(schedule: Any, path: Path) -> Days:
    days = {}
    for task in schedule.getTasks():
        if task.getSummary() or task.getStart() is None or task.getFinish() is None:
            continue
        start, finish = (
            datetime.fromisoformat(str(moment)) for moment in (task.getStart(), task.getFinish())
        )
        last_worked = max(start, finish - timedelta(seconds=1))  # midnight ends the day before
        name = task.getActivityID() if _is_xer(path) else task.getUniqueID()
        days[str(name)] = start.date(), last_worked.date()
    return days
