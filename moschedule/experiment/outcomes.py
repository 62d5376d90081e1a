"""Carries out one run, and keeps what came of it. A worker needs no disk: it returns the files."""

import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from moschedule import __version__
from moschedule.experiment.grid import Run
from moschedule.files.output import write_folder
from moschedule.files.runs import ENTRIES, read_record, run_files
from moschedule.files.versions import refuse_newer
from moschedule.model.arrays import Floats
from moschedule.model.errors import Finding, InputError, NoPlanError
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.problem import Problem
from moschedule.model.result import Effort

FORMAT = 1
_MARK = "outcome.json"


@dataclass(frozen=True)
class Delivery:
    """What a worker sends back. The status is done, no plan, or failed."""

    status: str
    reason: str = ""
    values: list[list[float]] = field(default_factory=list)  # all six objectives of each plan
    files: dict[str, bytes] = field(default_factory=dict)
    version: str = __version__  # the worker's


@dataclass(frozen=True, eq=False)
class Outcome:
    run: Run
    status: str
    reason: str
    values: Floats
    effort: Effort
    version: str

    def front(self, objectives: tuple[str, ...]) -> Floats:
        return self.values[:, [list(OBJECTIVES).index(name) for name in objectives]]


def carry_out(problem: Problem, settings: dict[str, Any]) -> Delivery:
    from moschedule.search.solving import solve

    try:
        result = solve(problem, **settings)
        if result.effort.stopped == "interrupted":
            raise KeyboardInterrupt  # half a run must not pass for a finished one
        values = [[float(scores[name]) for name in OBJECTIVES] for scores in result.values]
        return Delivery("done", values=values, files=run_files(result))
    except NoPlanError as error:
        return Delivery("no plan", " ".join(str(error).split()))
    except Exception as error:  # one run's failure must not end the others
        return failure(error)


def failure(error: BaseException) -> Delivery:
    return Delivery("failed", f"{type(error).__name__}: {error}")


def store(out: Path, run: Run, delivery: Delivery) -> None:
    folder = out / run.folder
    record = {
        "format": FORMAT,
        "fingerprint": run.fingerprint,
        "status": delivery.status,
        "reason": delivery.reason,
        "version": delivery.version,
        "objectives": list(OBJECTIVES),
        "values": delivery.values,
    }
    write_folder(
        folder,
        delivery.files | {_MARK: json.dumps(record, separators=(",", ":")).encode()},
        force=True,
    )
    # Whatever else a run has here is from before its problem or settings changed.
    for entry in set(ENTRIES) - {Path(name).parts[0] for name in delivery.files}:
        if (folder / entry).is_dir():
            shutil.rmtree(folder / entry)
        (folder / entry).unlink(missing_ok=True)


def stored(out: Path, run: Run) -> Outcome | None:
    """The run's outcome, if it is there, whole, and from today's problem and settings."""
    folder = out / run.folder
    try:
        record = json.loads((folder / _MARK).read_bytes())
        version = record["format"]
    except (OSError, ValueError, KeyError, TypeError):
        return None
    refuse_newer(version, FORMAT, Finding("", str(folder / _MARK)))
    try:
        done = record["status"] == "done"
        lost = done and not all(
            (folder / name).exists() for name in ("front.csv", "plans.csv", "problem")
        )
        if record["fingerprint"] != run.fingerprint or lost:
            return None
        values = np.array(record["values"], dtype=float).reshape(-1, len(OBJECTIVES))
        return Outcome(
            run,
            record["status"],
            record["reason"],
            values,
            read_record(folder)[1] if done else Effort(),
            str(record["version"]),
        )
    except (InputError, ValueError, KeyError, TypeError):
        return None
