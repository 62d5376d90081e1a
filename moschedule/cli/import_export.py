"""The commands `import` and `export`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import moschedule
from moschedule.cli.options import Force, ProblemPath
from moschedule.cli.terminal import quoted, say, say_table, warn

_MOST_LISTED = 20  # of each kind of doubt; replaced constraints are always listed in full


class Period(Enum):
    DAY = "day"
    WEEK = "week"
    MONTH = "month"


def import_(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE",
            help="Project's .mpp or XML, P6's XER or XML, or a task table (.csv, .xlsx).",
        ),
    ],
    out: Annotated[
        Path, Option(metavar="PATH", help="The problem: a folder, or an .xlsx workbook.")
    ],
    project: Annotated[
        str | None, Option(metavar="NAME", help="Which project, where the file has several.")
    ] = None,
    interval: Annotated[
        Period | None,
        Option(help="The span in which use and supply are compared. By default the file decides."),
    ] = None,
    trust_max_units: Annotated[
        bool,
        Option(
            "--trust-max-units",
            help="Take maximum units as the supply, however far the baseline is beyond them.",
        ),
    ] = False,
    force: Force = False,
) -> None:
    """Turn a schedule from MS Project or Primavera P6 into a problem."""
    from moschedule.exchange.importing import NOTES_TABLE
    from moschedule.explanation.wording import freeze_sentence
    from moschedule.model.errors import listed
    from moschedule.model.text import counted

    imported = moschedule.import_schedule(
        file,
        out,
        project=project,
        force=force,
        interval=interval and interval.value,
        trust_max_units=trust_max_units,
    )
    problem, notes = imported.problem, imported.notes
    warn(problem.warnings)
    milestones = sum(not job.duration for job in problem.jobs)
    sizes = (
        counted(len(problem.jobs) - milestones, "task"),
        counted(milestones, "milestone"),
        counted(len(problem.links), "link"),
        counted(len(problem.calendars) or 1, "calendar"),
        counted(len(problem.parts), "resource"),
    )
    say(f"Read '{problem.name}': {', '.join(sizes)}.", "bold")
    baseline = moschedule.evaluate(problem)
    days = baseline.plan.to_frame()
    rules = counted(len(baseline.violations), "rule") if baseline.violations else "no rule"
    span = f"The baseline runs from {days['start'].min()} to {days['end'].max()}"
    say(f"{span}, and breaks {rules}. {freeze_sentence(problem)}".strip())
    if len(notes):
        say()
        rows = [
            (len(group), what, listed(dict.fromkeys(filter(None, group["id"])), 3))
            for what, group in notes.groupby("what", sort=False)
        ]
        say_table(["Count", "What", "Which"], rows, right=[0])
    say(f"\nWrote {out}" + (f"; its table '{NOTES_TABLE}' lists every case." if len(notes) else ""))
    length = problem.clock.interval
    per = f"per {'day' if length == 1 else length if isinstance(length, str) else f'{length} days'}"
    if length == 1 and not interval:
        say(
            "Supply is per day, not per week, as a week would hide a double booking. "
            "For a weekly supply, import with --interval week."
        )
    if assumed := sum(part.is_assumed for part in problem.parts):
        say(
            f"For {counted(assumed, 'resource')} the supply is assumed: it is only the baseline's "
            f"peak. Put the true supply {per} in 'parts', or solve as it is for lower peaks."
        )
    elif problem.parts:
        say(f"Check the supply {per} in 'parts', and add any further parts and 'bom' rows.")
    else:
        say(f"Add your parts and their supply {per} to 'parts', and what each job uses to 'bom'.")
    say(f"Then: moschedule solve {quoted(out)}")


def export(
    problem_path: ProblemPath,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan, such as pick writes.")],
    into: Annotated[
        Path, Option(metavar="FILE", help="The schedule that was imported. It is left as it is.")
    ],
    out: Annotated[Path, Option(metavar="NEW", help="The copy to write.")],
    force: Force = False,
) -> None:
    """Write a plan into a copy of the schedule that it came from."""
    from moschedule.exchange.formats import copy_suffix
    from moschedule.exchange.notes import Topic
    from moschedule.model.text import capitalised, counted, number

    problem = moschedule.read(problem_path)
    exported = moschedule.export_schedule(problem, plan, into, out, force=force)
    warn(exported.warnings)
    if moved := len(exported.moved):
        held = int((exported.moved["constraint"] != "").sum())
        say(f"Moved {counted(moved, 'task')}, and gave {held} of them a constraint.", "bold")
    else:
        say("The plan moves no task, so the copy has the original's dates.", "bold")
    for what, group in exported.notes.groupby("what", sort=False):
        shown = group if what == Topic.REPLACED.value else group[:_MOST_LISTED]
        say(f"\n{capitalised(what)} ({len(group)}):", "yellow")
        for note in shown.itertuples():
            say(f"  {note.id} {note.name}".rstrip() + (f": {note.detail}" if note.detail else ""))
        if len(shown) < len(group):
            say(f"  and {len(group) - len(shown)} more")
    if len(over := exported.over):
        say(f"\nOver supply after a recalculation ({len(over)}):", "yellow")
        rows = [
            (row.date, row.part, number(row.demand), number(row.supply))
            for row in over[:_MOST_LISTED].itertuples()
        ]
        say_table(["From", "Part", "Load", "Supply"], rows, right=[2, 3])
        if len(rows) < len(over):
            say(f"and {len(over) - len(rows)} more")
    say(f"\nWrote {out}" + (". Open it, and recalculate the schedule." if moved else ""))
    if copy_suffix(into) != into.suffix:
        say(
            f"The copy is Project XML, as {into.suffix} files cannot be written. Open it with "
            "File > Open, and save it in your usual format. It lacks the original's views and "
            "formatting."
        )
    say(exported.verdict, "bold green" if exported.survives else "bold red")
