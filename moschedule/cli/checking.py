"""The command `check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

import moschedule
from moschedule.cli.options import Baseline, Freeze, Json, ProblemPath
from moschedule.cli.terminal import say, say_json, say_notes, say_table, warn

if TYPE_CHECKING:
    from moschedule import Evaluation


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
    from moschedule.cli.demand import say_imbalances, say_intervals
    from moschedule.model.explanation import plan_notices

    problem = moschedule.read(problem_path, baseline=baseline, freeze=freeze)
    plan = moschedule.read_plan(problem, plan_path) if plan_path else None
    warn((*problem.warnings, *(plan.warnings if plan else ())))
    evaluation = moschedule.evaluate(problem, plan)
    notices = plan_notices(evaluation)
    if json:
        say_json(_as_json(evaluation) | {"notices": notices})
    else:
        say(f"{problem.name}: {plan_path or 'the baseline'}\n", "bold")
        if problem.parts:
            say_intervals(evaluation)
            say_imbalances(evaluation)
        say_objectives(evaluation)
        _say_rules(evaluation)
        say_notes(notices)
    if not evaluation.valid:
        raise Exit(1)


def say_objectives(evaluation: "Evaluation") -> None:
    from moschedule.model.wording import label, shown

    problem, values = evaluation.plan.problem, evaluation.objectives
    always = ("makespan", *(["proximity"] if problem.parts else []), *evaluation.own_values)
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
        "jobs": [
            row | {"team": row["team"] or None}
            for row in evaluation.plan.to_frame().to_dict("records")
        ],
    }


def _say_rules(evaluation: "Evaluation") -> None:
    from moschedule.model.errors import listed
    from moschedule.model.wording import counted, job_title

    plan = evaluation.plan
    new = [job_title(plan.problem, job) for job, placed in enumerate(plan.placed) if not placed]
    if evaluation.is_baseline and new:
        say(f"New jobs, not yet placed and not scored: {listed(new, 50)}.")
    broken = evaluation.violations
    say(
        f"{counted(len(broken), 'broken rule')}" if broken else "No rule is broken.",
        "bold red" if broken else "bold",
    )
    for violation in broken:
        say(f"  {violation.rule}: {violation.message}")
