"""A Project XML file as a Schedule."""

from collections import defaultdict
from datetime import date
from functools import cache, partial
from pathlib import Path

from moschedule.exchange.hours import ONE_DAY, ROUND_THE_CLOCK, Hours, when_any, when_both
from moschedule.exchange.msproject.calendars import Calendars
from moschedule.exchange.msproject.document import Node, open_document
from moschedule.exchange.msproject.patching import RULES, patched
from moschedule.exchange.network import bridges, nest
from moschedule.exchange.notes import Note, Topic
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
from moschedule.exchange.texts import clean
from moschedule.model.errors import Finding

_LINK_TYPES = {0: "FF", 1: "FS", 2: "SF", 3: "SS"}
# Formats of a duration or lag. One that is only an estimate has 32 added.
_ELAPSED, _PERCENT, _ESTIMATED = {4, 6, 8, 10, 12, 20}, {19, 20}, 32
_MATERIAL, _COST = 0, 2  # a resource's Type


def xml_projects(data: bytes, file: str) -> list[Project]:
    root = open_document(data, file)
    name = root.name("Title") or clean(Path(file).stem)
    return [Project(name, lambda: _Reader(data, root, name).read())]


class _Reader:
    def __init__(self, data: bytes, root: Node, name: str) -> None:
        self._root, self._day = root, root.number("MinutesPerDay", 480)
        self._nodes: dict[Task, Node] = {}
        self._by_uid: dict[str, Task] = {}
        self._left_out: dict[Task, Topic] = {}
        self._relations: list[Relation] = []  # also those of tasks that are left out
        self._schedule = Schedule(
            name,
            Finding("", root.file),
            partial(patched, data, root, self._nodes),
            constraint_slots=1,
            start=root.moment("StartDate"),
            status=root.moment("StatusDate"),
        )
        self._notes = self._schedule.notes
        self._calendars = Calendars(root, self._notes)
        self._crew_hours = cache(when_any)
        self._shared_hours = cache(when_both)

    def read(self) -> Schedule:
        resources = {node["UID"]: node for node in self._root.all("Resources/Resource")}
        assignments = defaultdict(list)
        for node in self._root.all("Assignments/Assignment"):
            # Project gives a task with no resource an assignment to none.
            if node.whole("ResourceUID") > 0 or resources.get(node["ResourceUID"], node)["Name"]:
                assignments[node["TaskUID"]].append(node)
        known = {uid: self._resource(node) for uid, node in resources.items()}
        for node in self._root.all("Tasks/Task"):
            if not node.flag("IsNull"):
                used = [(one, known.get(one["ResourceUID"])) for one in assignments[node["UID"]]]
                task = self._task(node, [resource for _, resource in used if resource])
                self._read_uses(task, used)
        nest([(task, _level(node)) for task, node in self._nodes.items()])
        self._leave_out()
        for task, node in self._nodes.items():
            for link in node.all("PredecessorLink"):
                self._read_link(task, link)
        self._schedule.relations += bridges(self._relations, self._left_out, self._notes)
        return self._schedule

    def _task(self, node: Node, resources: list[Resource]) -> Task:
        if not node["UID"] or node["UID"] in self._by_uid:
            node.refuse("UID", "each task needs one of its own")
        task = Task(node.name("UID"), node.name("Name"), node.line, self._hours(node, resources))
        self._by_uid[node["UID"]], self._nodes[task] = task, node
        task.manual = node.flag("Manual")
        task.begun = bool(
            node["ActualStart"] or node["ActualFinish"] or node.number("PercentComplete")
        )
        minutes = node.minutes("Duration", self._day)
        task.minutes = round(minutes or 0)
        start, finish = (
            node.moment(f"Actual{edge}") or node.moment(edge) or node.moment(f"Manual{edge}")
            for edge in ("Start", "Finish")
        )
        task.set_times(start, finish)
        if minutes is None and not task.dated and not node.flag("Milestone"):
            self._left_out[task] = Topic.EMPTY
        elif minutes is None and not node.flag("Milestone"):
            task.minutes = task.hours.between(task.times.start, task.times.finish)
        if code := node.whole("ConstraintType"):
            if code not in RULES:
                node.refuse("ConstraintType", f"unknown type {code}")
            if RULES[code] is Rule.LATEST:
                task.constraints.append(Constraint(Rule.LATEST))
            elif moment := node.moment("ConstraintDate") or (
                finish if RULES[code].on_finish else start
            ):
                task.constraints.append(Constraint(RULES[code], moment))
        if node.number("LevelingDelay"):
            task.constraints.append(Constraint(Rule.LEVELLED))
        if deadline := node.moment("Deadline"):
            task.bounds.append(Constraint(Rule.FINISH_BY, deadline))
        return task

    def _hours(self, node: Node, resources: list[Resource]) -> Hours:
        """A task works when its resources do, within its own calendar if it has one."""
        if node.whole("DurationFormat") % _ESTIMATED in _ELAPSED:
            return ROUND_THE_CLOCK
        own = self._calendars.get(node["CalendarUID"])
        crew = tuple(dict.fromkeys(one.hours for one in resources if not one.material))
        if not crew or (own and node.flag("IgnoreResourceCalendar")):
            return own or self._calendars.default
        return self._shared_hours(own, self._crew_hours(crew)) if own else self._crew_hours(crew)

    def _leave_out(self) -> None:
        summaries = {task.parent for task in self._nodes}
        for task, node in self._nodes.items():
            if node.flag("ExternalTask"):
                self._left_out[task] = Topic.EXTERNAL
            elif not node.flag("Active", default=True):
                self._left_out[task] = Topic.INACTIVE
            elif task in summaries:
                self._left_out.pop(task, None)
            elif node.flag("Summary") and not node.flag("IsSubproject"):
                self._left_out[task] = Topic.HEADING
        self._schedule.tasks = [task for task in self._nodes if task not in self._left_out]
        self._notes += [task.note(topic) for task, topic in self._left_out.items()]

    def _read_link(self, task: Task, link: Node) -> None:
        after = self._by_uid.get(link["PredecessorUID"])
        if after is None:
            detail = f"after {link.name('CrossProjectName') or 'a task that is not in this file'}"
            self._notes.append(task.note(Topic.EXTERNAL_LINK, detail))
            return
        if (kind := _LINK_TYPES.get(link.whole("Type", 1))) is None:
            link.refuse("Type", f"unknown type of link {link.whole('Type')}")
        unit, lag = link.whole("LagFormat") % _ESTIMATED, link.number("LinkLag")
        minutes = after.minutes * lag / 100 if unit in _PERCENT else lag / 10
        own = self._calendars.get(self._nodes[task]["CalendarUID"])
        hours = ROUND_THE_CLOCK if unit in _ELAPSED else own or self._calendars.default
        relation = Relation(task, after, kind, round(minutes), hours)
        self._relations.append(relation)
        causes = self._left_out.get(task), self._left_out.get(after)
        if causes == (None, None):
            self._schedule.relations.append(relation)
        elif causes == (None, Topic.EXTERNAL) and after.dated:
            task.bounds.append(relation.as_constraint())
            self._notes.append(
                task.note(Topic.EXTERNAL_LINK, f"{relation}, kept as {task.bounds[-1]}")
            )
        else:
            topic = Topic.EXTERNAL_LINK if Topic.EXTERNAL in causes else Topic.LOST_LINK
            self._notes.append(task.note(topic, str(relation)))

    def _resource(self, node: Node) -> Resource | None:
        kind = node.whole("Type", 1)
        if kind == _COST or node.flag("IsCostResource") or node.flag("IsBudget"):
            return None
        name = node.name("Name") or f"resource {node.name('UID')}"
        if kind == _MATERIAL:
            return Resource(name, node.name("MaterialLabel"), self._calendars.default, True)
        hours = self._calendars.get(node["CalendarUID"]) or self._calendars.default
        maximum: dict[date, float] = {}
        for period in node.all("AvailabilityPeriods/AvailabilityPeriod"):
            first, last = period.moment("AvailableFrom"), period.moment("AvailableTo")
            maximum[first.date() if first else date.min] = period.number("AvailableUnits")
            maximum.setdefault(date.min, 0.0)
            if last:
                maximum.setdefault(last.date() + ONE_DAY, 0.0)
        maximum = maximum or {date.min: node.number("MaxUnits")}
        return Resource(name, "hours", hours, maximum=sorted(maximum.items()))

    def _read_uses(self, task: Task, used: list[tuple[Node, Resource | None]]) -> None:
        for node, resource in used:
            if resource is None:
                detail = f"resource {node.name('ResourceUID')} is a cost, or is not in the file"
                self._notes.append(Note(Topic.LOST_USE, task.name, task.label, node.line, detail))
                continue
            # Project writes a quantity of material as so many hours of work.
            work = node.minutes("Work", self._day)
            by_units = node.number("Units", 1) * (1 if resource.material else task.minutes / 60)
            self._schedule.uses.append(Use(task, resource, work / 60 if work else by_units))


def _level(node: Node) -> int:
    return node.whole("OutlineLevel", node["OutlineNumber"].count(".") + (node["UID"] != "0"))
