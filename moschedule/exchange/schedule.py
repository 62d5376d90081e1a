"""A schedule as any of the formats describes it, and a change to one of its tasks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from enum import Enum

from moschedule.exchange.hours import Hours
from moschedule.exchange.notes import Note, Topic
from moschedule.model.errors import Finding


class Rule(Enum):
    START_FROM = "start no earlier than"
    START_BY = "start no later than"
    START_ON = "start on"
    FINISH_FROM = "finish no earlier than"
    FINISH_BY = "finish no later than"
    FINISH_ON = "finish on"
    LATEST = "as late as possible"
    LEVELLED = "levelling delay"

    @property
    def on_finish(self) -> bool:
        return self in (Rule.FINISH_FROM, Rule.FINISH_BY, Rule.FINISH_ON)

    @property
    def holds_back(self) -> bool:
        return self in (Rule.START_FROM, Rule.START_ON, Rule.FINISH_FROM, Rule.FINISH_ON)

    @property
    def limits(self) -> bool:
        return self in (Rule.START_BY, Rule.START_ON, Rule.FINISH_BY, Rule.FINISH_ON)


@dataclass(frozen=True)
class Constraint:
    rule: Rule
    moment: datetime = datetime.min  # LATEST and LEVELLED have none

    def __str__(self) -> str:
        when = "" if self.moment == datetime.min else f" {self.moment:%Y-%m-%d %H:%M}"
        return self.rule.value + when


@dataclass(frozen=True)
class Times:
    start: datetime
    finish: datetime

    def __str__(self) -> str:
        return " to ".join(one.isoformat(" ", "minutes") for one in (self.start, self.finish))

    def moment(self, finish: bool) -> datetime:
        return self.finish if finish else self.start

    def day(self, finish: bool) -> date:
        """Work that ends at midnight has not touched the new day."""
        if finish and self.finish > self.start:
            return (self.finish - timedelta(seconds=1)).date()
        return self.start.date()


@dataclass(eq=False)
class Task:
    name: str  # the job's
    label: str
    line: int  # or row
    hours: Hours
    minutes: int = 0  # of work, as the file states its duration
    times: Times = Times(datetime.min, datetime.min)
    dated: bool = True  # if not, `times` are worked out from its links
    timed: bool = True  # if not, the file gives its days but no time of day
    begun: bool = False
    manual: bool = False  # the program leaves its dates alone
    shows_constraints: bool = True  # a table may lack the columns
    finish_milestone: bool = False  # P6 allows one no constraint on its start
    constraints: list[Constraint] = field(default_factory=list)  # its own, which export may replace
    bounds: list[Constraint] = field(default_factory=list)  # deadlines, summaries, other projects
    parent: "Task | None" = None  # its summary

    @property
    def milestone(self) -> bool:
        return not self.minutes and self.times.start == self.times.finish

    def set_times(self, start: datetime | None, finish: datetime | None) -> None:
        """From whichever of the two the file gives."""
        hours, minutes = self.hours, self.minutes
        start = start or (finish and hours.after(finish, -minutes))
        if start is None:
            self.dated = False
            return
        finish = finish or hours.after(start, minutes)
        # Other programs write bare days as midnight, and then the last one is still to be worked.
        if start.time() == finish.time() == time() and hours.between(start, finish) < minutes:
            finish = hours.closing(finish.date())
        # P6 shows a task of no duration as starting in the morning and finishing the night before.
        self.times = Times(start, finish if finish >= start else hours.after(start, minutes))

    def moment_on(self, day: date, finish: bool) -> datetime:
        """Its start or finish on another day. A task that moves keeps its time of day."""
        own_day, moment = self.times.day(finish), self.times.moment(finish)
        for edge in (self.hours.opening, self.hours.closing):
            if moment == edge(own_day):
                return edge(day)
        return moment + (day - own_day)

    def note(self, topic: Topic, detail: str = "") -> Note:
        return Note(topic, self.name, self.label, self.line, detail)


@dataclass(frozen=True, eq=False)
class Relation:
    task: Task
    after: Task
    type: str  # as in a Link
    lag: int  # minutes
    hours: Hours  # that the lag counts

    @property
    def from_finish(self) -> bool:
        return self.type[0] == "F"

    @property
    def to_finish(self) -> bool:
        return self.type[1] == "F"

    def bound(self, earlier: Times) -> datetime:
        return self.hours.after(earlier.moment(self.from_finish), self.lag)

    def allows(self, moment: datetime) -> bool:
        """Whether the task may have that moment, with its predecessor where the file has it."""
        return self.task.hours.between(self.bound(self.after.times), moment) >= 0

    def as_constraint(self) -> Constraint:
        """What it asks of the task, where the predecessor is beyond our reach."""
        rule = Rule.FINISH_FROM if self.to_finish else Rule.START_FROM
        return Constraint(rule, self.bound(self.after.times))

    def __str__(self) -> str:
        lag = f"{self.lag / 60:+g} h" if self.lag else ""
        return f"after {self.after.name} {self.type}{lag}"


@dataclass(frozen=True, eq=False)
class Resource:
    name: str
    unit: str  # "hours" for labour and plant
    hours: Hours
    material: bool = False
    maximum: Sequence[tuple[date, float]] = ()  # units per hour, each from a day on, in order


@dataclass(frozen=True)
class Use:
    task: Task
    resource: Resource
    quantity: float  # over the whole task


@dataclass(frozen=True)
class Move:
    task: Task
    times: Times
    constraints: Sequence[Constraint] | None  # all that it has from now on; None: as before

    def carried(self, moment: datetime, finish: bool) -> datetime:
        """Where a moment in the task goes, such as the start or finish of an assignment."""
        old, hours = self.task.times, self.task.hours
        if moment <= old.start or moment >= old.finish:
            return self.times.moment(finish)
        minutes = hours.before(self.times.start) + hours.between(old.start, moment)
        return hours.finish_at(minutes) if finish else hours.start_at(minutes)


@dataclass
class Schedule:
    name: str
    place: Finding
    patch: Callable[[Sequence[Move]], bytes]  # the file's bytes, with these moves
    constraint_slots: int  # how many constraints the format lets a task have
    tasks: list[Task] = field(default_factory=list)
    relations: list[Relation] = field(default_factory=list)
    uses: list[Use] = field(default_factory=list)
    start: datetime | None = None  # the program schedules nothing earlier; P6 not before `status`
    status: datetime | None = None
    notes: list[Note] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    @property
    def dated(self) -> bool:
        return self.start is not None or any(task.dated for task in self.tasks)


@dataclass(frozen=True)
class Project:
    """One of a file's projects, before it is read."""

    name: str
    read: Callable[[], Schedule]
    size: int = 1  # rows of tasks, where a file can hold several projects
    title: str = ""
