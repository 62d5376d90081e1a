"""The command `check`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

import moschedule
from moschedule.cli.options import Baseline, Everything, Freeze, Json, PlanOrBaseline, ProblemPath
from moschedule.cli.terminal import MOST_WARNINGS, say, say_json, say_notes, say_table, warn

if TYPE_CHECKING:
    from moschedule import Evaluation, Problem

_TWO_SCREENS = 80  # `check` prints a summary if the whole answer would take more lines than this.
_OTHER_LINES = 16  # The headings and the table of objectives take about this many.
_MOST_RULES = 3  # A summary shows this many broken rules, and as many new jobs.


def check(
    problem_path: ProblemPath,
    plan_path: PlanOrBaseline = None,
    baseline: Baseline = None,
    freeze: Freeze = None,
    everything: Everything = False,
    part: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Show every interval of this part. May be repeated."),
    ] = None,
    json: Json = False,
) -> None:
    """Score and explain a plan without searching. Exits with 1 if it breaks a rule."""
    from moschedule.cli.demand import lines_of_demand
    from moschedule.explanation.notices import plan_notices

    problem = moschedule.read(problem_path, baseline=baseline, freeze=freeze)
    plan = moschedule.read_plan(problem, plan_path) if plan_path else None
    warnings = (*problem.warnings, *(plan.warnings if plan else ()))
    try:
        parts, evaluation = _parts_named(problem, part or []), moschedule.evaluate(problem, plan)
    except moschedule.InputError:
        warn(warnings)  # One of them may explain the error.
        raise
    notices = plan_notices(evaluation, in_full=everything or json)
    if json:
        warn(warnings)
        say_json(_as_json(evaluation) | {"notices": notices})
    else:
        lines = _OTHER_LINES + len(warnings) + len(notices) + len(evaluation.violations)
        lines += lines_of_demand(evaluation) if problem.parts else 0
        is_summary = not everything and lines > _TWO_SCREENS
        warn(warnings, MOST_WARNINGS if is_summary else None)
        say(f"{problem.name}: {plan_path or 'the baseline'}\n", "bold")
        if problem.parts:
            _say_demand(evaluation, parts, everything, is_summary)
        say_objectives(evaluation)
        _say_rules(evaluation, _MOST_RULES if is_summary else None)
        say_notes(notices)
        if is_summary:
            one_part = ", or --part NAME for one part's intervals" if problem.parts else ""
            say(f"\nThis is a summary. Add --all for everything{one_part}.")
    if not evaluation.valid:
        raise Exit(1)


def _parts_named(problem: "Problem", names: list[str]) -> list[int]:
    from moschedule.model.errors import unknown

    for name in names:
        if name not in problem.part_names:
            raise moschedule.InputError(f"--part: {unknown('part', name, problem.part_names)}")
    return sorted({problem.part_names.index(name) for name in names})


def _say_demand(
    evaluation: "Evaluation", parts: list[int], everything: bool, is_summary: bool
) -> None:
    from moschedule.cli.demand import (
        most_used_parts,
        say_imbalances,
        say_intervals,
        say_summary,
    )

    if parts or not is_summary:
        every_part = range(len(evaluation.plan.problem.parts))
        say_intervals(
            evaluation, parts or (every_part if everything else most_used_parts(evaluation))
        )
    if is_summary:
        say_summary(evaluation)
    else:
        say_imbalances(evaluation)


def say_objectives(evaluation: "Evaluation") -> None:
    from moschedule.explanation.peak_table import shows_peaks
    from moschedule.explanation.wording import label, shown

    problem, values = evaluation.plan.problem, evaluation.objectives
    always = ("makespan", *(["proximity"] if problem.parts else []), *evaluation.own_values)
    names = [
        name for name, value in values.items() if value or name in (*always, *problem.objectives)
    ]
    if "peak" not in always and not shows_peaks(problem, problem.objectives):
        names = [name for name in names if name != "peak"]
    rows = [
        (label(problem, name), shown(problem, name, values[name]), f"{name} {values[name]:.6g}")
        for name in names
    ]
    say_table(["Objective", "Value", "As a number"], rows, right=[1])
    say()


def _as_json(evaluation: "Evaluation") -> dict[str, Any]:
    from moschedule.explanation.notices import frozen_shortage, imbalances, shortage_by_part

    problem, balance = evaluation.plan.problem, evaluation.balance

    def by_part(table: Any, interval: int) -> dict[str, float]:
        return dict(zip(problem.part_names, table[interval].round(9).tolist(), strict=True))

    def rules(broken: list[Any]) -> list[dict[str, Any]]:
        return [{"rule": rule.rule, "jobs": rule.jobs, "message": rule.message} for rule in broken]

    return {
        "objectives": evaluation.objectives,
        **(
            {"finish": problem.clock.show_end(evaluation.plan.end.max())}
            if problem.clock.dated
            else {}
        ),
        "violations": rules(evaluation.violations),
        "warnings": rules(evaluation.warnings),
        "unplaced": evaluation.unplaced,
        "intervals": [
            {
                "interval": interval + 1,
                "period": problem.clock.interval_label(interval),
                "counted": bool(balance.counted[interval]),
                "proximity": float(balance.proximity[interval]),
                **{
                    name: by_part(getattr(balance, name), interval)
                    for name in (
                        "demand",
                        "supply",
                        "shortage",
                        "frozen_shortage",
                        "stock",
                        "delivered",
                    )
                },
            }
            for interval in range(len(balance.demand) if problem.parts else 0)
        ],
        "unbalanced": [
            {
                "interval": found.interval + 1,
                "part": found.part,
                "shortage": round(found.shortage, 9),
                "jobs": [name for name, _ in found.jobs],
            }
            for found in imbalances(evaluation, evaluation.unbalanced)
        ],
        "shortage": shortage_by_part(evaluation),
        "frozen_shortage": frozen_shortage(evaluation),
        "peaks": dict(zip(problem.part_names, evaluation.peaks.round(9).tolist(), strict=True)),
        "units": {part.name: part.unit for part in problem.parts},
        "assumed": [part.name for part in problem.parts if part.is_assumed],
        "jobs": [
            row | {"team": row["team"] or None}
            for row in evaluation.plan.to_frame().to_dict("records")
        ],
    }


def _say_rules(evaluation: "Evaluation", most: int | None) -> None:
    from moschedule.model.errors import listed
    from moschedule.model.text import counted, job_title

    plan = evaluation.plan
    new = [job_title(plan.problem, job) for job, placed in enumerate(plan.placed) if not placed]
    if evaluation.is_baseline and new:
        say(f"New jobs, not yet placed and not scored: {listed(new, most or len(new))}.")
    broken = evaluation.violations
    say(
        f"{counted(len(broken), 'broken rule')}" if broken else "No rule is broken.",
        "bold red" if broken else "bold",
    )
    for violation in broken[:most]:
        say(f"  {violation.rule}: {violation.message}")
    if rest := Counter(violation.rule for violation in broken[len(broken[:most]) :]):
        kinds = ", ".join(f"{count} {rule}" for rule, count in rest.most_common())
        say(f"  And {rest.total()} more: {kinds}.")
