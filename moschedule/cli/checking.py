"""The command `check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

import moschedule
from moschedule.cli.options import Baseline, Freeze, Json, ProblemPath
from moschedule.cli.terminal import say, say_json, say_notes, say_table, warn

if TYPE_CHECKING:
    from moschedule import Evaluation

_MOST_PARTS_IN_FULL = 10


def check(
    problem_path: ProblemPath,
    plan_path: Annotated[
        Path | None,
        Argument(metavar="[PLAN]", help="A table of job, team, start. Default: the baseline."),
    ] = None,
    baseline: Baseline = None,
    freeze: Freeze = None,
    json: Json = False,
) -> None:
    """Score and explain a plan without searching. Exits with 1 if it breaks a rule."""
    from moschedule.model.explanation import fixed_job_notices

    problem = moschedule.read(problem_path, baseline=baseline, freeze=freeze)
    plan = moschedule.read_plan(problem, plan_path) if plan_path else None
    warn((*problem.warnings, *(plan.warnings if plan else ())))
    evaluation = moschedule.evaluate(problem, plan)
    notices = fixed_job_notices(evaluation)
    if json:
        say_json(_as_json(evaluation) | {"notices": notices})
    else:
        say(f"{problem.name}: {plan_path or 'the baseline'}\n", "bold")
        if problem.parts:
            _say_intervals(evaluation)
            _say_imbalances(evaluation)
        say_objectives(evaluation)
        _say_rules(evaluation)
        say_notes(notices)
    if not evaluation.valid:
        raise Exit(1)


def say_objectives(evaluation: "Evaluation") -> None:
    from moschedule.model.wording import label, shown

    problem, values = evaluation.plan.problem, evaluation.objectives
    always = ("makespan", *(["proximity"] if problem.parts else []))
    names = [
        name for name, value in values.items() if value or name in (*always, *problem.objectives)
    ]
    rows = [
        (label(problem, name), shown(problem, name, values[name]), f"{name} {values[name]:.6g}")
        for name in names
    ]
    say_table(["Objective", "Value", "As a number"], rows, right=[1])
    say()


def _as_json(evaluation: "Evaluation") -> dict[str, Any]:
    from moschedule.model.explanation import frozen_shortage, imbalances, shortage_by_part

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
                    for name in ("demand", "supply", "shortage", "frozen_shortage")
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
        "shortage": {part: round(total, 9) for part, total in shortage_by_part(evaluation).items()},
        "frozen_shortage": frozen_shortage(evaluation),
    }


def _say_intervals(evaluation: "Evaluation") -> None:
    import numpy as np

    from moschedule.model.wording import number, shown

    problem, balance = evaluation.plan.problem, evaluation.balance
    usual = problem.inflow.scale
    parts = np.sort(
        np.argsort(-(balance.demand / usual).max(axis=0), kind="stable")[:_MOST_PARTS_IN_FULL]
    )
    some = (
        f", for the {len(parts)} most used of {len(usual)} parts" if len(parts) < len(usual) else ""
    )
    say(f"Demand per interval{some} (! short; a/b where the supply is not the usual one)", "bold")

    def pieces(value: float) -> str:
        return f"{value:.0f}" if value >= 100 else number(round(value, 2), 1)

    def cell(interval: int, part: int) -> str:
        supply = balance.supply[interval, part]
        short = balance.demand[interval, part] > balance.available[interval, part] + 1e-6
        mark = "!" if short else ""
        return (
            mark
            + pieces(balance.demand[interval, part])
            + ("" if supply == usual[part] else f"/{pieces(supply)}")
        )

    rows = [
        (
            interval + 1,
            problem.clock.interval_label(interval).removeprefix("week of "),
            *(cell(interval, part) for part in parts),
            shown(problem, "proximity", balance.proximity[interval])
            if balance.counted[interval]
            else "-",
        )
        for interval in range(len(balance.demand))
    ]
    header = [
        "",
        "Week of" if problem.clock.interval == "week" else "Period",
        *(problem.part_names[part] for part in parts),
        problem.proximity,
    ]
    say_table(
        header,
        [("", "Supply", *(pieces(usual[part]) for part in parts), ""), *rows],
        right=[0, *range(2, len(header))],
    )
    say()


def _say_imbalances(evaluation: "Evaluation") -> None:
    from moschedule.model.explanation import imbalances, pieces, shortage_by_part
    from moschedule.model.wording import counted, number

    clock, unbalanced = evaluation.plan.problem.clock, evaluation.unbalanced
    say(
        counted(len(unbalanced), "unbalanced interval")
        if len(unbalanced)
        else "Every interval is balanced.",
        "bold",
    )
    for found in imbalances(evaluation, unbalanced):
        gap = (
            f"short by {number(found.shortage, 1)}"
            if found.shortage > 1e-9
            else f"{number(found.supply - found.demand, 1)} in surplus"
        )
        begun = found.frozen_shortage
        users = ", ".join(f"{name} ({number(used, 1)})" for name, used in found.jobs)
        say(
            f"  {found.interval + 1} ({clock.interval_label(found.interval)}): {found.part} "
            f"is {gap}, "
            f"with demand {number(found.demand, 1)} and supply {number(found.supply, 1)}."
            + (f" Another {number(begun, 1)} are put down to begun jobs." if begun > 1e-6 else "")
            + (f" Most goes to {users}." if users else "")
        )
    if shortage := shortage_by_part(evaluation):
        say(f"Total shortage, in pieces: {pieces(shortage, most=len(shortage))}.")
    say()


def _say_rules(evaluation: "Evaluation") -> None:
    from moschedule.model.errors import listed
    from moschedule.model.wording import counted

    if evaluation.is_baseline and evaluation.unplaced:
        say(f"New jobs, not yet placed and not scored: {listed(evaluation.unplaced, 50)}.")
    broken = evaluation.violations
    say(
        f"{counted(len(broken), 'broken rule')}" if broken else "No rule is broken.",
        "bold red" if broken else "bold",
    )
    for violation in broken:
        say(f"  {violation.rule}: {violation.message}")
