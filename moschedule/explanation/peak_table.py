"""Each part's peak in a plan beside its peak in the baseline, for showing to the planner."""

from typing import NamedTuple

import numpy as np

from moschedule.explanation.amounts import amount, in_heads
from moschedule.model.arrays import DECIMALS
from moschedule.model.demand import peak_rates
from moschedule.model.evaluation import Evaluation
from moschedule.model.problem import Problem


class PeakRow(NamedTuple):
    """One part's peaks, as numbers and in words. Without a baseline, `before` is None."""

    part: str
    before: float | None
    after: float
    before_words: str
    after_words: str
    supply_words: str


def shows_peaks(problem: Problem, objectives: tuple[str, ...]) -> bool:
    """Return whether peaks matter here: they are minimised or limited, or a supply is assumed."""
    is_wanted = "peak" in (*objectives, *problem.limits) and problem.is_built_in("peak")
    return bool(problem.parts) and (is_wanted or any(part.is_assumed for part in problem.parts))


def peak_words(problem: Problem, part: int, peak: float, interval: int) -> str:
    """Return a peak that lies in `interval`, such as "24 hours (3 people)"."""
    text, day_hours = amount(problem, part, peak), problem.parts[part].day_hours
    if not day_hours or not peak:
        return text
    first, end = problem.clock.edges(interval + 1)[-2:]
    days = (end - first) / (1 if interval else problem.clock.first_share)
    return text + in_heads(peak, day_hours * days)


def peak_rows(evaluation: Evaluation, baseline: Evaluation | None) -> list[PeakRow]:
    """Return a row for each part. Those whose peak changes by the largest share come first."""
    problem, after = evaluation.plan.problem, evaluation.peaks.round(DECIMALS)
    before = baseline.peaks.round(DECIMALS) if baseline else after
    after_words, before_words = _in_words(evaluation), _in_words(baseline) if baseline else None
    change = (np.abs(after - before) / problem.inflow.scale).round(6)
    return [
        PeakRow(
            problem.part_names[part],
            float(before[part]) if baseline else None,
            float(after[part]),
            before_words[part] if before_words else "",
            after_words[part],
            amount(problem, part, problem.parts[part].supply)
            + (", assumed" if problem.parts[part].is_assumed else ""),
        )
        for part in np.lexsort((-after / problem.inflow.scale, -change)).tolist()
    ]


def _in_words(evaluation: Evaluation) -> list[str]:
    problem, balance = evaluation.plan.problem, evaluation.balance
    rates = peak_rates(problem, balance.demand) * balance.counted[:, None]
    return [
        peak_words(problem, part, peak, int(rates[:, part].argmax()) if peak else 0)
        for part, peak in enumerate(evaluation.peaks.tolist())
    ]
