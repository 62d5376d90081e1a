"""One project of an XER file as a Schedule."""

from collections import Counter, defaultdict
from datetime import date
from functools import partial

from moschedule.exchange.hours import ROUND_THE_CLOCK, Hours, when_any
from moschedule.exchange.notes import Note, Topic
from moschedule.exchange.p6.calendars import Calendars
from moschedule.exchange.p6.patching import CONSTRAINT_FIELDS, RULES, patched
from moschedule.exchange.p6.records import Record, Xer
from moschedule.exchange.schedule import (
    Constraint,
    Project,
    Relation,
    Resource,
    Rule,
    Schedule,
    Task,
    Use,
)
from moschedule.model.errors import Finding
from moschedule.model.records import LINK_TYPES

_LEFT_OUT = {"TT_LOE": Topic.EFFORT, "TT_WBS": Topic.HEADING}
_EXTERNAL_DATES = {
    "external_early_start_date": Rule.START_FROM,
    "external_late_end_date": Rule.FINISH_BY,
}


def xer_projects(data: bytes, file: str) -> list[Project]:
    xer = Xer(data, file)
    records = {record["proj_id"]: record for record in xer.tables["PROJECT"]}
    sizes = Counter(record["proj_id"] for record in xer.tables["TASK"])
    for task in xer.tables["TASK"]:
        if task["proj_id"] not in records:
            task.refuse("proj_id", f"damaged: the file has no project '{task['proj_id'][:40]}'")
    titles = {
        record["proj_id"]: record["wbs_name"]
        for record in xer.tables["PROJWBS"]
        if record["proj_node_flag"] == "Y"
    }
    names = Counter(record["proj_short_name"] for record in records.values())
    projects = []
    for key, record in records.items():
        name = record["proj_short_name"]
        name = name if name and names[name] == 1 else f"{name} ({key})".strip()
        read = partial(_read, xer, record, name)
        projects.append(Project(name, read, sizes[key], titles.get(key, "")))
    return projects


def _read(xer: Xer, project: Record, name: str) -> Schedule:
    return _Reader(xer, project, name).read()


class _Reader:
    def __init__(self, xer: Xer, project: Record, name: str) -> None:
        self._xer, self._project = xer, project
        self._rows = {record["task_id"]: record for record in xer.tables["TASK"]}
        self._tasks: dict[str, Task] = {}
        self._records: dict[Task, Record] = {}
        start, status = project.moment("plan_start_date"), project.moment("last_recalc_date")
        self._schedule = Schedule(
            name,
            Finding("", xer.file),
            partial(patched, xer, self._records),
            constraint_slots=len(CONSTRAINT_FIELDS),
            start=max(filter(None, (start, status)), default=None),
            status=status,
            warnings=list(xer.warnings),
        )
        self._notes = self._schedule.notes
        self._calendars = Calendars(xer.tables["CALENDAR"], self._notes)

    def read(self) -> Schedule:
        for record in filter(self._is_ours, self._xer.tables["TASK"]):
            if self._rows[record["task_id"]] is not record:
                record.refuse("task_id", "damaged: a later activity has the same task_id")
            if topic := _LEFT_OUT.get(record["task_type"]):
                self._notes.append(_note(topic, record))
            else:
                task = self._tasks[record["task_id"]] = self._task(record)
                self._records[task] = record
        self._schedule.tasks = list(self._records)
        self._read_relations()
        self._read_uses()
        if finish := self._project.moment("plan_end_date"):
            detail = f"{finish:%Y-%m-%d %H:%M}; to enforce it, solve with --limit makespan=DATE"
            line = self._project.line
            self._notes.append(Note(Topic.FINISH_BY, self._schedule.name, "", line, detail))
        return self._schedule

    def _is_ours(self, record: Record) -> bool:
        return record["proj_id"] == self._project["proj_id"]

    def _hours(self, record: Record) -> Hours:
        return self._calendars.get(record["clndr_id"] or self._project["clndr_id"])

    def _task(self, record: Record) -> Task:
        kind = record["task_type"]
        task = Task(record["task_code"], record["task_name"], record.line, self._hours(record))
        task.begun = bool(record["act_start_date"] or record["act_end_date"])
        task.finish_milestone = kind == "TT_FinMile"
        if kind not in ("TT_Mile", "TT_FinMile"):
            remaining = record["remain_drtn_hr_cnt"] and not task.begun
            hours = record.number("remain_drtn_hr_cnt" if remaining else "target_drtn_hr_cnt")
            task.minutes = max(round(60 * (hours or record.number("target_drtn_hr_cnt"))), 0)
        start = record.moment("act_start_date", *_planned("restart_date", "start"))
        finish = record.moment("act_end_date", *_planned("reend_date", "end"))
        if kind == "TT_Mile":
            start = finish = start or finish
        elif task.finish_milestone:
            start = finish = finish or start
        task.set_times(start, finish)
        task.constraints = [
            _constraint(record, *pair) for pair in CONSTRAINT_FIELDS if record[pair[0]]
        ]
        for field, rule in _EXTERNAL_DATES.items():
            if moment := record.moment(field):
                task.bounds.append(Constraint(rule, moment))
        return task

    def _read_relations(self) -> None:
        options = filter(self._is_ours, self._xer.tables["SCHEDOPTIONS"])
        setting = next((one["sched_calendar_on_relationship_lag"] for one in options), "")
        for record in self._xer.tables["TASKPRED"]:
            later, earlier = (self._rows.get(record[key]) for key in ("task_id", "pred_task_id"))
            ours = [row for row in (later, earlier) if row and self._is_ours(row)]
            if not ours:
                continue
            kind = record["pred_type"].removeprefix("PR_")[:2] or "FS"
            if kind not in LINK_TYPES:
                record.refuse("pred_type", f"unknown type of link '{record['pred_type'][:40]}'")
            lag = round(60 * record.number("lag_hr_cnt"))
            task, after = (self._tasks.get(record[key]) for key in ("task_id", "pred_task_id"))
            if task and after:
                hours = self._lag_hours(setting, task, after)
                self._schedule.relations.append(Relation(task, after, kind, lag, hours))
                continue
            names = (
                row["task_code"] if row else "a task not in this file" for row in (later, earlier)
            )
            detail = f"{' after '.join(names)} {kind}"
            if task and earlier and len(ours) == 1 and (after := self._task(earlier)).dated:
                link = Relation(task, after, kind, lag, self._lag_hours(setting, task, after))
                task.bounds.append(link.as_constraint())
                detail += f", kept as {task.bounds[-1]}"
            topic = Topic.LOST_LINK if len(ours) == 2 else Topic.EXTERNAL_LINK
            self._notes.append(_note(topic, ours[0], detail)._replace(line=record.line))

    def _lag_hours(self, setting: str, task: Task, after: Task) -> Hours:
        if setting == "rcal_ProjDefault":
            return self._hours(self._project)
        by_setting = {"rcal_Successor": task.hours, "rcal_24Hour": ROUND_THE_CLOCK}
        return by_setting.get(setting, after.hours)

    def _read_uses(self) -> None:
        resources, drivers = self._resources(), defaultdict(list)
        for record in self._xer.tables["TASKRSRC"]:
            row, task = self._rows.get(record["task_id"]), self._tasks.get(record["task_id"])
            if not row or not self._is_ours(row):
                continue
            resource = resources.get(record["rsrc_id"] or f"role {record['role_id']}")
            if not task or not resource:
                detail = f"{resource.name}: its row is left out" if resource else "unknown resource"
                self._notes.append(_note(Topic.LOST_USE, row, detail)._replace(line=record.line))
                continue
            quantity = sum(map(record.number, ("act_reg_qty", "act_ot_qty", "remain_qty")))
            self._schedule.uses.append(Use(task, resource, quantity or record.number("target_qty")))
            if row["task_type"] == "TT_Rsrc" and not resource.material:
                drivers[task].append(resource.hours)
        for task, calendars in drivers.items():  # such an activity works when its resources do
            task.hours = when_any(calendars)

    def _resources(self) -> dict[str, Resource]:
        tables, maxima = self._xer.tables, defaultdict(list)
        for rate in tables["RSRCRATE"]:
            since = rate.moment("start_date")
            maxima[rate["rsrc_id"]].append(
                (since.date() if since else date.min, rate.number("max_qty_per_hr"))
            )
        units = {unit["unit_id"]: unit["unit_abbrev"] for unit in tables["UMEASURE"]}
        used = {record["rsrc_id"] for record in tables["TASKRSRC"]}
        usual = self._hours(self._project)
        resources = {
            f"role {role['role_id']}": Resource(role["role_name"], "hours", usual)
            for role in tables["ROLES"]
        }
        for record in tables["RSRC"]:
            key, material = record["rsrc_id"], record["rsrc_type"] == "RT_Mat"
            if key in used:
                resources[key] = Resource(
                    record["rsrc_name"] or record["rsrc_short_name"],
                    units.get(record["unit_id"], "") if material else "hours",
                    self._hours(record) if record["clndr_id"] in self._calendars else usual,
                    material,
                    sorted(maxima[key]),
                )
        return resources


def _constraint(record: Record, kind_field: str, date_field: str) -> Constraint:
    rule, moment = RULES.get(record[kind_field]), record.moment(date_field)
    if rule is Rule.LATEST:
        return Constraint(rule)
    if rule is None or moment is None:
        record.refuse(
            kind_field, f"the constraint '{record[kind_field][:40]}' is unknown or undated"
        )
    return Constraint(rule, moment)


def _planned(remaining: str, edge: str) -> tuple[str, ...]:
    """As P6 shows a date: levelled, or else scheduled, or else as it was first planned."""
    return remaining, f"early_{edge}_date", f"target_{edge}_date"


def _note(topic: Topic, task: Record, detail: str = "") -> Note:
    return Note(topic, task["task_code"], task["task_name"], task.line, detail)
