"""The commands `pick` and `report`."""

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
    choice_from,
)
from moschedule.cli.terminal import say, say_json, say_notes, say_table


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
    from moschedule.files.handout import check_plan_target, write_handout
    from moschedule.files.runs import ENTRIES
    from moschedule.model.explanation import fixed_job_notices
    from moschedule.model.wording import counted, number

    result = moschedule.load(run)
    if out:
        check_plan_target(out, force, (*result.problem.sources, *(run / name for name in ENTRIES)))
    choice = choice_from(result, limit, minimize, compromise, weights, plan)
    if out:
        about = [f"Plan {choice.number}: {choice.summary}.", choice.reason, result.origin.sentence]
        write_handout(choice.plan, out, force, about)
    evaluation = moschedule.evaluate(result.problem, choice.plan)
    notices = fixed_job_notices(evaluation)
    changes, clock = choice.changes.to_dict("records"), result.problem.clock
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
            }
        )
        return
    say(f"Plan {choice.number}: {choice.summary}.", "bold")
    say(f"{choice.reason}\n")
    say_objectives(evaluation)
    if changes:
        say(counted(len(changes), "change"), "bold")
        rows = [
            (row["job"], row["change"], row["team"], row["start"], number(row["cost"]))
            for row in changes
        ]
        say_table(["Job", "Change", "Team", "Start", "Cost"], rows, right=[3, 4])
    say_notes(notices)
    if out:
        say(f"\nWrote {out}")


def report(run: RunPath) -> None:
    """Write a run's report.html again."""
    from moschedule.files.output import write_file

    write_file(
        run / "report.html",
        moschedule.report.report_html(moschedule.load(run)).encode(),
        force=True,
    )
    say(f"Report: {run / 'report.html'}")
