"""The workbench as a planner meets it: the command, a real browser, and a mouse."""

import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import moschedule
from benchmarks.cases import problem_of
from benchmarks.commands import PROGRAM, run_command
from benchmarks.fronts import Rows
from benchmarks.instances import schedules_in
from benchmarks.page import chromium, new_tab
from moschedule.files.problems.writer import write_problem

_OPENINGS, _DROPS, _REQUESTS = 3, 3, 200
_DRAG_PIXELS = 12
_PATIENCE = 120_000  # milliseconds

# The page notes the time itself, as asking it from outside would add to a fifth of a second.
_WATCH = """() => {
    window.times = {};
    const note = (name, isSo) => {
        const look = () => {
            if (!(document.body.dataset.drawn && isSo())) return requestAnimationFrame(look);
            setTimeout(() => (times[name] = performance.now() - times.dropped));  // It is painted.
        };
        look();
    };
    addEventListener("pointerup", () => {
        const before = bench.number;
        times.dropped = performance.now();
        note("load", () => scene?.plan.row < GUEST);
        note("mended", () => bench.number !== before && scene?.plan.row >= 0);
    }, { once: true, capture: true });
}"""


def workbench(_: int, scale: float, data: Path) -> Rows:
    """Yield the contract's four times for each case, with the command line's time beside them.

    The first drop of each opening comes while the first search is still running.
    """
    cut = next(data.glob("**/hotel-80"))
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        write_problem(moschedule.read(problem_of("precast-30")), folder / "site.xlsx")
        shutil.copy(schedules_in(data) / "hotel.xer", folder)
        shutil.copytree(cut, folder / "hotel-80")
        # This compiles the search.
        run_command("solve", "site.xlsx", "--generations", "1", folder=folder)
        for file in ("site.xlsx", "hotel.xer", "hotel-80"):
            times: dict[str, list[float]] = {}
            for opening in range(max(1, round(_OPENINGS * scale))):
                workspace = folder / f"{file}-{opening}"
                for step, seconds in _meeting(browser, folder / file, workspace):
                    times.setdefault(step, []).append(seconds)
            asked = moschedule.load(workspace / "scenario-002").origin.requests[0].name
            run = str(workspace / "scenario-001")
            finished = run_command("what-if", run, "--keep", asked, folder=folder)
            times["the command what-if"] = [finished.seconds]
            for step, seconds in times.items():
                figures = {"median": median(seconds), "slowest": max(seconds)}
                yield {"case": file, "step": step} | {k: round(v, 2) for k, v in figures.items()}


def workbench_memory(_: int, scale: float) -> Rows:
    """Yield the server's and the page's memory, as a meeting asks one what-if after another."""
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        tab = new_tab(browser)
        with _served(tab, problem_of("precast-30"), Path(name)) as server:
            _until(tab, "run?.rows.length && !bench.status.task && !hasNewerPlans() && !isOpening")
            profiler = tab.context.new_cdp_session(tab)
            for count in range(1, round(_REQUESTS * scale) + 1):
                tab.evaluate(
                    """(count) => {
                        const job = count % run.site.names.length;
                        const longer = String(run.editing.durations[job] + 1);
                        return ask(count % 2 ? { duration: { [run.site.names[job]]: longer } }
                                             : { supply: { all: count % 4 ? "+1%" : "-1%" } });
                    }""",
                    count,
                )
                _until(tab, f"bench.number === {count + 1} && !isOpening")
                if count == 1 or count % 20 == 0:
                    profiler.send("HeapProfiler.collectGarbage")
                    page = profiler.send("Runtime.getHeapUsage")["usedSize"] / 2**20
                    figures = {"server_mb": _megabytes(server.pid), "page_mb": page}
                    yield {"requests": count} | {k: round(v) for k, v in figures.items()}


def _meeting(browser: Any, file: Path, workspace: Path) -> Iterator[tuple[str, float]]:
    tab = new_tab(browser)
    time.sleep(2)  # The browser is already open, as a planner's is.
    began = time.perf_counter()
    with _served(tab, file, workspace):
        if file.suffix == ".xer":
            tab.click(".project[value='HBTF-2']")
        _until(tab, "scene")
        yield "command to baseline", time.perf_counter() - began
        _until(tab, "scene?.plan.row >= 0 && valuesOf(scene.plan.row).proximity === 0")
        yield "command to first balanced plan", time.perf_counter() - began
        time.sleep(3)
        done = 0
        for attempt in range(4 * _DROPS):  # A job that may not go there gets no mended plan.
            times = _drop(tab, attempt)
            if "mended" in times:
                yield "drop to load", times["load"] / 1000
                yield "drop to mended plan", times["mended"] / 1000
                if (done := done + 1) == _DROPS:
                    break
            time.sleep(1)
    tab.close()


def _drop(tab: Any, attempt: int) -> dict[str, float]:
    """Drag a job that uses parts a little later, and return the milliseconds to each answer."""
    job = tab.evaluate(
        """(attempt) => {
            const isFree = (job) => job.kind !== "held" && run.site.uses(job.index, 0);
            const jobs = scene.plan.jobs.filter(isFree);
            const { index } = jobs[(7 * attempt + (jobs.length >> 1)) % jobs.length];
            selectJob(index);
            return index;
        }""",
        attempt,
    )
    _until(tab, "!isOpening")
    tab.locator(f"#gantt .bar[data-job='{job}']").hover()
    tab.mouse.down()
    x, y = tab.evaluate("drag ? [drag.from.x, drag.from.y] : [0, 0]")
    tab.mouse.move(x + _DRAG_PIXELS, y, steps=2)
    if not tab.evaluate("drag?.target"):
        tab.mouse.up()
        return {}
    tab.evaluate(_WATCH)
    tab.mouse.up()
    time.sleep(1)
    _until(tab, "times.mended || (!bench.pending && !drag && !$('#faults').hidden)")
    return tab.evaluate("times")


@contextmanager
def _served(tab: Any, file: Path, workspace: Path) -> Iterator[subprocess.Popen[str]]:
    command = [*PROGRAM, "open", str(file), "--no-browser", "--workspace", str(workspace)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, text=True, **pipes) as server:
        try:
            tab.set_default_timeout(_PATIENCE)
            tab.goto(server.stdout.readline().strip())
            yield server
        finally:
            server.send_signal(signal.SIGINT)


def _until(tab: Any, condition: str) -> None:
    tab.wait_for_function(f"() => document.body.dataset.drawn && ({condition})", polling=25)


def _megabytes(pid: int) -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS")) / 1024
