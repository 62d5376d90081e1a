"""A meeting's questions as a user asks them: each what-if command, timed beside a plain solve."""

import json
import tempfile
from functools import partial
from statistics import median

import moschedule
from benchmarks.cases import problem_of
from benchmarks.commands import run_command
from benchmarks.fronts import Rows

_REPEATS, _LONGER_SECONDS = 3, 10


def what_if(_: int, scale: float) -> Rows:
    """Yield each command's median time on 30 jobs, and the cost of the plan that it suggests.

    `cost_after_longer_search` is what `solve --from` reaches in ten more seconds, and so
    shows what the short search gives up.
    """
    site = str(problem_of("precast-30"))
    with tempfile.TemporaryDirectory() as folder:
        run = partial(run_command, folder=folder)

        def cost(name: str) -> float:
            return float(json.loads(run("pick", name, "--json").output)["objectives"]["cost"])

        run("solve", site, "--generations", "1", "--out", "compiled")
        seconds = run("solve", site, "--out", "first").seconds
        yield {"command": "solve", "seconds": round(seconds, 2), "cost": cost("first")}
        for flag, value in _requests(moschedule.pick(moschedule.load(f"{folder}/first"))).items():
            command = "what-if", "first", flag, value, "--out", "asked", "--force"
            times = [run(*command).seconds for _ in range(max(1, round(_REPEATS * scale)))]
            longer = "--seconds", str(_LONGER_SECONDS * scale), "--out", "longer", "--force"
            run("solve", "--from", "asked", *longer)
            yield {
                "command": f"what-if {flag}",
                "seconds": round(median(times), 2),
                "cost": cost("asked"),
                "cost_after_longer_search": cost("longer"),
            }


def _requests(proposal: moschedule.Choice) -> dict[str, str]:
    """Return one request of each kind. Those for a job concern the proposal's dearest change."""
    plan, name = proposal.plan, proposal.changes.sort_values("cost")["job"].iloc[-1]
    job = plan.problem.job_names.index(name)
    return {
        "--keep": name,
        "--move": f"{name}={plan.starts[job] + 10:g}",
        "--duration": f"{name}={round(1.25 * (plan.ends[job] - plan.starts[job]))}",
        "--supply": "all=+10%",
    }
