"""What the page's script needs. Plans travel as packed arrays, and it works out their demand."""

import base64
import zlib
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from moschedule.decision.choice import pick, short_list
from moschedule.decision.sentences import baseline_sentence, plan_sentence
from moschedule.model.problem import Problem
from moschedule.model.result import Result
from moschedule.model.wording import balanced_words, is_share, label
from moschedule.report.front import (
    colour_bar,
    convergence_figure,
    default_axes,
    front_figure,
    worse_balanced,
)
from moschedule.report.plan_figures import (
    MOST_LABELLED_JOBS,
    MOST_LOAD,
    demand_figure,
    gantt_figure,
    load_figure,
    strain,
)
from moschedule.report.style import interval_positions, objective_axis

_MOST_CELLS = 1_000_000  # of a table by part; beyond it the page shows the most strained parts
_FILLED_BY_PAGE = ("x", "y", "z", "base", "text", "hovertext", "customdata")


def page_data(result: Result) -> dict[str, Any]:
    problem, clock, columns = result.problem, result.problem.clock, result.problem.columns
    suggested = pick(result)
    last = int(
        max(
            (columns.start + problem.timing.usual_work).max(),
            *(plan.end.max() for plan in result.plans),
        )
    )
    figures = {
        "front": _emptied(front_figure(result)),
        "gantt": _emptied(gantt_figure(suggested.plan)),
    }
    if problem.parts:
        figures |= {
            "demand": _emptied(demand_figure(suggested.plan)),
            "load": _emptied(load_figure(suggested.plan)),
        }
    return {
        "objectives": {
            name: {
                "label": label(problem, name),
                "share": is_share(problem, name),
                "axis": objective_axis(problem, name),
                "colourBar": colour_bar(problem, name),
            }
            for name in result.objectives
        },
        "axes": default_axes(result),
        "values": [dict(values) for values in result.values],
        "sentences": [plan_sentence(result, row) for row in range(len(result))],
        "dimmed": worse_balanced(result).tolist(),
        "shortList": {choice.number: name for name, choice in short_list(result).items()},
        "baseline": result.baseline.objectives if result.baseline else None,
        "baselineSentence": baseline_sentence(result),
        "tolerance": problem.tolerance,
        "balancedWords": balanced_words(problem),
        "step": clock.step,
        "days": clock.days(np.arange(last + 1)).astype(np.int64).tolist() if clock.dated else None,
        "teams": problem.teams,
        "mostLabelledJobs": MOST_LABELLED_JOBS,
        "jobs": {
            "name": problem.job_names,
            "duration": problem.timing.usual_work.tolist(),
            "held": (columns.pinned | columns.frozen).astype(int).tolist(),
            **{
                name: getattr(columns, name).tolist()
                for name in ("start", "team", "shift_cost", "team_cost", "change_cost")
            },
        },
        "packed": {
            # Differences from the baseline are mostly zeros, which compress well.
            "shifts": _packed([plan.start - columns.start for plan in result.plans], "i4"),
            "teamChanges": _packed([plan.team - columns.team for plan in result.plans], "i4"),
        },
        "parts": _parts(problem, strain(suggested.plan), clock.intervals_until(last))
        if problem.parts
        else None,
        "figures": figures | {"convergence": convergence_figure(result).to_plotly_json()},
    }


def _parts(problem: Problem, strains: np.ndarray, intervals: int) -> dict[str, Any]:
    usage, supply = problem.usage, problem.inflow.made(intervals)
    room = max(8, _MOST_CELLS // max(len(usage.amounts), intervals))
    shown = np.sort(np.argsort(-strains, kind="stable")[:room])
    return {
        "names": [problem.part_names[part] for part in shown],
        "total": len(problem.parts),
        "scarcest": int(strains[shown].argmax()),
        "mostLoad": MOST_LOAD,
        "buffer": problem.inflow.buffer[shown].tolist(),
        "edges": problem.clock.edges(intervals).tolist(),
        "positions": interval_positions(problem.clock, intervals).tolist(),
        "packed": {
            "spans": _packed(
                np.column_stack([usage.job, *usage.spans(problem.timing.usual_work), usage.row]),
                "f8",
            ),
            "amounts": _packed(usage.amounts[:, shown], "f8"),
            "supply": _packed(supply[:, shown], "f8"),
            "raised": _packed(supply[:, shown], "f8"),
        },
    }


def _packed(table: ArrayLike, kind: str) -> dict[str, str]:
    data = zlib.compress(np.asarray(table, dtype=f"<{kind}").tobytes(), 4)
    return {"kind": kind, "data": base64.b64encode(data).decode()}


def _emptied(figure: go.Figure) -> dict[str, Any]:
    """The figure's look without its data."""
    plain = figure.to_plotly_json()
    for trace in plain["data"]:
        for key in _FILLED_BY_PAGE:
            trace.pop(key, None)
    return dict(plain)
