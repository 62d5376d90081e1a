"""Time to compile, and moves per second, beside the last release. It needs the git history."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.cases import problem_of
from benchmarks.fronts import Rows

_RELEASE = "d5e6e03"
_CASES, _SECONDS = ("kope", "precast-100", "precast-1000"), 8
_TURNS = 3  # each, in alternation, as the machine's speed drifts
_PROBE = """
import json, sys, time, moschedule
from moschedule.search.warming import warm_up
began = time.perf_counter()
warm_up()
figures = {"seconds to compile": round(time.perf_counter() - began, 1)}
cases, settings = json.loads(sys.argv[1])
for name, path in cases.items():
    # The balance repair's moves are of another kind, so each case runs without it too.
    for label, on in ((name, True), (f"{name}, no balance repair", False)):
        effort = moschedule.solve(moschedule.read(path), balance_repair=on, **settings).effort
        figures[f"moves per second, {label}"] = round(effort.moves / effort.seconds)
print(json.dumps(figures))
"""


def release(cores: int, scale: float) -> Rows:
    root, cases = Path(__file__).parent.parent, {case: str(problem_of(case)) for case in _CASES}
    task = json.dumps([cases, {"seconds": _SECONDS * scale, "workers": cores}])
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", _RELEASE, "moschedule"], cwd=root)
        subprocess.run(["tar", "-x"], input=archive, cwd=scratch, check=True)
        runs = [[_probed(folder, task) for folder in (scratch, root)] for _ in range(_TURNS)]
    for name in runs[0][0]:
        then, now = (median(pair[side][name] for pair in runs) for side in (0, 1))
        yield {"figure": name, "release": then, "now": now, "ratio": round(now / then, 2)}


def _probed(folder: str | Path, task: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-c", _PROBE, task]
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment))
