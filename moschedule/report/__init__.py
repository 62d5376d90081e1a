"""Plotly figures for a notebook, and the offline page that is built from them."""

from typing import TYPE_CHECKING

from moschedule.lazy import lazy_names

if TYPE_CHECKING:
    from moschedule.report.front import convergence_figure, front_figure
    from moschedule.report.page import report_html
    from moschedule.report.plan_figures import demand_figure, gantt_figure, load_figure

__all__ = [
    "convergence_figure",
    "demand_figure",
    "front_figure",
    "gantt_figure",
    "load_figure",
    "report_html",
]

__getattr__ = lazy_names(
    __name__,
    {
        "convergence_figure": "front",
        "demand_figure": "plan_figures",
        "front_figure": "front",
        "gantt_figure": "plan_figures",
        "load_figure": "plan_figures",
        "report_html": "page",
    },
)


def __dir__() -> list[str]:
    return __all__
