"""Figures of one plan. The page draws the same traces, found by their `meta`."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from moschedule.model.arrays import EPSILON, NONE, Floats
from moschedule.model.errors import InputError, unknown
from moschedule.model.evaluation import Evaluation, evaluate
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.wording import period_of
from moschedule.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    as_label,
    end_positions,
    interval_positions,
    new_figure,
    start_positions,
    time_axis,
)

MOST_LABELLED_JOBS = 150
MOST_LOAD = 9.99  # stands for demand where nothing is available
_LONGEST_NAME = 24
_KINDS = {
    "kept": ("Unchanged", SKY, ""),
    "moved": ("Moved", ORANGE, ""),
    "held": ("Pinned or begun", "#B9C1C9", "/"),
    "new": ("New", GREEN, ""),
}
_LOAD_COLOURS = [[0, "#FFFFFF"], [0.6667, "#7FB8DC"], [0.6668, "#F6C667"], [1, "#A33B00"]]


def gantt_figure(plan: Plan) -> go.Figure:
    """The jobs by team, over the baseline's outline, with moved and pinned jobs marked."""
    problem, clock, columns = plan.problem, plan.problem.clock, plan.problem.columns
    teams = len(problem.teams)
    figure = _time_figure(
        problem, min(90 + 34 * teams, max(560, 90 + 11 * teams), 1400), barmode="overlay"
    )
    if len(problem.jobs) <= MOST_LABELLED_JOBS:
        figure.update_layout(uniformtext={"minsize": 10, "mode": "hide"})
    figure.update_yaxes(
        range=[teams - 0.4, -0.6], showgrid=False, **_name_ticks(problem.teams, 120)
    )

    if outline := _baseline_outline(problem):
        line = {"color": GREY, "width": 1 if len(problem.jobs) <= MOST_LABELLED_JOBS else 0.5}
        figure.add_shape(type="path", path=outline, line=line, layer="below", opacity=1)
        # A path's own symbol in the legend is a hexagon, so an empty box stands in for it.
        empty = {"x0": 0, "x1": 0, "y0": 0, "y1": 0, "xref": "paper", "yref": "paper"}
        figure.add_shape(type="rect", line=line, name="Baseline", showlegend=True, **empty)
    new = (columns.start == NONE) & problem.has_baseline
    kinds = np.select(
        [new, plan.moved, columns.pinned | columns.frozen], ["new", "moved", "held"], "kept"
    )
    for kind, (name, colour, pattern) in _KINDS.items():
        jobs = np.flatnonzero((kinds == kind) & plan.placed & (plan.team != NONE))
        begin, names = (
            start_positions(clock, plan.start[jobs]),
            [as_label(problem.job_names[job]) for job in jobs],
        )
        times = [
            f"{clock.show_start(plan.start[job])} to {clock.show_end(end)}"
            for job, end in zip(jobs, plan.end[jobs], strict=True)
        ]
        figure.add_bar(
            base=begin,
            x=end_positions(clock, plan.end[jobs]) - begin,
            y=plan.team[jobs],
            text=names if len(problem.jobs) <= MOST_LABELLED_JOBS else None,
            hovertext=[f"<b>{job}</b><br>{time}" for job, time in zip(names, times, strict=True)],
            hoverinfo="text",
            orientation="h",
            width=0.6,
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            textfont={"color": INK, "size": 11},
            marker={
                "color": colour,
                "line": {"color": "white", "width": 0.5},
                "pattern": {
                    "shape": pattern,
                    "fgcolor": "white",
                    "bgcolor": colour,
                    "solidity": 0.2,
                },
            },
            name=name if problem.has_baseline else "Jobs",
            meta=kind,
        )
    if problem.freeze:
        figure.add_vline(
            float(start_positions(clock, [problem.freeze])[0]),
            line={"color": INK, "width": 1, "dash": "dot"},
            name=f"Freeze, {clock.show_start(problem.freeze)}",
            showlegend=True,
        )
    return figure


def demand_figure(plan: Plan, part: str | None = None) -> go.Figure:
    """One part's demand against supply, before and after. By default the scarcest part."""
    problem = plan.problem
    _require_parts(problem)
    if part is not None and part not in problem.part_names:
        raise InputError(unknown("part", part, problem.part_names))
    index = int(strain(plan).argmax()) if part is None else problem.part_names.index(part)
    after = Evaluation(plan).balance
    before = evaluate(problem).balance if problem.has_baseline else None
    longer = before if before and len(before.demand) > len(after.demand) else after
    edges = interval_positions(problem.clock, len(longer.demand))
    figure = _time_figure(
        problem,
        270,
        barmode="stack",
        yaxis={"title": {"text": f"Pieces per {period_of(problem)}"}},
        legend={"traceorder": "normal"},
    )

    def bars(meta: str, name: str, pieces: Floats, colour: str) -> None:
        x, width = (edges[:-1] + edges[1:])[: len(pieces)] / 2, np.diff(edges)[: len(pieces)]
        marker = {"color": colour, "line": {"width": 0}}
        figure.add_bar(
            x=x,
            y=pieces,
            width=width * 0.94,
            marker=marker,
            name=name,
            meta=meta,
            hovertemplate="%{y:,.1~f}",
        )

    def steps(meta: str, name: str, pieces: Floats, line: dict[str, Any]) -> None:
        y = np.concatenate([pieces, pieces[-1:]])
        figure.add_scatter(
            x=edges[: len(y)],
            y=y,
            mode="lines",
            line={"shape": "hv", **line},
            name=name,
            meta=meta,
            hovertemplate="%{y:,.1~f}",
        )

    bars("met", "Demand met", np.minimum(after.demand, after.available)[:, index], SKY)
    begun = after.frozen_shortage[:, index]
    bars("begun", "Short, for begun jobs", begun if begun.max() > EPSILON else begun[:0], PURPLE)
    bars("short", "Short", after.shortage[:, index], VERMILION)
    steps(
        "before",
        "Baseline's demand",
        before.demand[:, index] if before else np.empty(0),
        {"color": BLUE, "width": 1.5, "dash": "dot"},
    )
    steps("supply", "Supply", longer.supply[:, index], {"color": INK, "width": 2})
    return figure


def load_figure(plan: Plan) -> go.Figure:
    """Demand as a share of supply and stock. Above 100%, in warm colours, the part is short."""
    problem, balance = plan.problem, Evaluation(plan).balance
    _require_parts(problem)
    figure = _time_figure(problem, min(110 + 22 * len(problem.parts), 600), margin={"t": 56})
    figure.update_yaxes(autorange="reversed", showgrid=False, **_name_ticks(problem.part_names, 40))
    return figure.add_heatmap(
        x=interval_positions(problem.clock, len(balance.demand)),
        z=np.minimum(balance.demand / np.maximum(balance.available, EPSILON), MOST_LOAD).T,
        text=balance.demand.T,
        customdata=balance.available.T,
        zmin=0,
        zmax=1.5,
        ygap=1 if len(problem.parts) <= 40 else 0,
        colorscale=_LOAD_COLOURS,
        colorbar={
            "orientation": "h",
            "thickness": 8,
            "len": 240,
            "lenmode": "pixels",
            "x": 0,
            "xanchor": "left",
            "y": 1,
            "yanchor": "bottom",
            "ypad": 4,
            "tickformat": ".0%",
            "tickvals": [0, 0.5, 1, 1.5],
            "outlinewidth": 0,
        },
        hovertemplate="%{y}, around %{x}<br>Needs %{text:,.1~f} of %{customdata:,.1~f} pieces"
        "<extra></extra>",
        meta="load",
    )


def strain(plan: Plan) -> Floats:
    """By part: how near the baseline, or without one the plan, comes to a shortage, or beyond."""
    problem = plan.problem
    balance = (evaluate(problem) if problem.has_baseline else Evaluation(plan)).balance
    over = (balance.shortage - np.maximum(balance.available - balance.demand, 0))[balance.counted]
    return (over / problem.inflow.scale).max(axis=0, initial=-np.inf)


def _baseline_outline(problem: Problem) -> str:
    """All its boxes as one path, which a browser draws much faster than a trace of as many."""
    clock, columns = problem.clock, problem.columns
    agreed = (columns.start != NONE) & (columns.team != NONE)
    start, end = columns.start[agreed], (columns.start + problem.timing.usual_work)[agreed]
    sides = np.array([start_positions(clock, start), end_positions(clock, end)])
    if clock.dated:
        sides = sides.astype("datetime64[ms]").astype("datetime64[D]")
    return "".join(
        f"M{left},{team - 0.4:.1f}H{right}V{team + 0.4:.1f}H{left}Z"
        for left, right, team in zip(*sides, columns.team[agreed], strict=True)
    )


def _require_parts(problem: Problem) -> None:
    if not problem.parts:
        raise InputError(f"'{problem.name}' has no parts, so there is no demand to draw")


def _time_figure(problem: Problem, height: int, **layout: Any) -> go.Figure:
    """With fixed margins, so that figures above one another share their time axis."""
    longest = max(map(len, (*problem.teams, *problem.part_names)))
    margin = {"l": max(16 + 7 * min(longest, _LONGEST_NAME), 62), "r": 12, "b": 40}
    figure = new_figure(
        height,
        margin=margin,
        xaxis=time_axis(problem.clock),
        yaxis={"automargin": False},
        showlegend=True,
    )
    return figure.update_layout(**layout)


def _name_ticks(names: tuple[str, ...], most: int) -> dict[str, Any]:
    every = -(-len(names) // most)
    return {
        "tickvals": list(range(0, len(names), every)),
        "ticktext": [as_label(name, _LONGEST_NAME) for name in names[::every]],
        "tickfont": {"size": 12 if len(names) <= 30 else 9},
        "ticklabelstandoff": 4,
        "ticklabeloverflow": "allow",  # or each label is measured on every redraw
    }
