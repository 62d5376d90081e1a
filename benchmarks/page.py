"""How large the hotel's report is, how soon it opens, and how soon it answers a planner."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import moschedule
from benchmarks.fronts import Rows
from benchmarks.instances import schedules_in
from moschedule import Plan, Result

_SEARCH_SECONDS = 10
_MOST_PLANS = 500  # This many is what a search keeps by default.
_MOST_SHIFT = 10  # The synthetic plans move jobs by up to this many working days.
_OPENINGS = 3
_DRAWN = 'body[data-drawn]:not([data-drawn=""])'

# Returns the milliseconds from an action until the frame that shows all of its result is painted.
_TIMED = """async ([action, value]) => {
    const frame = () => new Promise(requestAnimationFrame);
    const set = (selector, property, event) => {
        $(selector)[property] = value;
        $(selector).dispatchEvent(new Event(event, { bubbles: true }));
    };
    const actions = {
        scroll: () => ($("#gantt").scrollTop = value * $("#gantt").scrollHeight),
        across: () => ($("#gantt").scrollLeft = value * $("#gantt").scrollWidth),
        find: () => set("#find", "value", "input"),
        changed: () => set("#changed-only", "checked", "change"),
        uses: () => set("#uses", "value", "change"),
        group: () => set("#group", "selectedIndex", "change"),
        plan: () => set("#plan", "selectedIndex", "change"),
        click: () => $(value).click(),
    };
    await frame();
    await new Promise(setTimeout);
    const began = performance.now();
    actions[action]();
    do await frame();
    while (!document.body.dataset.drawn);
    await new Promise(setTimeout);
    return performance.now() - began;
}"""


def page(cores: int, scale: float, data: Path) -> Rows:
    """Measure the hotel's report as it is solved, and again with 500 synthetic plans."""
    source = schedules_in(data) / "hotel.xer"
    problem = moschedule.import_schedule(source, project="HBTF-2").problem
    solved = moschedule.solve(problem, seconds=scale * _SEARCH_SECONDS, workers=cores)
    for case, result in (("hotel", solved), ("hotel, synthetic plans", with_many_plans(solved))):
        with tempfile.TemporaryDirectory() as folder:
            report = Path(folder) / "report.html"
            report.write_text(moschedule.report.report_html(result), encoding="utf-8")
            size = {"plans": len(result), "megabytes": round(report.stat().st_size / 1e6, 1)}
            yield {"case": case} | size | browsed(report) | answers(report)


def with_many_plans(result: Result) -> Result:
    """Fill the front up with plans that move from a few of the jobs to all of them, at random.

    They break links, which the page does not check. Random shifts compress worse than a search's.
    """
    problem, rng = result.problem, np.random.default_rng(0)
    baseline, plans = Plan.baseline(problem), []
    for share in np.linspace(0.01, 1, max(_MOST_PLANS - len(result), 0)):
        moves = rng.random(len(baseline.start)) < share
        shifts = moves * rng.integers(1, _MOST_SHIFT + 1, len(moves))
        plans.append(Plan(problem, baseline.team, baseline.start + shifts))
    values = [moschedule.evaluate(problem, plan).objectives for plan in plans]
    return replace(result, plans=(*result.plans, *plans), values=(*result.values, *values))


def browsed(report: Path) -> dict[str, Any]:
    """Return the seconds that a report takes to open, and to show another plan."""
    openings = []
    with chromium() as browser:
        for _ in range(_OPENINGS):
            tab, began = new_tab(browser), time.perf_counter()
            _open(tab, report)
            openings.append(time.perf_counter() - began)
        plans = tab.locator("#plan option").count()
        clicks = [tab.evaluate(_TIMED, ["plan", row % plans]) for row in range(1, 100, 11)]
    return {
        "open_seconds": round(statistics.median(openings), 1),
        "click_seconds": round(statistics.median(clicks) / 1000, 2),
        "slowest_click_seconds": round(max(clicks) / 1000, 2),
    }


def answers(report: Path) -> dict[str, int]:
    """Return the median and the most milliseconds that scrolling and filtering take."""
    shares = np.linspace(0.05, 0.95, 12).tolist()
    filters = [
        *(("find", text) for text in ("f", "fl", "flo", "floor", "zone 3", "")),
        *(("changed", on) for on in (True, False)),
        *(("uses", part) for part in ("0", "1", "")),
        *(("group", index) for index in (1, 2, 30, 0)),
    ]
    with chromium() as browser:
        tab = _open(new_tab(browser), report)
        times = {
            "scroll": [tab.evaluate(_TIMED, ["scroll", share]) for share in shares],
            "filter": [tab.evaluate(_TIMED, one) for one in map(list, filters)],
        }
        tab.evaluate(_TIMED, ["click", "#zoom [value=week]"])
        times["scroll_across"] = [tab.evaluate(_TIMED, ["across", 0.8 * one]) for one in shares]
    return {
        f"{prefix}{name}_ms": round(summary(taken))
        for name, taken in times.items()
        for prefix, summary in (("", statistics.median), ("slowest_", max))
    }


@contextmanager
def chromium() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )


def new_tab(browser: Any) -> Any:
    """Each tab has a context of its own, and so no script that is compiled already."""
    return browser.new_page(viewport={"width": 1440, "height": 900})


def _open(tab: Any, report: Path) -> Any:
    tab.goto(report.as_uri())
    tab.wait_for_selector(_DRAWN)
    return tab
