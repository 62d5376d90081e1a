"""Arguments and options that several commands share."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from moschedule.cli.terminal import warn

if TYPE_CHECKING:
    from moschedule import Problem

ProblemPath = Annotated[
    Path, Argument(metavar="PROBLEM", help="A workbook, a YAML, JSON or .sm file, or a folder.")
]
RunPath = Annotated[Path, Argument(metavar="RUN", help="A run folder, as written by solve.")]
Baseline = Annotated[Path | None, Option(metavar="PLAN", help="Take this plan as the agreed one.")]
Freeze = Annotated[
    str | None, Option(metavar="TIME", help="Jobs that began before this time or date stay.")
]
Limits = Annotated[
    list[str] | None,
    Option(
        metavar="OBJECTIVE=VALUE",
        help="The most you accept, such as proximity=5% or makespan=2027-09-30. May be repeated.",
    ),
]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")]
PlanOut = Annotated[
    Path | None, Option("--out", metavar="FILE", help="Write the plan as .csv or .xlsx.")
]
Force = Annotated[bool, Option("--force", help="Replace existing output.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]


def limits_from(flags: list[str] | None, problem: "Problem") -> dict[str, float | date]:
    from moschedule.files.pairs import parse_limits
    from moschedule.files.tables.rows import Style
    from moschedule.model.wording import is_share, percent_advice

    limits = parse_limits(flags or [], Style(date_order=problem.date_order))
    share = limits.get("proximity")
    if isinstance(share, float) and share >= 1 and is_share(problem, "proximity"):
        warn([percent_advice("a limit on proximity", share)])
    return limits
