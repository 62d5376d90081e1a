"""Time to compile, and moves per second, beside the last release. It needs the git history."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.cases import problem_of
from benchmarks.fronts import Rows

_RELEASE = "d5e6e03"
_CASES, _SECONDS = ("kope", "precast-100", "precast-1000"), 8
_PROBE = """
import json, sys, time, moschedule
from moschedule.search.warming import warm_up
began = time.perf_counter()
warm_up()
figures = {"seconds to compile": round(time.perf_counter() - began, 1)}
cases, settings = json.loads(sys.argv[1])
for name, path in cases.items():
    effort = moschedule.solve(moschedule.read(path), **settings).effort
    figures[f"moves per second, {name}"] = round(effort.moves / effort.seconds)
print(json.dumps(figures))
"""


def release(cores: int, scale: float) -> Rows:
    root, cases = Path(__file__).parent.parent, {case: str(problem_of(case)) for case in _CASES}
    task = json.dumps([cases, {"seconds": _SECONDS * scale, "workers": cores}])
    with tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", _RELEASE, "moschedule"], cwd=root)
        subprocess.run(["tar", "-x"], input=archive, cwd=scratch, check=True)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(scratch, "cache"))}
        then, now = (
            json.loads(
                subprocess.check_output(
                    [sys.executable, "-c", _PROBE, task], cwd=folder, env=environment
                )
            )
            for folder in (scratch, root)
        )
    for name in now:
        ratio = round(now[name] / then[name], 2)
        yield {"figure": name, "release": then[name], "now": now[name], "ratio": ratio}
