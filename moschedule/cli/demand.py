"""What `check` prints about demand, supply and stock."""

from typing import NamedTuple

import numpy as np

from moschedule.cli.terminal import say, say_table
from moschedule.model.evaluation import Evaluation
from moschedule.model.explanation import Imbalance, imbalances, pieces, shortage_by_part
from moschedule.model.problem import Problem
from moschedule.model.wording import counted, job_title, number, shown

_MOST_PARTS = 10
_MOST_COLUMNS = 10  # of pieces, in one table; further parts get a table of their own


class _Column(NamedTuple):
    title: str
    usual: str  # in the row of the usual supply
    cells: list[str]


def say_intervals(evaluation: Evaluation) -> None:
    problem, balance = evaluation.plan.problem, evaluation.balance
    strain = (balance.demand / problem.inflow.scale).max(axis=0, initial=0)
    parts = np.sort(np.argsort(-strain, kind="stable")[:_MOST_PARTS])
    some = f", for the {len(parts)} most used of {len(strain)} parts"
    say(
        f"Demand per interval{some if len(parts) < len(strain) else ''} "
        "(! short; a/b where the supply is not the usual one)",
        "bold",
    )
    if problem.inflow.is_stored:
        say("A part's stock is what is left at the interval's end, and serves the next.")
    if count := {part.name: part.stock for part in problem.parts if part.stock is not None}:
        first = problem.inflow.count_interval + 1
        say(f"Counted at the start of interval {first}: {pieces(count)}.")

    tables: list[list[_Column]] = [[]]
    for part in parts:
        columns = _columns(evaluation, part)
        if len(tables[-1]) + len(columns) > _MOST_COLUMNS:
            tables.append([])
        tables[-1] += columns
    for table in tables:
        _say_columns(evaluation, table)


def say_imbalances(evaluation: Evaluation) -> None:
    problem, unbalanced = evaluation.plan.problem, evaluation.unbalanced
    title = counted(len(unbalanced), "unbalanced interval")
    say(title if len(unbalanced) else "Every interval is balanced.", "bold")
    titles = {name: job_title(problem, job) for job, name in enumerate(problem.job_names)}
    for found in imbalances(evaluation, unbalanced):
        users = ", ".join(f"{titles[name]} ({number(used, 1)})" for name, used in found.jobs)
        say(f"  {_imbalance(problem, found)}" + (f" Most goes to {users}." if users else ""))
    if shortage := shortage_by_part(evaluation):
        say(f"Total shortage, in pieces: {pieces(shortage, most=len(shortage))}.")
    say()


def _columns(evaluation: Evaluation, part: int) -> list[_Column]:
    problem, balance = evaluation.plan.problem, evaluation.balance
    usual, name = problem.inflow.usual[part], problem.part_names[part]
    demand, supply, delivered, available, stock = (
        getattr(balance, table)[:, part]
        for table in ("demand", "supply", "delivered", "available", "stock")
    )
    cells = [
        ("!" if used > there + 1e-6 else "")
        + _amount(used)
        + ("" if made == usual else f"/{_amount(made)}")
        for used, made, there in zip(demand, supply, available, strict=True)
    ]
    columns = [_Column(name, _amount(usual), cells)]
    if delivered.any():
        columns.append(_Column("delivered", "", [_amount(lot) if lot else "" for lot in delivered]))
    if problem.parts[part].buffer or problem.parts[part].stock or delivered.any():
        columns.append(_Column("stock", "", [_amount(left) for left in stock]))
    return columns


def _say_columns(evaluation: Evaluation, columns: list[_Column]) -> None:
    problem, balance = evaluation.plan.problem, evaluation.balance
    rows = [
        (
            interval + 1,
            problem.clock.interval_label(interval).removeprefix("week of "),
            *(column.cells[interval] for column in columns),
            shown(problem, "proximity", proximity) if balance.counted[interval] else "-",
        )
        for interval, proximity in enumerate(balance.proximity)
    ]
    period = "Week of" if problem.clock.interval == "week" else "Period"
    header = ["", period, *(column.title for column in columns), problem.proximity]
    usual = ("", "Supply", *(column.usual for column in columns), "")
    say_table(header, [usual, *rows], right=[0, *range(2, len(header))])
    say()


def _imbalance(problem: Problem, found: Imbalance) -> str:
    gap = (
        f"short by {number(found.shortage, 1)}"
        if found.shortage > 1e-9
        else f"{number(found.supply - found.demand, 1)} in surplus"
    )
    delivered, stock, begun = (
        words.format(number(amount, 1)) if amount > 1e-6 else ""
        for words, amount in (
            (" ({} of it delivered)", found.delivered),
            (", besides {} in stock", found.stock),
            (" Another {} are put down to begun jobs.", found.frozen_shortage),
        )
    )
    return (
        f"{found.interval + 1} ({problem.clock.interval_label(found.interval)}): {found.part} is "
        f"{gap}, with demand {number(found.demand, 1)} and supply {number(found.supply, 1)}"
        f"{delivered}{stock}.{begun}"
    )


def _amount(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else number(round(value, 2), 1)
