"""What a planner should know beside a plan's objectives.

That is where it is out of balance, what frozen and pinned jobs impose on it, and where it counts on
pieces before they arrive.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moschedule.explanation.amounts import amount, amounts
from moschedule.explanation.wording import (
    assumed_notice,
    in_interval,
    missed_finish,
    on_step,
    period_of,
    pinned_jobs,
    shown,
)
from moschedule.model.arrays import DECIMALS, EPSILON, Floats
from moschedule.model.balance import balance_of
from moschedule.model.columns import has_settled_work
from moschedule.model.demand import demand_by_job, overlaps_with
from moschedule.model.errors import listed
from moschedule.model.evaluation import Evaluation
from moschedule.model.limits import is_extra
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.result import Result
from moschedule.model.rules import Violation
from moschedule.model.text import job_title

# Longer lists than these would bury the result.
_MOST_EARLY_USES, _MOST_PAST_RULES, _MOST_NAMED = 5, 3, 6
_NOISE = 1e-6  # Fewer pieces than this are rounding error.


@dataclass(frozen=True)
class Imbalance:
    """An unbalanced interval, described by the part that is furthest from its supply."""

    interval: int  # This is counted from 0.
    proximity: float
    part: str
    demand: float
    supply: float  # This includes what is delivered.
    delivered: float
    stock: float  # This is the stock at the interval's start.
    shortage: float  # This is 0 where the part is in surplus.
    frozen_shortage: float
    jobs: tuple[tuple[str, float], ...]  # These jobs use most of the part, and so many pieces each.


def imbalances(
    evaluation: Evaluation, intervals: Iterable[int], most_jobs: int = 3
) -> list[Imbalance]:
    """Return an `Imbalance` for each of the intervals, naming up to `most_jobs` jobs in each."""
    problem, balance = evaluation.plan.problem, evaluation.balance
    scale = problem.inflow.weight / problem.inflow.scale
    found, frozen = [], balance.frozen_shortage
    for interval in intervals:
        demand, supply, shortage = (
            balance.demand[interval],
            balance.supply[interval] + balance.delivered[interval],
            balance.shortage[interval],
        )
        part = int((scale * (shortage if shortage.max() > EPSILON else supply - demand)).argmax())
        use = demand_by_job(evaluation.plan, interval, part)
        users = [job for job in np.argsort(-use, kind="stable")[:most_jobs] if use[job] > EPSILON]
        found.append(
            Imbalance(
                int(interval),
                float(balance.proximity[interval]),
                problem.part_names[part],
                float(demand[part]),
                float(supply[part]),
                float(balance.delivered[interval, part]),
                float(balance.available[interval, part] - supply[part]),
                float(shortage[part]),
                float(frozen[interval, part]),
                tuple((problem.job_names[job], float(use[job])) for job in users),
            )
        )
    return found


def shortage_by_part(evaluation: Evaluation) -> dict[str, float]:
    """Return each part's shortage over the intervals that count, for the parts that have one."""
    balance = evaluation.balance
    return _by_part(evaluation.plan.problem, balance.shortage[balance.counted])


def frozen_shortage(evaluation: Evaluation) -> dict[str, float]:
    """Return, by part, the further shortage after the freeze that frozen jobs alone cause."""
    balance = evaluation.balance
    return _by_part(evaluation.plan.problem, balance.frozen_shortage[balance.counted])


def shortage_before_freeze(evaluation: Evaluation) -> dict[str, float]:
    """Return, by part, what is missing in the intervals that the freeze has put in the past."""
    problem, balance = evaluation.plan.problem, evaluation.balance
    is_past = problem.clock.edges(len(balance.counted))[1:] <= (problem.freeze or 0)
    return _by_part(problem, (balance.shortage + balance.frozen_shortage)[is_past])


def pinned_floor(problem: Problem, at_least: float) -> str | None:
    """Return a sentence that names the pinned jobs, if they alone cause an overload.

    Return None unless that overload exceeds `at_least`.
    """
    columns = problem.columns
    pinned = columns.pinned & ~columns.frozen
    if problem.proximity != "overload" or not pinned.any() or not problem.parts:
        return None
    # A job with a blank team may use its parts otherwise on the team that it gets.
    held = Plan.pins(problem).only((pinned & has_settled_work(problem)) | columns.frozen)
    balance = balance_of(held)
    if balance.proximity.max(initial=0) <= max(at_least, 0) + EPSILON:
        return None
    worst = int(balance.proximity.argmax())
    part = int((balance.shortage[worst] * problem.inflow.weight / problem.inflow.scale).argmax())
    users = (demand_by_job(held, worst, part) > EPSILON) & pinned
    # With a buffer, the cause can be pinned jobs that emptied it earlier.
    names = listed(
        job_title(problem, job) for job in np.flatnonzero(users if users.any() else pinned).tolist()
    )
    return (
        f"{pinned_jobs(problem).capitalize()} alone ({names}) leave {problem.part_names[part]} "
        f"short {in_interval(problem.clock, worst)}, so no plan's worst shortage is below "
        f"{shown(problem, 'proximity', balance.proximity[worst])}"
    )


def fixed_job_notices(evaluation: Evaluation, most: int | None = _MOST_PAST_RULES) -> list[str]:
    """Return sentences on what frozen and pinned jobs impose on this plan, and on every other."""
    problem, proximity = evaluation.plan.problem, evaluation.objectives["proximity"]
    lines = [_past_notice(problem, broken) for broken in evaluation.warnings[:most]]
    if more := len(evaluation.warnings) - len(lines):
        lines.append(f"Jobs that have begun break {more} more of the rules; check --all lists them")
    if problem.freeze and problem.freeze >= evaluation.plan.end.max():
        freeze = problem.clock.show_start(problem.freeze)
        lines.append(f"The whole plan lies before the freeze at {freeze}, so nothing is judged")
    if shortage := frozen_shortage(evaluation):
        lines.append(
            f"Jobs that have already begun need more than the supply, which leaves "
            f"{amounts(problem, shortage, _MOST_NAMED)} to be found. "
            "The worst shortage does not count these"
        )
    if floor := pinned_floor(problem, at_least=max(proximity - 1e-6, problem.tolerance)):
        lines.append(floor)
    lines += [
        f"{job_title(problem, job)} is pinned, but the request to move it overrides the pin"
        for job in np.flatnonzero(problem.columns.requested & evaluation.plan.moved).tolist()
        if problem.jobs[job].pinned
    ]
    return lines


def aims_of(result: Result) -> tuple[str, ...]:
    """Return the names of all that a change may serve: objectives and the user's constraints."""
    constraints = result.settings.get("constraints") or []
    names = constraints.split(", ") if isinstance(constraints, str) else map(str, constraints)
    return (*result.objectives, *names)


def evaluation_in(result: Result, plan: Plan) -> Evaluation:
    """Return the evaluation of one of the result's plans.

    Slow objectives and the user's own keep their stored values, and are not worked out again.
    """
    values = next(row for one, row in zip(result.plans, result.values, strict=True) if one is plan)
    own = {
        name: value
        for name, value in values.items()
        if is_extra(name) or name in result.own_objectives
    }
    return Evaluation(plan, own_values=own)


def finish_notice(plan: Plan) -> str:
    """Return a sentence, with no full stop, if the plan misses `finish_by`, and otherwise ""."""
    words = missed_finish(plan.problem, int(plan.end.max()))
    return f"The plan {words}" if words else ""


def plan_notices(evaluation: Evaluation, in_full: bool = False) -> list[str]:
    """Return sentences on what a plan's objectives do not show. Only `in_full` lists it all."""
    problem, early = evaluation.plan.problem, early_uses(evaluation)
    lines = [
        f"Pieces of {problem.part_names[use.part]} are used before they arrive "
        f"{on_step(problem.clock, use.step)}: {amount(problem, use.part, use.pieces)} of them"
        if problem.parts[use.part].unit == "pieces"
        else f"{amount(problem, use.part, use.pieces)} of {problem.part_names[use.part]} are used "
        f"before they arrive {on_step(problem.clock, use.step)}"
        for use in early[: None if in_full else _MOST_EARLY_USES]
    ]
    if early:
        more, period = len(early) - len(lines), period_of(problem)
        lines[-1] += f", and likewise for {more} more of the deliveries" if more else ""
        lines[-1] += f". A delivery serves its whole {period}, so this does not count as a shortage"
    assumed = assumed_notice(problem, len(problem.parts)) if in_full else assumed_notice(problem)
    fixed = fixed_job_notices(evaluation, None if in_full else _MOST_PAST_RULES)
    return [*filter(None, (assumed, finish_notice(evaluation.plan))), *fixed, *lines]


def run_notices(result: Result) -> list[str]:
    """Return the warnings from opening a stored run, such as that it should be solved again."""
    return [warning.message for warning in result.warnings]


def notices(result: Result) -> list[str]:
    """Return sentences on what to know before reading a front."""
    best = Evaluation(result.plans[result.scores["proximity"].argmin()])
    assumed = filter(None, [assumed_notice(result.problem)])
    lines = [*run_notices(result), *assumed, *fixed_job_notices(best)]
    broken = result.baseline.violations if result.baseline else []
    lines += [
        f"The baseline breaks a rule, which every plan mends: {rule.message}" for rule in broken[:3]
    ]
    if result.effort.stopped == "interrupted":
        lines.append("The search was interrupted, so better plans may exist")
    return lines


def _past_notice(problem: Problem, broken: Violation) -> str:
    """Return the notice for a rule that frozen jobs break, with a remedy if there is one."""
    notice = f"Already begun, so left as it is: {broken.message}"
    if broken.rule not in ("overlap", "after", "release"):
        return notice
    freeze = problem.clock.show_start(problem.freeze or 0)
    return f"{notice}. If {broken.jobs[-1]} has not begun, give it a release of {freeze}"


def _by_part(problem: Problem, shortage: Floats) -> dict[str, float]:
    totals = zip(problem.part_names, shortage.sum(axis=0).tolist(), strict=True)
    return {part: round(total, DECIMALS) for part, total in totals if total > 1e-6}


class EarlyUse(NamedTuple):
    """Pieces that a plan uses before the delivery that brings them.

    A delivery serves its whole interval, so this does not show as a shortage.
    """

    step: int  # The delivery arrives on this step.
    part: int
    pieces: float  # So many are needed before it, beyond the stock and the whole interval's supply.


def early_uses(evaluation: Evaluation) -> list[EarlyUse]:
    """Return the early uses by date, for deliveries after the freeze in intervals that count."""
    plan, problem = evaluation.plan, evaluation.plan.problem
    if not problem.deliveries:
        return []
    balance, usage = evaluation.balance, problem.usage
    edges = problem.clock.edges(len(balance.demand))
    column = {name: index for index, name in enumerate(problem.part_names)}
    lots: dict[tuple[int, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for one in problem.deliveries:
        interval = int(edges.searchsorted(one.step, "right")) - 1
        is_ahead = (
            max(edges[interval], problem.freeze or 0, problem.stock_step or 0)
            < one.step
            < edges[-1]
        )
        if is_ahead and balance.counted[interval]:
            lots[column[one.part], interval][one.step] += one.pieces
    if not lots:
        return []

    cuts = np.unique([*edges, *(step for by_step in lots.values() for step in by_step)])
    span, when, share = overlaps_with(plan, cuts)
    demand = {
        part: np.bincount(when, share * usage.amounts[usage.row[span], part], len(cuts))
        for part in {part for part, _ in lots}
    }
    found = []
    for (part, interval), by_step in lots.items():
        for step in by_step:
            to_come = sum(pieces for later, pieces in by_step.items() if later >= step)
            there = balance.available[interval, part] - to_come
            before = slice(*cuts.searchsorted([edges[interval], step]))
            early = min(demand[part][before].sum() - there, to_come)
            if early > _NOISE:
                found.append(EarlyUse(step, part, float(early)))
    return sorted(found)
