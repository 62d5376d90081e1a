"""Writes one plan to hand out."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from textwrap import wrap

import pandas as pd

from moschedule.files.output import check_target, write_file
from moschedule.files.tables.delimited import csv_bytes
from moschedule.files.tables.grid import Cell, key_of
from moschedule.files.tables.sheets import Formatted, Sheet, workbook_bytes
from moschedule.files.tables.workbook import Workbook
from moschedule.model.changes import changes_of, with_labels
from moschedule.model.errors import Finding, InputError
from moschedule.model.evaluation import Evaluation, evaluate
from moschedule.model.explanation import (
    aims_of,
    evaluation_in,
    pieces,
    plan_notices,
    run_notices,
    shortage_by_part,
)
from moschedule.model.plan import Plan
from moschedule.model.reasons import later_finish
from moschedule.model.result import Result
from moschedule.model.wording import freeze_sentence, is_share, label, meaning

_EXCEL_ROWS = 2**20 - 1
_DEMAND_NOTES = {
    "demand": "Pieces that this plan uses.",
    "supply": "Pieces that the factory makes.",
    "shortage": "Pieces missing once the stock is used.",
    "frozen_shortage": "Further pieces missing, as jobs already begun need more than the supply.",
    "counted": "no: before the freeze or outside the balancing span, so not judged.",
    "delivered": "Pieces that are delivered, besides what the factory makes.",
    "stock": "Pieces left at the interval's end, which serve the next one.",
}
_CHANGE_NOTES = {"reason": "What would happen if this job alone went back to the agreed plan."}


def write_plan(plan: Plan, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a plan as .csv, or as .xlsx with its changes and its demand against supply too.

    `read_plan` reads either back. An existing file is replaced only with `force`.
    """
    write_handout(plan, Path(path), force)


def write_handout(
    plan: Plan, path: Path, force: bool, about: Sequence[str] = (), result: Result | None = None
) -> None:
    """`about` are sentences for a workbook's summary, and `result` the plan's front."""
    check_plan_target(path, force, plan.problem.sources)
    if path.suffix.lower() == ".csv":
        sheet = sheet_of(plan.to_frame())
        data = csv_bytes(sheet.header, sheet.rows)
    else:
        data = workbook_bytes(_sheets(plan, about, result))
    write_file(path, data, force)


def check_plan_target(path: Path, force: bool, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(Finding("a plan is written as .csv or .xlsx", str(path)))
    if _holds_a_problem(path):
        message = "this workbook holds a problem, so a plan never replaces it; choose another path"
        raise InputError(Finding(message, str(path)))
    check_target(path, force, inputs)


def sheet_of(frame: pd.DataFrame, notes: dict[str, str] | None = None) -> Sheet:
    return Sheet(list(frame.columns), frame.astype(object).to_numpy().tolist(), notes or {})


def _holds_a_problem(path: Path) -> bool:
    with suppress(InputError):
        return path.suffix.lower() == ".xlsx" and "jobs" in map(key_of, Workbook(path).sheets)
    return False


def _sheets(plan: Plan, about: Sequence[str], result: Result | None) -> dict[str, Sheet]:
    problem = plan.problem
    if result:
        evaluation, baseline, names = (
            evaluation_in(result, plan),
            result.baseline,
            result.objectives,
        )
    else:
        evaluation, names = Evaluation(plan), problem.objectives
        baseline = evaluate(problem) if problem.has_baseline else None
    jobs, changes = (
        with_labels(problem, plan.to_frame()),
        changes_of(plan, aims_of(result) if result else ()),
    )
    for column in ("change", "reason") if len(changes) else ():
        jobs[column] = jobs["job"].map(changes.set_index("job")[column]).fillna("")
    shortage = shortage_by_part(evaluation)
    notices = [*(run_notices(result) if result else ()), *plan_notices(evaluation)]
    texts = (
        *(about or [later_finish(plan)]),
        f"To buy in, in pieces: {pieces(shortage, len(shortage))}." if shortage else "",
        freeze_sentence(problem),
        *(f"Note: {notice}." for notice in notices),
    )
    return {
        "plan": sheet_of(jobs),
        "summary": _summary(evaluation, baseline, names, texts),
        "changes": sheet_of(changes, _CHANGE_NOTES),
        **({"demand": _demand(evaluation, baseline)} if problem.parts else {}),
    }


def _summary(
    evaluation: Evaluation, baseline: Evaluation | None, names: Sequence[str], texts: Sequence[str]
) -> Sheet:
    problem, before = evaluation.plan.problem, baseline.objectives if baseline else {}

    def cell(name: str, value: float | None) -> Cell:
        if value is not None and name == "makespan" and problem.clock.dated:
            return problem.clock.show_end(int(value))
        return Formatted(value, "0.0%") if value is not None and is_share(problem, name) else value

    rows = [
        (
            label(problem, name),
            cell(name, before.get(name)),
            cell(name, evaluation.objectives[name]),
            meaning(problem, name),
        )
        for name in dict.fromkeys([*names, *(["total_shortage"] if problem.parts else [])])
    ]
    preface = [line for text in (problem.name, *texts) for line in wrap(text, 130)]
    return Sheet(("measure", "baseline", "this plan", "meaning"), rows, preface=[*preface, ""])


def _demand(evaluation: Evaluation, baseline: Evaluation | None) -> Sheet:
    problem, table = evaluation.plan.problem, evaluation.to_frame()
    if len(table) > _EXCEL_ROWS:
        raise InputError("this plan's demand has more rows than a sheet can hold; write a .csv")
    periods = [
        problem.clock.interval_label(index) for index in range(len(evaluation.balance.demand))
    ]
    table.insert(1, "period", [periods[number - 1] for number in table["interval"]])
    if baseline:  # rows line up, as both tables go by interval and then by part
        table.insert(3, "baseline_demand", baseline.to_frame()["demand"])
    if problem.freeze is None:
        del table["frozen_shortage"]
    for column in table.select_dtypes(float):
        style = "0.0%" if is_share(problem, column) else "#,##0.0"
        table[column] = [Formatted(value, style) for value in table[column].fillna(0).round(6)]
    table["counted"] = table["counted"].map({True: "yes", False: "no"})
    worst = f"The interval's {label(problem, 'proximity').lower()}, over all parts."
    return sheet_of(table, _DEMAND_NOTES | {"proximity": worst})
