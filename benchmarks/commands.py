"""Runs moschedule's commands as a user does, each in a process of its own."""

import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

PROGRAM = sys.executable, "-m", "moschedule"


class Finished(NamedTuple):
    seconds: float
    output: str


def run_command(*arguments: str | Path, folder: str | Path | None = None) -> Finished:
    """Return how long the command took in `folder`, and what it printed. A failure is raised."""
    command, began = [*PROGRAM, *arguments], time.perf_counter()
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return Finished(time.perf_counter() - began, done.stdout)
