"""The experiment runner as a user starts it: two workers against one, and resuming."""

import tempfile
from pathlib import Path

import yaml

from benchmarks.cases import problem_of
from benchmarks.commands import run_command
from benchmarks.fronts import Rows


def experiments(_: int, scale: float) -> Rows:
    kope = str(problem_of("kope"))
    twenty = {"problems": [kope], "seeds": 20, "generations": max(1, round(30 * scale))}
    thousand = {
        "problems": [kope],
        "seeds": round(1000 * scale),
        "generations": 2,
        "population": 8,
        "moves": 500,
    }
    with tempfile.TemporaryDirectory() as scratch:
        for workers in (1, 2):
            yield {
                "grid": "20 runs",
                "workers": workers,
                "seconds": _timed(twenty, Path(scratch, str(workers)), workers),
            }
        for grid in ("1000 short runs", "the same, resumed"):
            yield {
                "grid": grid,
                "workers": 2,
                "seconds": _timed(thousand, Path(scratch, "many"), 2),
            }


def _timed(config: dict[str, object], folder: Path, workers: int) -> float:
    folder.mkdir(exist_ok=True)
    (folder / "grid.yaml").write_text(yaml.safe_dump(config))
    finished = run_command("experiment", "grid.yaml", "--workers", str(workers), folder=folder)
    return round(finished.seconds, 1)
