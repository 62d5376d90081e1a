"""The commands `pick` and `report`."""

from typing import TYPE_CHECKING, Any

import moschedule
from moschedule.cli.checking import say_objectives
from moschedule.cli.options import (
    Compromise,
    Force,
    Json,
    Limits,
    Minimize,
    PlanNumber,
    PlanOut,
    RunPath,
    Weights,
    check_plan_out,
    choice_from,
)
from moschedule.cli.terminal import say, say_json, say_notes, say_table

if TYPE_CHECKING:
    from moschedule import Problem


def pick(
    run: RunPath,
    limit: Limits = None,
    minimize: Minimize = None,
    compromise: Compromise = False,
    weights: Weights = None,
    plan: PlanNumber = None,
    out: PlanOut = None,
    json: Json = False,
    force: Force = False,
) -> None:
    """Choose one plan of a run, by default the suggested one, say why, and export it."""
    from moschedule.files.handout import write_handout
    from moschedule.model.explanation import (
        evaluation_in,
        pieces,
        plan_notices,
        run_notices,
        shortage_by_part,
    )

    result = moschedule.load(run)
    if out:
        check_plan_out(out, force, run, result)
    choice = choice_from(result, limit, minimize, compromise, weights, plan)
    headline = f"Plan {choice.number}: {choice.summary}."
    if out:
        about = [headline, choice.reason, result.origin.sentence]
        write_handout(choice.plan, out, force, about, result)
    evaluation = evaluation_in(result, choice.plan)
    notices = [*run_notices(result), *plan_notices(evaluation)]
    changes, clock = choice.changes.to_dict("records"), result.problem.clock
    shortage = shortage_by_part(evaluation)
    if json:
        finish = {"finish": clock.show_end(choice.plan.end.max())} if clock.dated else {}
        say_json(
            {
                "plan": choice.number,
                "objectives": choice.objectives,
                **finish,
                "summary": choice.summary,
                "reason": choice.reason,
                "changes": changes,
                "notices": notices,
                "shortage": shortage,
            }
        )
        return
    say(headline, "bold")
    say(f"{choice.reason}\n")
    say_objectives(evaluation)
    if shortage:
        say(f"To buy in, in pieces: {pieces(shortage)}.\n")
    if changes:
        _say_changes(result.problem, changes)
    say_notes(notices)
    if out:
        say(f"\nWrote {out}")


def report(run: RunPath) -> None:
    """Write a run's report.html again."""
    from moschedule.files.output import write_file
    from moschedule.model.explanation import run_notices

    result = moschedule.load(run)
    page = moschedule.report.report_html(result, run)
    write_file(run / "report.html", page.encode(), force=True)
    say_notes(run_notices(result))
    say(f"Report: {run / 'report.html'}")


def _say_changes(problem: "Problem", changes: list[dict[Any, Any]]) -> None:
    from moschedule.model.wording import counted, job_title, number

    titles = {name: job_title(problem, job) for job, name in enumerate(problem.job_names)}
    columns = ["job", "change", *(["team"] if problem.teams else []), "start", "cost"]
    rows = [row | {"job": titles[row["job"]], "cost": number(row["cost"])} for row in changes]
    say(counted(len(rows), "change"), "bold")
    say_table(
        [column.capitalize() for column in columns],
        [[row[column] for column in columns] for row in rows],
        right=range(len(columns))[-2:],
    )
    say("\nWhy", "bold")
    for row in rows:
        say(f"  {row['job']}: {row['reason']}")
