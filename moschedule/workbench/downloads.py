"""Makes the files that a planner takes away, without touching any of their own."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import moschedule
from moschedule.exchange.formats import copy_suffix
from moschedule.explanation.plan_sentences import baseline_sentence
from moschedule.files.examples import copy_example
from moschedule.files.handout import write_handout
from moschedule.files.problems.writer import write_problem
from moschedule.model.arrays import NONE
from moschedule.model.errors import InputError, listed
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.result import Result
from moschedule.model.text import capitalised, counted, number
from moschedule.workbench.inputs import relabelled
from moschedule.workbench.views import with_plan
from moschedule.workbench.workspace import InputRecord

_MOST_LISTED = 8  # An export's notes name this many tasks or dates of each kind.


class Download(NamedTuple):
    """A file, the end of its name, and what the planner should know of it."""

    ending: str
    data: bytes
    notes: tuple[str, ...] = ()
    holds: bool = True  # It is False if the plan does not survive in this file.


def plan_workbook(result: Result, row: int) -> Download:
    """Return the workbook that `pick` writes, for a plan or for the baseline."""
    if row == NONE:
        plan, about = Plan.baseline(result.problem), [f"{baseline_sentence(result)}."]
        if not plan.placed.all():
            raise InputError("the baseline gives some jobs no start, so choose a plan in its place")
        result = with_plan(result, plan)
    else:
        choice = moschedule.pick(result)
        choice = choice if choice.number == row + 1 else moschedule.pick(result, plan=row + 1)
        plan, about = choice.plan, [f"Plan {choice.number}: {choice.summary}.", choice.reason]
    about.append(result.origin.sentence)
    data = _written("plan.xlsx", lambda path: write_handout(plan, path, False, about, result))
    changes = [one.words for one in result.origin.requests if one.is_lasting]
    note = f"This plan counts on changes that your own file lacks: {'; '.join(changes)}."
    return Download("plan.xlsx", data, (note,) if changes else ())


def problem_workbook(problem: Problem) -> Download:
    return Download("next.xlsx", _written("next.xlsx", lambda path: write_problem(problem, path)))


def template() -> Download:
    return Download("site.xlsx", _written("site.xlsx", lambda path: copy_example("starter", path)))


def offline_report(result: Result, folder: Path) -> Download:
    if not result.plans:
        raise InputError("a report needs a plan, and none has been found yet")
    page = moschedule.report.report_html(result, folder)
    return Download("report.html", page.encode(errors="replace"))


def corrected_schedule(plan: Plan, record: InputRecord, schedule: bytes) -> Download:
    """Return a copy of the imported schedule with this plan in it, and the export's verdict."""
    with TemporaryDirectory() as folder:
        into = Path(folder) / f"schedule{record.schedule_suffix}"
        into.write_bytes(schedule)
        out = Path(folder) / f"corrected{copy_suffix(into)}"
        try:
            exported = moschedule.export_schedule(plan.problem, plan, into, out)
        except InputError as error:
            raise InputError(
                relabelled(one, into, record.label) for one in error.findings
            ) from None
        data = out.read_bytes()
    notes = [exported.verdict, f"The copy moves {counted(len(exported.moved), 'task')}."]
    notes += [f"{replace(one, file=None)}." for one in exported.warnings]
    for what, group in exported.notes.groupby("what", sort=False):
        tasks = (f"{one.id} {one.name}".strip() for one in group.itertuples())
        notes.append(f"{capitalised(what)} ({len(group)}): {listed(tasks, _MOST_LISTED)}.")
    if over := [
        f"{one.part} from {one.date} ({number(one.demand)} against {number(one.supply)})"
        for one in exported.over.itertuples()
    ]:
        notes.append(f"Over supply after a recalculation: {listed(over, _MOST_LISTED)}.")
    if out.suffix != into.suffix:
        notes.append("The copy is Project XML. Open it with File > Open, and save it as usual.")
    return Download(out.name, data, tuple(notes), exported.survives)


def _written(name: str, write: Callable[[Path], None]) -> bytes:
    with TemporaryDirectory() as folder:
        write(Path(folder) / name)
        return (Path(folder) / name).read_bytes()
