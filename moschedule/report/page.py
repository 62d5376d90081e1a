"""The report of one run, and saving a run with it."""

import os
from pathlib import Path

from moschedule import __version__
from moschedule.decision.choice import short_list
from moschedule.decision.sentences import baseline_sentence
from moschedule.files.runs import write_run
from moschedule.model.explanation import notices
from moschedule.model.result import Result
from moschedule.model.wording import freeze_sentence, label, meaning, shown
from moschedule.report.page_data import page_data
from moschedule.report.templating import render


def report_html(result: Result, folder: str | os.PathLike[str] = "RUN") -> str:
    """The interactive report, as one page that works offline. Its commands name `folder`."""
    problem = result.problem
    return render(
        "run.html",
        page_data(result) | {"folder": str(folder).encode(errors="replace").decode()},
        result=result,
        problem=problem,
        choices=short_list(result),
        baseline_sentence=baseline_sentence(result),
        notices=notices(result),
        freeze_sentence=freeze_sentence(problem),
        label=lambda name: label(problem, name),
        meaning=lambda name: meaning(problem, name),
        shown=lambda name, value: shown(problem, name, value),
        version=__version__,
    )


def save(
    result: Result, folder: str | os.PathLike[str], *, report: bool = True, force: bool = False
) -> None:
    """Write a run folder that `load` reads back. A finished run is replaced only with `force`."""
    write_run(result, Path(folder), report_html(result, folder) if report else None, force)
