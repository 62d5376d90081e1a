"""Writes moves into a Project XML file's own text, as a parser would not give back its bytes."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from moschedule.exchange.msproject.document import Node
from moschedule.exchange.schedule import Move, Rule, Task
from moschedule.exchange.texts import Edit, Verbatim

RULES = {
    1: Rule.LATEST,
    2: Rule.START_ON,
    3: Rule.FINISH_ON,
    4: Rule.START_FROM,
    5: Rule.START_BY,
    6: Rule.FINISH_FROM,
    7: Rule.FINISH_BY,
}

_CODES = {rule: str(code) for code, rule in RULES.items()}
_REMAINING_WORK = "1"  # the Type of timephased data that a move makes stale; baselines stay
# A task's fields up to those that we may add, in the schema's order, which Project insists on.
_ORDER = """UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel OutlineNumber
OutlineLevel Priority Start Finish Duration ManualStart ManualFinish ManualDuration DurationFormat
FreeformDurationFormat Work Stop Resume ResumeValid EffortDriven Recurring OverAllocated Estimated
Milestone Summary DisplayAsSummary Critical IsSubproject IsSubprojectReadOnly SubprojectName
ExternalTask ExternalTaskProject EarlyStart EarlyFinish LateStart LateFinish StartVariance
FinishVariance WorkVariance FreeSlack TotalSlack StartSlack FinishSlack FixedCost FixedCostAccrual
PercentComplete PercentWorkComplete Cost OvertimeCost OvertimeWork ActualStart ActualFinish
ActualDuration ActualCost ActualOvertimeCost ActualWork ActualOvertimeWork RegularWork
RemainingDuration RemainingCost RemainingWork RemainingOvertimeCost RemainingOvertimeWork ACWP CV
ConstraintType CalendarUID ConstraintDate""".split()  # noqa: SIM905
_MANUAL_FIELDS = ("ManualStart", "ManualFinish", "ManualDuration")
_TOKEN = re.compile(
    r"""<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|<(/?)([^\s/>]+)(?:"[^"]*"|'[^']*'|[^>"'])*>""",
    re.DOTALL,
)


@dataclass
class _Span:
    """Where an element lies in the text."""

    tag: str  # with any prefix
    begin: int
    inside: int  # after its opening tag
    end: int = 0
    children: list["_Span"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.tag.rpartition(":")[2]


def patched(data: bytes, root: Node, nodes: Mapping[Task, Node], moves: Sequence[Move]) -> bytes:
    source, assignments = Verbatim(data), defaultdict(list)
    for node in root.all("Assignments/Assignment"):
        assignments[node["TaskUID"]].append(node)
    changes = [(nodes[move.task], _task_values(nodes[move.task], move)) for move in moves]
    changes += [
        (node, _assignment_values(node, move))
        for move in moves
        for node in assignments[nodes[move.task]["UID"]]
    ]
    spans = _spans(source.text, root, [node for node, _ in changes])
    edits = []
    for (node, values), span in zip(changes, spans, strict=True):
        edits += [_set(source.text, span, name, value) for name, value in values.items()]
        if span.name == "Assignment":
            edits += _without_stale_work(source.text, node, span)
    return source.edited(edits)


def _task_values(node: Node, move: Move) -> dict[str, str]:
    """In the schema's order."""
    values = {
        name: _written(move.times.moment(finish=edge == "Finish"))
        for prefix in ("", "Manual", "Early")
        for edge in ("Start", "Finish")
        if node[name := prefix + edge] or not prefix or (prefix == "Manual" and move.task.manual)
    }
    for constraint in move.constraints or ():
        values["ConstraintType"] = _CODES[constraint.rule]
        values["ConstraintDate"] = _written(constraint.moment)
    if move.constraints and node.number("LevelingDelay"):
        values["LevelingDelay"] = "0"
    return values


def _assignment_values(node: Node, move: Move) -> dict[str, str]:
    return {
        name: _written(move.carried(moment, finish=name == "Finish"))
        for name in ("Start", "Finish", "Stop", "Resume")
        if (moment := node.moment(name))
    }


def _without_stale_work(text: str, node: Node, span: _Span) -> Iterator[Edit]:
    spans = (child for child in span.children if child.name == "TimephasedData")
    for entry, child in zip(node.all("TimephasedData"), spans, strict=True):
        if entry["Type"] == _REMAINING_WORK:
            yield child.begin - len(_indent(text, child)), child.end, ""


def _set(text: str, parent: _Span, name: str, value: str) -> Edit:
    for child in parent.children:
        if child.name == name:
            opening = text[child.begin : child.inside].removesuffix(">").removesuffix("/")
            return child.begin, child.end, f"{opening}>{value}</{child.tag}>"
    # Some programs write the manual dates last of all, so those say nothing about the place.
    earlier = [one for one in _ORDER[: _ORDER.index(name)] if one not in _MANUAL_FIELDS]
    earlier += ["ManualStart"] * (name == "ManualFinish")
    anchors = (one for one in parent.children if one.name in earlier)
    anchor = max(anchors, key=lambda one: earlier.index(one.name))
    tag = anchor.tag.removesuffix(anchor.name) + name
    return anchor.end, anchor.end, f"{_indent(text, anchor)}<{tag}>{value}</{tag}>"


def _indent(text: str, span: _Span) -> str:
    gap = text[text.rfind(">", 0, span.begin) + 1 : span.begin]
    return gap if gap.isspace() else ""


def _spans(text: str, root: Node, nodes: Iterable[Node]) -> list[_Span]:
    """The parser has found the file well formed, so its nth element has the nth opening tag."""
    wanted = {node.element: _Span("", 0, 0) for node in nodes}
    elements, open_spans = root.element.iter(), list[tuple[_Span, bool]]()
    for token in _TOKEN.finditer(text):
        if token[2] and not token[1]:
            span, element = _Span(token[2], token.start(), token.end()), next(elements)
            if element in wanted:
                wanted[element] = span
            elif open_spans and open_spans[-1][1]:
                open_spans[-1][0].children.append(span)
            open_spans.append((span, element in wanted))
        if token[2] and (token[1] or token[0].endswith("/>")):
            open_spans.pop()[0].end = token.end()
    return list(wanted.values())


def _written(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds")
