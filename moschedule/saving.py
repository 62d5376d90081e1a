"""`save` and `load`. They stand above the folders, as a run holds both files and a report."""

import os
from pathlib import Path

from moschedule.files.runs import read_run, write_run
from moschedule.model.result import Result


def save(
    result: Result, folder: str | os.PathLike[str], *, report: bool = True, force: bool = False
) -> None:
    """Write a run folder that `load` reads back. A finished run is replaced only with `force`."""
    page = None
    if report:
        from moschedule.report.page import report_html  # here, so that `load` needs no Plotly

        page = report_html(result, folder)
    write_run(result, Path(folder), page, force)


def load(folder: str | os.PathLike[str]) -> Result:
    """Read a run folder back, without running any of the user's code.

    The objectives are worked out afresh from its plans. If they have changed since the run was
    saved, the result's `warnings` say that it should be solved again.
    """
    return read_run(Path(folder))
