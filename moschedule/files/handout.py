"""Writes one plan to hand out."""

import os
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from moschedule.files.output import check_target, write_file
from moschedule.files.tables.delimited import csv_bytes
from moschedule.files.tables.grid import Cell
from moschedule.files.tables.sheets import Sheet, workbook_bytes
from moschedule.model.changes import changes_of
from moschedule.model.errors import Finding, InputError
from moschedule.model.evaluation import Evaluation, evaluate
from moschedule.model.plan import Plan
from moschedule.model.wording import label, meaning

_EXCEL_ROWS = 2**20 - 1


def write_plan(plan: Plan, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Write a plan as .csv, or as .xlsx with its changes and its demand against supply too.

    `read_plan` reads either back. An existing file is replaced only with `force`.
    """
    path = Path(path)
    check_plan_target(path, force, plan.problem.sources)
    sheet = sheet_of(plan.to_frame())
    if path.suffix.lower() == ".csv":
        data = csv_bytes(sheet.header, sheet.rows)
    else:
        data = workbook_bytes({"plan": sheet, **_further_sheets(Evaluation(plan))})
    write_file(path, data, force)


def check_plan_target(path: Path, force: bool, inputs: Iterable[Path]) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(Finding("a plan is written as .csv or .xlsx", str(path)))
    check_target(path, force, inputs)


def sheet_of(frame: pd.DataFrame) -> Sheet:
    return Sheet(list(frame.columns), frame.astype(object).to_numpy().tolist())


def _further_sheets(evaluation: Evaluation) -> dict[str, Sheet]:
    problem = evaluation.plan.problem
    sheets = {"changes": sheet_of(changes_of(evaluation.plan))}
    if problem.parts:
        demand = evaluation.to_frame().round(6)
        if len(demand) > _EXCEL_ROWS:
            raise InputError("this plan's demand has more rows than a sheet can hold; write a .csv")
        periods = {
            number: problem.clock.interval_label(number - 1)
            for number in demand["interval"].unique().tolist()
        }
        demand.insert(1, "period", demand["interval"].map(periods))
        demand["counted"] = demand["counted"].map({True: "yes", False: "no"})
        sheets["demand"] = sheet_of(demand)
    before = evaluate(problem).objectives if problem.has_baseline else {}

    def cell(name: str, value: float | None) -> Cell:
        dated = name == "makespan" and problem.clock.dated and value is not None
        return problem.clock.show_end(int(value or 0)) if dated else value

    rows = [
        (
            label(problem, name),
            cell(name, before.get(name)),
            cell(name, evaluation.objectives[name]),
            meaning(problem, name),
        )
        for name in problem.objectives
    ]
    return sheets | {"summary": Sheet(("measure", "baseline", "this plan", "meaning"), rows)}
