"""`read` and `from_tables`, the two public ways to get a `Problem`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from moschedule.files.journal import settle
from moschedule.files.plans import PlanSource, Time, replan
from moschedule.files.problems.builder import build_problem
from moschedule.files.problems.layouts import is_read
from moschedule.files.problems.psplib import psplib_tables
from moschedule.files.problems.source import SINCE, Source, fill_source, name_of
from moschedule.files.problems.workbook_source import fill_from_workbook
from moschedule.files.schedules import refuse_schedule
from moschedule.files.tables.documents import read_document
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.grid import key_of
from moschedule.files.tables.workbook import Workbook, is_workbook
from moschedule.model.errors import Finding, InputError
from moschedule.model.problem import Problem

_FOLDER_FILES = ("problem.yaml", "problem.yml", "problem.json", "problem/problem.yaml")


def read(
    path: str | os.PathLike[str], *, baseline: PlanSource | None = None, freeze: Time | None = None
) -> Problem:
    """Read a problem from a file or a folder.

    Parameters
    ----------
    path : str or path
        A .yaml, .json, .xlsx or PSPLIB .sm file, or a folder that holds a problem.yaml. A run
        folder gives the problem that was solved. docs/files.md describes the settings and tables.
    baseline : Plan, DataFrame, str or path, optional
        The agreed plan, in place of the file's own. See `replan`.
    freeze : number, date or str, optional
        The time or date before which nothing may change, in place of the file's own.

    Returns
    -------
    Problem
        The checked problem. Its `warnings` list what is allowed but is probably a mistake.

    Raises
    ------
    InputError
        If the file cannot be read or is faulty. Its `findings` give each fault with its place.

    Examples
    --------
    >>> import moschedule
    >>> from pathlib import Path
    >>> _ = Path("site.yaml").write_text("{teams: 2, jobs: [{job: walls, duration: 4}]}")
    >>> problem = moschedule.read("site.yaml")
    >>> problem.name, problem.job_names
    ('site', ('walls',))
    """
    problem = read_problem(Path(path), baseline_follows=baseline is not None)
    return replan(problem, baseline=baseline, freeze=freeze)


def read_problem(path: Path, baseline_follows: bool = False, is_upload: bool = False) -> Problem:
    """Read a problem. A file that was uploaded may not name other files."""
    findings = Findings()
    try:
        source = _open_source(path, findings, is_upload)
    except OSError as error:
        raise InputError(Finding(f"cannot be read: {error.strerror}", str(path))) from None
    return build_problem(source, findings, baseline_follows=baseline_follows)


def from_tables(tables: Mapping[str, Any] | None = None, /, **more: Any) -> Problem:
    """Build a problem in memory, from the same settings and tables as a file has.

    A table is a DataFrame, a list of dicts or the path of a CSV file. docs/files.md describes the
    settings and tables. With no `format`, giving `usage`, `progress`, `requests` or `finish_by`
    implies format 3, since no program for an older format could give them.

    Parameters
    ----------
    tables : mapping, optional
        Settings and tables by name, such as another problem's `tables`.
    **more
        Settings and tables as keywords. They replace those of the same name in `tables`.

    Returns
    -------
    Problem
        The checked problem. Its `warnings` list what is allowed but is probably a mistake.

    Raises
    ------
    InputError
        If a setting or table is faulty. Its `findings` give each fault with its table and row.

    Examples
    --------
    >>> import moschedule
    >>> problem = moschedule.from_tables(
    ...     teams=2,
    ...     interval=2,
    ...     jobs=[{"job": "a", "duration": 4}, {"job": "b", "duration": 6}],
    ...     parts=[{"part": "panel", "supply": 10}],
    ...     bom=[{"module": "a", "panel": 16}, {"module": "b", "panel": 18}],
    ... )
    >>> problem.job_names, problem.part_names
    (('a', 'b'), ('panel',))
    >>> moschedule.from_tables(problem.tables, teams=3).teams
    ('1', '2', '3')
    """
    source, findings = Source("problem", Finding("")), Findings()
    values = {**(tables or {}), **more}
    newest = max((SINCE.get(key_of(name), 1) for name in values), default=1)
    if not is_read(newest, None) and "format" not in map(key_of, values):
        values["format"] = newest
    fill_source(source, values, Path(), findings)
    return build_problem(source, findings)


def _open_source(path: Path, findings: Findings, is_upload: bool) -> Source:
    if path.is_dir() or path.name == "problem.yaml":
        settle(path if path.is_dir() else path.parent)
    if path.is_dir():
        inside = next((path / name for name in _FOLDER_FILES if (path / name).is_file()), None)
        if inside is None:
            raise InputError(Finding("this folder has no problem.yaml", str(path)))
        path = inside
    refuse_schedule(path, tables=path.suffix.lower() in (".csv", ".tsv", ".txt"))
    if path.suffix.lower() in (".csv", ".tsv") and path.exists():
        message = (
            "a CSV file is one table; give the problem.yaml that names it, or a workbook. "
            "For a task table from MS Project or Primavera P6, first run 'moschedule import'"
        )
        raise InputError(Finding(message, str(path)))
    source = Source(name_of(path), Finding("", str(path)), [path])
    if is_workbook(path):
        fill_from_workbook(source, Workbook(path), findings)
    elif path.suffix.lower() == ".sm":
        fill_source(source, psplib_tables(path), path.parent, findings)
    else:
        folder = None if is_upload else path.parent
        fill_source(source, read_document(path, findings.warnings), folder, findings)
    return source
