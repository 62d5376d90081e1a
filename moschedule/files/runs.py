"""The run folder: a Result on disk, standing alone."""

import json
import os
import platform
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from functools import cache
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from moschedule import __version__
from moschedule.files.output import check_target, check_writable, write_folder
from moschedule.files.problems.reading import read
from moschedule.files.problems.writing import problem_files
from moschedule.files.tables.delimited import csv_bytes, encoded, escaped, unescaped
from moschedule.files.tables.findings import Findings
from moschedule.files.tables.rows import Row, Style
from moschedule.files.times import TimeReader
from moschedule.files.versions import refuse_newer
from moschedule.model.errors import Finding, InputError
from moschedule.model.evaluation import Evaluation
from moschedule.model.plan import Plan
from moschedule.model.problem import Problem
from moschedule.model.result import Effort, Origin, Result, Snapshot

FORMAT = 1
ENTRIES = ("run.json", "front.csv", "plans.csv", "problem", "report.html")
_LIBRARIES = ("numpy", "numba", "pymoo", "moocore", "pandas", "scipy", "plotly")


def numbered_folder(stem: str) -> Path:
    """Makes a new folder under results/. Making it is what reserves its number."""
    parent = Path("results")
    check_writable(parent)
    taken = [path.name.removeprefix(f"{stem}-") for path in parent.iterdir()]
    for number in count(max((int(name) for name in taken if name.isdecimal()), default=0) + 1):
        try:
            (parent / f"{stem}-{number:03}").mkdir()
        except FileExistsError:
            continue
        break
    return parent / f"{stem}-{number:03}"


def check_run_folder(folder: Path, force: bool, inputs: Iterable[Path]) -> None:
    check_writable(folder)
    inputs = list(inputs)
    for entry in ENTRIES:
        check_target(folder / entry, force, inputs)
    if (folder / "problem").exists() and not (folder / "run.json").exists():
        message = (
            "is in the way, and not part of a run, so it is not replaced; choose another folder"
        )
        raise InputError(Finding(message, str(folder / "problem")))


def write_run(result: Result, folder: Path, page: str | None = None, force: bool = False) -> None:
    check_run_folder(folder, force, result.problem.sources)
    write_folder(folder, run_files(result, page), force)
    if page is None:
        (folder / "report.html").unlink(missing_ok=True)  # it showed the run that was replaced


def run_files(result: Result, page: str | None = None) -> dict[str, bytes]:
    front, plans = result.front, result.to_frame()
    for column in ("job", "team"):
        plans[column] = plans[column].map({name: escaped(name) for name in plans[column].unique()})
    effort = asdict(result.effort)
    history = effort.pop("history")
    record = {
        "format": FORMAT,
        "seed": result.settings.get("seed"),
        "settings": dict(result.settings),
        "versions": _versions(),
        "stopped": effort.pop("stopped"),
        "effort": effort,
        "origin": asdict(result.origin),
    }
    # The history is long, so each snapshot gets one line.
    snapshots = ",\n    ".join(json.dumps(entry, separators=(",", ":")) for entry in history)
    text = f'{json.dumps(record, indent=2)[:-2]},\n  "history": [\n    {snapshots}\n  ]\n}}\n'
    return {
        **{f"problem/{name}": data for name, data in problem_files(result.problem).items()},
        "front.csv": csv_bytes(list(front.columns), front.itertuples(index=False, name=None)),
        "plans.csv": encoded(plans.to_csv(index=False, lineterminator="\n")),
        **({"report.html": page.encode()} if page else {}),
        "run.json": text.encode(),
    }


def load(folder: str | os.PathLike[str]) -> Result:
    """Read a run folder back. The objectives are worked out afresh from its plans."""
    folder = Path(folder)
    record = read_record(folder)
    problem = read(folder / "problem")
    plans = _read_plans(problem, folder / "plans.csv")
    values = tuple(Evaluation(plan).objectives for plan in plans)
    return Result(problem, plans, values, *record)


def read_record(folder: Path) -> tuple[dict[str, Any], Effort, Origin]:
    path = folder / "run.json"
    if not path.is_file():
        cause = (
            "not a finished run: it has no run.json" if folder.exists() else "no such run folder"
        )
        raise InputError(Finding(cause, str(folder)))
    try:
        record = json.loads(path.read_bytes())
        refuse_newer(record["format"], FORMAT, Finding("", str(path)))
        history = tuple(
            Snapshot(
                int(entry["generation"]),
                float(entry["seconds"]),
                int(entry["moves"]),
                tuple(tuple(map(float, point)) for point in entry["front"]),
            )
            for entry in record["history"]
        )
        spent = record["effort"]
        effort = Effort(
            int(spent["generations"]),
            float(spent["seconds"]),
            int(spent["moves"]),
            str(record["stopped"]),
            history,
        )
        told = asdict(Origin()) | record.get("origin", {})
        origin = Origin(
            str(told["day"]), tuple(map(str, told["files"])), tuple(map(str, told["warnings"]))
        )
        return dict(record["settings"]), effort, origin
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(
            Finding(f"is damaged ({type(error).__name__}: {error})", str(path))
        ) from None


def _read_plans(problem: Problem, path: Path) -> tuple[Plan, ...]:
    """Our own file, of up to millions of rows, so each distinct value is parsed only once."""
    try:
        table = pd.read_csv(
            path, dtype=str, keep_default_na=False, index_col=False, usecols=range(4)
        )
        table = table[["plan", "job", "team", "start"]]
    except (OSError, ValueError, KeyError) as error:
        raise InputError(Finding(f"is missing or damaged ({error})", str(path))) from None
    findings, times = Findings(), TimeReader(problem.clock)

    def column(name: str, parse: Callable[[Row], int | None]) -> np.ndarray:
        codes, values = pd.factorize(table[name], use_na_sentinel=False)

        def row(code: int) -> Row:
            def place(_: str) -> Finding:
                return Finding("", str(path), row=int(np.argmax(codes == code)) + 2, column=name)

            return Row({name: unescaped(str(values[code]))}, place, findings, Style())

        return np.array([parse(row(code)) or 0 for code in range(len(values))], dtype=np.int64)[
            codes
        ]

    def index_in(names: tuple[str, ...], kind: str) -> Callable[[Row], int | None]:
        indices: Mapping[str, int] = {name: index for index, name in enumerate(names)}
        return lambda row: indices.get(row.name(kind, kind, indices) or "")

    plan = column("plan", lambda row: row.whole("plan", 1)) - 1
    job = column("job", index_in(problem.job_names, "job"))
    team = column("team", index_in(problem.teams, "team"))
    start = column("start", times.baseline_start)
    times.close()
    findings.raise_errors()
    jobs = len(problem.jobs)
    order = np.argsort(plan * jobs + job)
    if (
        not len(order)
        or len(order) % jobs
        or ((plan * jobs + job)[order] != np.arange(len(order))).any()
    ):
        raise InputError(Finding("is damaged: each plan must list every job once", str(path)))
    rows = zip(team[order].reshape(-1, jobs), start[order].reshape(-1, jobs), strict=True)
    return tuple(Plan(problem, teams, starts) for teams, starts in rows)


@cache
def _versions() -> dict[str, str]:
    ours = {"moschedule": __version__, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _LIBRARIES}
