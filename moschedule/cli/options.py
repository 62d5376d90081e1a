"""Arguments and options that several commands share."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from moschedule.cli.terminal import warn

if TYPE_CHECKING:
    from moschedule import Choice, Problem, Result

ProblemPath = Annotated[
    Path, Argument(metavar="PROBLEM", help="A workbook, a YAML, JSON or .sm file, or a folder.")
]
RunPath = Annotated[Path, Argument(metavar="RUN", help="A run folder, as written by solve.")]
PlanOrBaseline = Annotated[
    Path | None,
    Argument(metavar="[PLAN]", help="A table of job, team, start. Default: the baseline."),
]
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
Minimize = Annotated[str | None, Option(metavar="OBJECTIVE", help="The plan that is best in this.")]
Compromise = Annotated[
    bool, Option("--compromise", help="The plan that gives up least on any side.")
]
Weights = Annotated[
    str | None, Option(metavar="A=2,B=1", help="The compromise under these weights.")
]
PlanNumber = Annotated[int | None, Option(metavar="N", help="The plan with this number.")]
Workers = Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")]
PlanOut = Annotated[
    Path | None, Option("--out", metavar="FILE", help="Write the plan as .csv or .xlsx.")
]
RunOut = Annotated[
    Path | None, Option(metavar="DIR", help="The run folder. Default: a new one in results/.")
]
Force = Annotated[bool, Option("--force", help="Replace existing output.")]
Everything = Annotated[bool, Option("--all", help="Print everything, however long.")]
Json = Annotated[bool, Option("--json", help="Print JSON alone.")]


def choice_from(
    result: "Result",
    limit: list[str] | None,
    minimize: str | None,
    compromise: bool,
    weights: str | None,
    plan: int | None,
) -> "Choice":
    """Return the choice of plan that the options from `Limits` to `PlanNumber` ask for."""
    from moschedule.decision.choice import pick
    from moschedule.files.pairs import parse_weights
    from moschedule.files.tables.grid import key_of

    # Flags are read without regard to case, but the name of a user's function has one.
    names = {key_of(name): name for name in result.values[0]}

    def named(pairs: Mapping[str, Any]) -> dict[str, Any]:
        return {names.get(key, key): value for key, value in pairs.items()}

    return pick(
        result,
        limits=named(limits_from(limit, result.problem)),
        minimize=minimize if minimize is None else names.get(key_of(minimize), minimize),
        compromise=compromise,
        weights=None if weights is None else named(parse_weights(weights)),
        plan=plan,
    )


@contextmanager
def new_run_folder(
    out: Path | None,
    source: Path,
    is_run: bool,
    force: bool,
    problem: "Problem",
    more_inputs: Iterable[Path] = (),
) -> Iterator[Path]:
    """Yield `out`, or else a numbered folder named after `source`, once a run may be saved there.

    A folder that was made for the purpose is removed again if nothing is saved in it.
    """
    from moschedule.files.problems.source import name_of
    from moschedule.files.runs import check_run_folder, numbered_folder

    stem = re.sub(r"[^\w.-]+", "-", name_of(source))
    stem = re.sub(r"-\d{3,}$", "", stem) if is_run else stem  # This drops the run's own number.
    is_new = out is None or not out.exists()
    folder = out or numbered_folder(stem[:60])
    try:
        check_run_folder(folder, force, (*problem.sources, *more_inputs), problem)
        yield folder
    finally:
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def check_plan_out(out: Path, force: bool, run: Path, result: "Result") -> None:
    """Refuse an `out` that would replace a file of the run or of its problem."""
    from moschedule.files.handout import check_plan_target
    from moschedule.files.runs import ENTRIES

    check_plan_target(out, force, (*result.problem.sources, *(run / name for name in ENTRIES)))


def limits_from(flags: list[str] | None, problem: "Problem") -> dict[str, float | date]:
    from moschedule.explanation.wording import is_share, percent_advice
    from moschedule.files.pairs import parse_limits
    from moschedule.files.tables.rows import Style

    limits = parse_limits(flags or [], Style(date_order=problem.date_order))
    share = limits.get("proximity")
    if isinstance(share, float) and share >= 1 and is_share(problem, "proximity"):
        warn([percent_advice("a limit on proximity", share)])
    return limits
