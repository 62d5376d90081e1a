"""Decides which folder a new run goes to, and which of the files there it may replace."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from moschedule.files.journal import settle
from moschedule.files.output import check_file, check_target, check_writable, writing
from moschedule.files.problems.writer import problem_files
from moschedule.files.runs.plans_csv import COLUMNS
from moschedule.files.runs.record import RECORD
from moschedule.model.errors import Finding, InputError
from moschedule.model.problem import Problem

ENTRIES = (RECORD, "front.csv", "plans.csv", "problem", "report.html")
_PROBLEM_FILE = re.compile(r"problem/(problem\.yaml|\w+\.csv)")


def numbered_folder(stem: str) -> Path:
    """Make and return the next numbered folder under results/. Making it reserves its number."""
    parent = Path("results")
    check_writable(parent)
    with writing(parent):
        taken = [path.name.removeprefix(f"{stem}-") for path in parent.iterdir()]
        for number in count(max((int(name) for name in taken if name.isdecimal()), default=0) + 1):
            with suppress(FileExistsError):
                (parent / f"{stem}-{number:03}").mkdir()
                break
    return parent / f"{stem}-{number:03}"


def check_run_folder(
    folder: Path, force: bool, inputs: Iterable[Path], problem: Problem | None = None
) -> None:
    """Refuse a folder in which a run would replace an input, or a file that is not a run's."""
    settle(folder)
    check_writable(folder)
    inputs, ours = list(inputs), files_of_run(folder)
    check_target(folder / "problem", True, inputs)
    taken = ["problem"] if not ours and (folder / "problem").exists() else []
    tables = problem_folder(problem) if problem else {}
    for name in (*(entry for entry in ENTRIES if entry != "problem"), *tables):
        foreign = name not in ours and (folder / name).exists()
        check_file(folder / name, force or foreign, inputs)
        taken += [name] * foreign
    if taken:
        message = (
            "is in the way, and not part of a run, so not even --force replaces it; "
            "move it, or choose another folder"
        )
        raise InputError(Finding(message, str(folder / name)) for name in taken)


def files_of_run(folder: Path) -> list[str]:
    """Return the files that the run in this folder wrote, or none if there is no run of ours."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except OSError:
        return []
    # The record is damaged, so the header of plans.csv must show that this is a run.
    except (ValueError, RecursionError):
        record = {}
        if not _text_of(folder / "plans.csv", 100).startswith(",".join(COLUMNS)):
            return []
    else:
        if not _is_ours(record):
            return []
    listed = record.get("files")
    if not isinstance(listed, list):  # format 1 has no list, but its problem names its tables
        tables = re.findall(r"(?m)^(\w+): \1\.csv$", _text_of(folder / "problem" / "problem.yaml"))
        listed = [*(f"problem/{table}.csv" for table in tables), "problem/problem.yaml"]
    problem = [name for name in map(str, listed) if _PROBLEM_FILE.fullmatch(name)]
    return [*problem, "front.csv", "plans.csv", "report.html", RECORD]


def _is_ours(record: Any) -> bool:
    versions = record.get("versions") if isinstance(record, dict) else None
    return isinstance(versions, dict) and "moschedule" in versions and "effort" in record


def _text_of(path: Path, characters: int = -1) -> str:
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(characters)
    return ""


def problem_folder(problem: Problem) -> dict[str, bytes]:
    """Return the files of a problem, by their paths within a run folder."""
    return {f"problem/{name}": data for name, data in problem_files(problem).items()}
