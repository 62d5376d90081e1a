"""One plain sentence about a plan, to set it beside the baseline."""

from collections.abc import Mapping

from moschedule.explanation.amounts import common_unit
from moschedule.explanation.notices import frozen_shortage, shortage_before_freeze
from moschedule.explanation.wording import (
    against_assumed,
    in_pieces,
    lower_label,
    missed_finish,
    period_of,
    shown,
)
from moschedule.model.arrays import EPSILON
from moschedule.model.limits import is_extra
from moschedule.model.problem import Problem
from moschedule.model.result import Result
from moschedule.model.text import capitalised, counted, length_of_time, number

Values = Mapping[str, float]


def plan_sentence(result: Result, row: int) -> str:
    """Return a plan's summary, such as "No shortage left, same finish, 3 of 9 jobs move"."""
    problem, values = result.problem, result.values[row]
    before = result.baseline.objectives if result.baseline else None
    others = [name for name in result.objectives if is_extra(name) or name == "peak"]
    parts = [
        _balance(problem, values, before) + _apart(result),
        _to_buy(problem, values),
        _finish(problem, values, before),
        _missed_finish(problem, values),
        _windows(problem, values),
        *(_compared(problem, name, values, before) for name in others),
    ]
    if result.baseline:
        moved, new = int(result.plans[row].moved.sum()), len(result.baseline.unplaced)
        agreed = counted(len(problem.jobs) - new, "job")
        parts.append(
            f"{moved} of {agreed} {'moves' if moved == 1 else 'move'}" if moved else "no job moves"
        )
        parts.append(f"{counted(new, 'new job')} placed" if new else "")
    return _sentence(parts)


def baseline_sentence(result: Result) -> str:
    """Return the baseline's summary, or "" if there is no baseline."""
    baseline = result.baseline
    if baseline is None:
        return ""
    unbalanced, intervals = len(baseline.unbalanced), int(baseline.balance.counted.sum())
    out = "short of parts" if result.problem.proximity == "overload" else "out of balance"
    periods = counted(intervals, period_of(result.problem))
    balance = f"{unbalanced} of {periods} {out}"
    if not unbalanced:
        balance = f"in balance{against_assumed(result.problem)}"
    return _sentence(
        [
            "the agreed plan",
            balance + _apart(result) if result.problem.parts else "",
            _to_buy(result.problem, baseline.objectives),
            _missed_finish(result.problem, baseline.objectives),
            _windows(result.problem, baseline.objectives),
            f"breaks {counted(len(baseline.violations), 'rule')}" if baseline.violations else "",
            f"lacks {counted(len(baseline.unplaced), 'new job')}" if baseline.unplaced else "",
        ]
    )


def values_sentence(problem: Problem, values: Values) -> str:
    """Return objective values in words, such as "finish 564, worst shortage 24%"."""
    return ", ".join(
        f"{lower_label(problem, name)} {shown(problem, name, value)}"
        for name, value in values.items()
    )


def amount_to_buy(total: float) -> str:
    return number(total, 0 if total >= 100 else 1)


def to_buy_words(problem: Problem, total: float, more: str = "") -> str:
    """Return a total shortage in words. Only pieces are bought in, and mixed units have no name."""
    amount, is_priced = amount_to_buy(total), (problem.inflow.price != 1).any()
    if not in_pieces(problem):
        if (unit := common_unit(problem)) and not is_priced:
            return f"{amount} {more}{'hour' if (amount, unit) == ('1', 'hours') else unit} short"
        return f"{amount} more in total shortage" if more else f"total shortage {amount}"
    if is_priced:
        return f"{more}pieces worth {amount} to buy in"
    return f"{amount} {more}{'piece' if amount == '1' else 'pieces'} to buy in"


def _sentence(parts: list[str]) -> str:
    return capitalised(", ".join(part for part in parts if part))


def _balance(problem: Problem, values: Values, before: Values | None) -> str:
    if not problem.parts:
        return ""
    now, was = values["proximity"], before["proximity"] if before else None
    if now <= EPSILON:
        return (
            f"no shortage{' left' if was else ''}"
            if problem.proximity == "overload"
            else "in balance"
        ) + against_assumed(problem)
    if now <= problem.tolerance + EPSILON:
        worst = _compared(problem, "proximity", values, None)
        return f"{worst} (within tolerance{against_assumed(problem)})"
    return _compared(problem, "proximity", values, before)


def _compared(problem: Problem, name: str, values: Values, before: Values | None) -> str:
    """Return one objective's value in words, with the baseline's in brackets if it is known."""
    text = values_sentence(problem, {name: values[name]})
    if before is None or name not in before:
        return text
    same = values[name] == before[name]
    return f"{text} (as before)" if same else f"{text} (was {shown(problem, name, before[name])})"


def _to_buy(problem: Problem, values: Values) -> str:
    total = values["total_shortage"]
    return to_buy_words(problem, total) if total > EPSILON else ""


def _apart(result: Result) -> str:
    """Return the words that qualify "no shortage" if the freeze hides any, or else ""."""
    if result.baseline and frozen_shortage(result.baseline):
        return " apart from jobs already begun"
    is_past_short = result.baseline and shortage_before_freeze(result.baseline)
    return " after the freeze" if is_past_short else ""


def _finish(problem: Problem, values: Values, before: Values | None) -> str:
    finish = (
        f"finishes {'on' if problem.clock.dated else 'at'} "
        f"{shown(problem, 'makespan', values['makespan'])}"
    )
    if before is None:
        return finish
    if not (gain := before["makespan"] - values["makespan"]):
        return "same finish"
    return f"{finish} ({length_of_time(problem.clock, gain)} {'earlier' if gain > 0 else 'later'})"


def _missed_finish(problem: Problem, values: Values) -> str:
    return missed_finish(problem, round(values["makespan"] / problem.clock.step))


def _windows(problem: Problem, values: Values) -> str:
    if not any(job.due_from is not None or job.due_to is not None for job in problem.jobs):
        return ""
    missed = int(values["missed_windows"])
    return f"{counted(missed, 'due window')} missed" if missed else "every due window met"
