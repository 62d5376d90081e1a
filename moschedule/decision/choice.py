"""`pick` and the short list: from hundreds of plans to one that can be defended."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from numbers import Real

import pandas as pd

from moschedule.decision.rules import Candidates, candidates
from moschedule.decision.sentences import plan_sentence, values_sentence
from moschedule.model.changes import changes_of
from moschedule.model.errors import InputError, NoPlanError
from moschedule.model.limits import numeric_limits
from moschedule.model.objectives import OBJECTIVES, unknown_objective
from moschedule.model.plan import Plan
from moschedule.model.result import Result
from moschedule.model.wording import balanced_words, label, number


@dataclass(frozen=True, eq=False, repr=False)
class Choice:
    """One plan of a front: its `number` there, how it compares, and why it was chosen."""

    number: int
    plan: Plan
    objectives: Mapping[str, float]  # all six
    summary: str
    reason: str

    def __repr__(self) -> str:
        return f"Plan {self.number}: {self.summary}.\n{self.reason}"

    @property
    def changes(self) -> pd.DataFrame:
        """A row per job that moves or is new, with what the change costs."""
        return changes_of(self.plan)


def pick(
    result: Result,
    *,
    limits: Mapping[str, float | date | str] | None = None,
    minimize: str | None = None,
    compromise: bool = False,
    weights: Mapping[str, float] | None = None,
    plan: int | None = None,
) -> Choice:
    """Choose a plan among those that meet the `limits`: by default the suggested one.

    Give at most one of `minimize`, `compromise`, `weights` and `plan`. Unless the arguments speak
    of proximity, only well-balanced plans are candidates. Raises NoPlanError, which shows the
    nearest plan, if none meets the limits.
    """
    if not isinstance(result, Result):
        raise TypeError("pick takes a Result: call pick(load(folder))")
    bounds = numeric_limits(result.problem.clock, limits)
    _check(result, minimize, compromise, weights, plan)
    plan = None if plan is None else result.row_of(plan) + 1
    said = "proximity" in (minimize, *bounds, *(weights or ())) or plan is not None
    among = candidates(result, bounds, said)
    if not among.rows or (plan is not None and plan - 1 not in among.rows):
        raise _unmet(result, bounds, plan)
    if plan is not None:
        return _choice(result, plan - 1, "It was asked for by number.")
    if minimize:
        row, why = among.least(minimize), f"has the {_least(result, minimize)}"
    elif weights or compromise:
        row, why = among.compromise(weights or {}), _compromise_reason(weights)
    else:
        return _suggested(among, bounds)
    return _choice(result, row, _because(among, bounds, why))


def short_list(result: Result) -> dict[str, Choice]:
    """The suggested plan, the smallest fix, the shortest and the compromise, without repeats.

    A plan that is several of these has their names joined as its key.
    """
    among = candidates(result, {}, proximity_is_said=False)
    fix = "is the cheapest" if among.balanced().rows else "is the best balanced"
    choices = {
        "suggested": _suggested(among, {}),
        "smallest fix": _choice(result, among.smallest_fix(), _because(among, {}, fix)),
        "shortest": pick(result, minimize="makespan"),
        "compromise": pick(result, compromise=True),
    }
    if len(result) == 1:
        return {"Suggested": choices["suggested"]}
    names: dict[int, list[str]] = {}
    for name, choice in choices.items():
        names.setdefault(choice.number, []).append(name)
    return {", ".join(group).capitalize(): choices[group[0]] for group in names.values()}


def _suggested(among: Candidates, limits: Mapping[str, float]) -> Choice:
    result = among.result
    balanced = f" {balanced_words(result.problem)}" if result.problem.parts else ""
    if (ideal := among.on_time_and_balanced()).rows:
        cheapest = f"the cheapest{'' if among.narrowed else balanced}"
        reason = _because(among, limits, f"is {cheapest} that ends no later than the baseline")
        return _choice(result, ideal.least("cost"), reason)
    reason = _because(among, limits, _compromise_reason(None))
    if result.baseline and len(result) > 1:
        on_time = " ends as early as the baseline" if among.balanced().rows else " was found"
        reason = f"No plan{balanced}{' inside your limits' if limits else ''}{on_time}. {reason}"
    return _choice(result, among.compromise({}), reason)


def _choice(result: Result, row: int, reason: str) -> Choice:
    reason = (
        "It is the only plan: no other was found that is better on any count."
        if len(result) == 1
        else reason
    )
    return Choice(
        row + 1, result.plans[row], result.values[row], plan_sentence(result, row), reason
    )


def _because(among: Candidates, limits: Mapping[str, float], why: str) -> str:
    problem = among.result.problem
    kind = {
        "": "",
        "tolerance": f" {balanced_words(problem)}",
        "baseline": " no worse balanced than the baseline",
    }[among.narrowed]
    within = f" inside your limits ({values_sentence(problem, limits)})" if limits else ""
    if len(among.rows) == 1:
        return f"It is the only plan{kind}{within}."
    return f"Of the {len(among.rows)} plans{kind}{within}, it {why}."


def _least(result: Result, name: str) -> str:
    return (
        "earliest finish" if name == "makespan" else f"lowest {label(result.problem, name).lower()}"
    )


def _compromise_reason(weights: Mapping[str, float] | None) -> str:
    given = ", ".join(f"{name} {number(weight)}" for name, weight in (weights or {}).items())
    reason = "is the compromise, which gives up least on any one count"
    reason += f" (weights: {given})" if given else ""
    if "proximity" in (weights or {}):
        reason += ". A weight on proximity lets unbalanced plans compete; a limit keeps them out"
    return reason


def _unmet(result: Result, limits: Mapping[str, float], plan: int | None) -> NoPlanError:
    wanted = values_sentence(result.problem, limits)
    if plan is None:
        row = Candidates(result, list(range(len(result)))).nearest_to(limits)
        opening = f"No plan meets the limits ({wanted}). The nearest is plan {row + 1}"
    else:
        row, opening = plan - 1, f"The limits ({wanted}) are not met by plan {plan}"
    values = {name: result.values[row][name] for name in (*result.objectives, *limits)}
    return NoPlanError(f"{opening}: {values_sentence(result.problem, values)}.")


def _check(
    result: Result,
    minimize: str | None,
    compromise: bool,
    weights: Mapping[str, float] | None,
    plan: int | None,
) -> None:
    if (minimize is not None) + compromise + bool(weights) + (plan is not None) > 1:
        raise InputError("choose in one way only: minimize, compromise, weights or plan")
    if minimize is not None and minimize not in OBJECTIVES:
        raise InputError(f"minimize: {unknown_objective(minimize)}")
    for name, weight in (weights or {}).items():
        if name not in result.objectives:
            fault = unknown_objective(name, result.objectives)
            if name in OBJECTIVES:
                fault = f"'{name}' is not an objective of this run"
            raise InputError(f"weights: {fault}")
        if not isinstance(weight, Real) or not 0 <= float(weight) <= 1e12:
            raise InputError(f"weights: {name} must be a number that is 0 or more, not {weight}")
