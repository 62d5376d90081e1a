"""Gathers the data that the page's script draws.

Python works out every number and sentence. The script only chooses among the plans and draws them.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from moschedule.decision import selection
from moschedule.decision.choice import short_list
from moschedule.decision.grounds import LEAST_SHORTAGE
from moschedule.explanation.notices import aims_of
from moschedule.explanation.plan_sentences import baseline_sentence, plan_sentence
from moschedule.explanation.wording import balanced_words, is_share, label, lower_label, meaning
from moschedule.model.arrays import NONE
from moschedule.model.clock import Clock
from moschedule.model.demand import parts_used
from moschedule.model.evaluation import Evaluation
from moschedule.model.limits import SHORTAGES, WINDOWS, tolerance_of
from moschedule.model.plan import Plan
from moschedule.model.result import Result
from moschedule.model.text import job_title
from moschedule.report import detail_limits, gantt_data
from moschedule.report.chances import chances_of, shortage_unit
from moschedule.report.compression import packed_json, packed_table
from moschedule.report.front_figures import (
    colour_bar,
    convergence_figure,
    default_axes,
    front_figure,
    worse_balanced,
)
from moschedule.report.gantt import KIND_COLOURS, KIND_NAMES
from moschedule.report.page_words import page_words
from moschedule.report.plan_tables import (
    Bars,
    PartTables,
    job_tables,
    reason_tables,
    reference_table,
)
from moschedule.report.style import objective_axis
from moschedule.report.supply_figures import empty_demand, empty_load

_AMOUNTS = ("total_shortage", "expected_shortage")  # These objectives are amounts of parts.


def page_data(result: Result, folder: str) -> dict[str, Any]:
    """Return all that the offline page shows of a run. `assets/source.js` is its only reader.

    `folder` is the run's folder, as it is typed in a command.
    """
    page = PageData(result)
    numbers = [choice.number for choice in page.choices.values()]
    first = {number - 1 for number in (*numbers, *(proof.plan for proof in result.proofs))}
    explained = detail_limits.with_reasons(result, first) if result.baseline else []
    cells = page.parts.cells_a_plan if page.parts else 0
    charted = detail_limits.with_charts(result, first, cells) if cells else []
    evaluations = {row: Evaluation(result.plans[row]) for row in charted}
    pack = page.pack(
        dict(enumerate(map(Bars.of, result.plans))),
        {row: result.plans[row] for row in explained},
        evaluations | ({NONE: result.baseline} if result.baseline else {}),
    )
    return {**page.shared(folder), "chances": chances_of(result, numbers).for_page(), "pack": pack}


class PageData:
    """A run's data in two halves: what all its plans share, and a *pack* of some plans' details.

    The offline page has one pack for all plans, and the workbench fetches one for each plan. The
    workbench also shows a result with no plans yet, as its baseline alone.
    """

    def __init__(self, result: Result, until: int = 0, room: float = 0) -> None:
        """Lay out a time axis for every plan and the step `until`, and a share of `room` more."""
        self.result, self.choices = result, short_list(result) if result.plans else {}
        plans = [choice.plan for choice in self.choices.values()]
        self._reference = result.baseline.plan if result.baseline else plans[0]
        last = max(until, *(int(one.end.max()) for one in (self._reference, *result.plans)))
        self.last_step = int(last * (1 + room))
        self._intervals = result.problem.clock.intervals_until(self.last_step)
        suggested = plans[0] if plans else self._reference
        self.parts = None
        if result.problem.parts:
            self.parts = PartTables(result, self._reference, suggested, self._intervals)

    def shared(self, folder: str) -> dict[str, Any]:
        result, problem, clock = self.result, self.result.problem, self.result.problem.clock
        parts, figures = self.parts and self.parts.shared(), {}
        if result.plans:
            figures["front"] = front_figure(result).update_traces(x=None, y=None, hovertext=None)
            figures["convergence"] = convergence_figure(result)
        if parts:
            figures["demand"] = empty_demand(problem, self._intervals)
            figures["load"] = empty_load(problem, len(parts["names"]), self._intervals)
        return {
            **_front(result),
            "shortList": {choice.number: name for name, choice in self.choices.items()},
            "folder": folder,
            "words": page_words(result, self.choices),
            "choosing": _choosing(result),
            "step": clock.step,
            "days": days_until(clock, self.last_step),
            "weekStart": clock.week_start,
            "teams": problem.teams,
            "site": packed_json(_site(self._reference)),
            "users": packed_table(np.packbits(parts_used(problem).T, axis=1)),
            "usualJobs": packed_table(reference_table(self._reference)),
            "parts": parts,
            "figures": {name: figure.to_plotly_json() for name, figure in figures.items()},
        }

    def pack(
        self,
        bars: Mapping[int, Bars],
        explained: Mapping[int, Plan],
        charted: Mapping[int, Evaluation],
    ) -> dict[str, Any]:
        """Return, by row, the jobs of some plans, the reasons of some, and the demand of some."""
        parts = self.parts
        return {
            "jobs": job_tables(bars, self._reference),
            "reasons": reason_tables(explained, aims_of(self.result)),
            "supply": {str(row): parts.entry(one) for row, one in charted.items()} if parts else {},
        }


def days_until(clock: Clock, last: int) -> list[int] | None:
    """Return each step's day since 1970, or None if the problem has no dates.

    The list begins a step before the start, which is the date of a milestone that ends there.
    """
    return clock.days(np.arange(-1, last + 1)).astype(np.int64).tolist() if clock.dated else None


def _front(result: Result) -> dict[str, Any]:
    problem = result.problem
    return {
        "names": result.objectives,
        "objectives": {
            name: {
                "label": label(problem, name),
                "lowerLabel": lower_label(problem, name),
                "meaning": meaning(problem, name),
                "unit": shortage_unit(problem) if name in _AMOUNTS else "",
                "share": is_share(problem, name),
                "signed": not problem.is_built_in(name),
                "axis": objective_axis(problem, name),
                "colourBar": colour_bar(problem, name),
            }
            for name in result.objectives
        },
        "axes": default_axes(result) if result.plans else [None] * 3,
        "values": [dict(values) for values in result.values],
        "sentences": [plan_sentence(result, row) for row in range(len(result))],
        "dimmed": worse_balanced(result).tolist() if result.plans else [],
        "baseline": result.baseline.objectives if result.baseline else None,
        "baselineSentence": baseline_sentence(result),
    }


def _choosing(result: Result) -> dict[str, Any]:
    """Return what `decision/selection.py` knows before it sees any wishes."""
    tolerance = tolerance_of(result.problem, result.objectives)
    return {
        "tolerance": tolerance and list(tolerance),
        "balancedWords": balanced_words(result.problem, tolerance),
        "leastWords": LEAST_SHORTAGE if selection.clears_what_it_can(result) else None,
        "shortages": SHORTAGES,
        "windows": WINDOWS,
        "further": selection.further_objectives(result),
    }


def _site(reference: Plan) -> dict[str, Any]:
    """What is the same in every plan."""
    problem = reference.problem
    return {
        "names": problem.job_names,
        "groups": [job.group or "" for job in problem.jobs],
        "labels": [job.label or "" for job in problem.jobs],
        "titles": [job_title(problem, job) for job in range(len(problem.jobs))],
        "startIsLikeEnd": problem.columns.start_is_like_end.tolist(),
        "endIsLikeStart": problem.columns.end_is_like_start.tolist(),
        "order": gantt_data.job_order(reference).tolist(),
        "kinds": gantt_data.KINDS,
        "kindColours": KIND_COLOURS,
        "kindNames": KIND_NAMES,
        "partNames": problem.part_names,
        "freeze": gantt_data.freeze_line(problem),
        "leave": [one._asdict() for one in gantt_data.absences(problem)],
        "deadlines": [one._asdict() for one in gantt_data.deadlines(problem)],
        "links": gantt_data.arrows(problem),
    }
