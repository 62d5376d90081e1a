"""Writes moves into an XER file's rows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from moschedule.exchange.p6.records import Record, Xer
from moschedule.exchange.schedule import Move, Rule, Task

# In P6's words: on or after, on or before, on, and mandatory.
RULES = {
    "CS_MSOA": Rule.START_FROM,
    "CS_MSOB": Rule.START_BY,
    "CS_MSO": Rule.START_ON,
    "CS_MANDSTART": Rule.START_ON,
    "CS_MEOA": Rule.FINISH_FROM,
    "CS_MEOB": Rule.FINISH_BY,
    "CS_MEO": Rule.FINISH_ON,
    "CS_MANDFIN": Rule.FINISH_ON,
    "CS_ALAP": Rule.LATEST,
}
CONSTRAINT_FIELDS = (("cstr_type", "cstr_date"), ("cstr_type2", "cstr_date2"))

_CODES = {rule: code for code, rule in reversed(RULES.items())}
_DATE_FIELDS = (
    ("early_start_date", "early_end_date"),
    ("target_start_date", "target_end_date"),
    ("restart_date", "reend_date"),
)


def patched(xer: Xer, records: Mapping[Task, Record], moves: Sequence[Move]) -> bytes:
    assignments = defaultdict(list)
    for record in xer.tables["TASKRSRC"]:
        assignments[record["task_id"]].append(record)
    edits = []
    for move in moves:
        record = records[move.task]
        edits.append(xer.changed(record, _task_dates(record, move) | _constraints(move)))
        for assignment in assignments[record["task_id"]]:
            edits.append(xer.changed(assignment, _assignment_dates(assignment, move)))
    return xer.source.edited(edits)


def _task_dates(record: Record, move: Move) -> dict[str, str]:
    return {
        field: _written(moment)
        for fields in _DATE_FIELDS
        for field, moment in zip(fields, (move.times.start, move.times.finish), strict=True)
        if record[field]
    }


def _assignment_dates(record: Record, move: Move) -> dict[str, str]:
    return {
        field: _written(move.carried(moment, finish=field == fields[1]))
        for fields in _DATE_FIELDS
        for field in fields
        if (moment := record.moment(field))
    }


def _constraints(move: Move) -> dict[str, str]:
    if move.constraints is None:
        return {}
    values = {field: "" for fields in CONSTRAINT_FIELDS for field in fields}
    for (kind, when), constraint in zip(CONSTRAINT_FIELDS, move.constraints, strict=False):
        values |= {kind: _CODES[constraint.rule], when: _written(constraint.moment)}
    return values


def _written(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"
