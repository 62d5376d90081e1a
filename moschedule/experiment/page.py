"""An experiment's offline report."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from moschedule.experiment.scoring import Contest, best_of
from moschedule.report.comparison import box_figure, fronts_figure, progress_figure
from moschedule.report.templating import render


def experiment_html(title: str, contests: list[Contest], tables: Mapping[str, pd.DataFrame]) -> str:
    sections: dict[str, list[Any]] = {}
    for name in dict.fromkeys(contest.case.name for contest in contests):
        ours = [contest for contest in contests if contest.case.name == name]
        if len(ours) > 1:
            names = ours[0].objectives
            fronts = {
                contest.case.scenario: contest.yardstick.reference
                for contest in ours
                if contest.yardstick
            }
            sections[f"{name}: the best plans of each scenario"] = _overlays(ours[0], names, fronts)
        for contest in ours:
            sections[f"{name}, {contest.case.scenario}: the variants"] = _variant_figures(
                contest, tables
            )
    runs = tables["runs"]
    return render(
        "experiment.html",
        [figure.to_plotly_json() for figures in sections.values() for figure in figures],
        title=title,
        run_count=len(runs),
        sections={heading: len(figures) for heading, figures in sections.items()},
        tables={
            **tables,
            "empty": runs[runs["status"] != "done"][
                ["problem", "scenario", "variant", "seed", "status", "reason"]
            ],
        },
        cell=shown_cell,
    )


def shown_cell(value: Any) -> str:
    if value is None or value != value:
        return "none"
    return (
        (f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}")
        if isinstance(value, float)
        else str(value)
    )


def _variant_figures(contest: Contest, tables: Mapping[str, pd.DataFrame]) -> list[Any]:
    def rows(table: pd.DataFrame) -> pd.DataFrame:
        return table[
            (table["problem"] == contest.case.name) & (table["scenario"] == contest.case.scenario)
        ]

    runs, variants = (
        rows(tables["runs"]),
        list(dict.fromkeys(outcome.run.variant for outcome in contest.outcomes)),
    )
    fronts = {
        variant: best_of(
            np.concatenate(
                [
                    outcome.front(contest.objectives)
                    for outcome in contest.outcomes
                    if outcome.run.variant == variant
                ]
            )
        )
        for variant in variants
    }
    progress = rows(tables["convergence"])
    return [
        box_figure(runs, "hypervolume", "Hypervolume (higher is better)"),
        box_figure(runs, "igd_plus", "IGD+ (lower is better)"),
        progress_figure(progress, variants, "seconds"),
        progress_figure(progress, variants, "generation"),
        *_overlays(contest, contest.objectives, fronts),
    ]


def _overlays(
    contest: Contest, names: tuple[str, ...], fronts: Mapping[str, np.ndarray]
) -> list[Any]:
    """Each pair of neighbouring objectives, with the plans that are best on those two alone."""
    pairs = [(index, index + 1) for index in range(len(names) - 1)]
    return [
        fronts_figure(
            contest.case.problem,
            names[x],
            names[y],
            {key: best_of(front[:, [x, y]]) for key, front in fronts.items()},
        )
        for x, y in pairs
    ]
