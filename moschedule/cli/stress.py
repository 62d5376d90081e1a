"""The command `stress`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import moschedule
from moschedule.cli.options import Baseline, Freeze, Json, PlanOrBaseline, ProblemPath
from moschedule.cli.terminal import MOST_WARNINGS, say, say_json, say_notes, say_table, warn

if TYPE_CHECKING:
    from moschedule import Evaluation, Problem
    from moschedule.decision.stress import Stress

_FIGURES = ("proximity", "total_shortage", "makespan")
_MOST_ROWS = 5  # of intervals and of jobs
_MOST_DEADLINES = 10


def stress(
    problem_path: ProblemPath,
    plan_path: PlanOrBaseline = None,
    spread: Annotated[
        str | None,
        Option(metavar="SHARE", help="How much durations vary. Default: the problem's, or 10%."),
    ] = None,
    overrun: Annotated[
        str | None,
        Option(metavar="SHARE", help="How much longer on average. Default: the problem's, or 0%."),
    ] = None,
    samples: Annotated[
        int | None, Option(metavar="N", help="How often to play the plan out. Default: 1000.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same delays.")] = 0,
    baseline: Baseline = None,
    freeze: Freeze = None,
    json: Json = False,
) -> None:
    """Play a plan out under random delays, and give its chances."""
    from moschedule.decision.stress import SAMPLES
    from moschedule.explanation.wording import assumed_notice

    given_spread, given_overrun = _share("spread", spread), _share("overrun", overrun)
    problem = moschedule.read(problem_path, baseline=baseline, freeze=freeze)
    plan = moschedule.read_plan(problem, plan_path) if plan_path else None
    warn((*problem.warnings, *(plan.warnings if plan else ())), MOST_WARNINGS)
    planned = moschedule.evaluate(problem, plan)
    warn(_doubts(planned))
    found = moschedule.stress(
        problem,
        plan,
        spread=given_spread,
        overrun=given_overrun,
        samples=SAMPLES if samples is None else samples,
        seed=seed,
    )
    if json:
        say_json(_as_json(found))
        return
    say(f"{problem.name}: {plan_path or 'the baseline'}", "bold")
    say(_assumptions(found.plan.problem, found.samples))
    _say_figures(found, planned)
    _say_deadlines(found)
    _say_intervals(found)
    _say_jobs(found)
    say_notes(filter(None, [assumed_notice(problem)]))


def _share(name: str, text: str | None) -> float | None:
    from moschedule.explanation.wording import percent_advice
    from moschedule.files.pairs import parse_share
    from moschedule.model.delays import MOST_SHARE

    try:
        share = None if text is None else parse_share(text)
    except ValueError as error:
        raise moschedule.InputError(f"--{name}: {error}") from None
    if share and 1 <= share <= MOST_SHARE and "%" not in str(text):
        warn([percent_advice(f"--{name}", share)])
    return share


def _doubts(planned: "Evaluation") -> list[str]:
    from moschedule.model.errors import listed
    from moschedule.model.text import counted

    doubts = []
    if broken := planned.violations:
        doubts.append(
            f"the plan breaks {counted(len(broken), 'rule')}, which the play-out does not mend; "
            f"'moschedule check' lists them. The first: {broken[0].message}"
        )
    if planned.unplaced:
        doubts.append(f"jobs with no start are left out: {listed(planned.unplaced)}")
    return doubts


def _as_json(found: "Stress") -> dict[str, Any]:
    names = ("samples", "chance_of_shortage", *_FIGURES, "deadlines")
    figures = {name: getattr(found, name) for name in names}
    if found.chance_of_finish_by is not None:
        figures["chance_of_finish_by"] = found.chance_of_finish_by
    if assumed := [part.name for part in found.plan.problem.parts if part.is_assumed]:
        figures["assumed"] = assumed
    return figures


def _chance(share: float) -> str:
    """Return a share as a percentage, which is 0% or 100% only if the share is exactly that."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if 0.99 < share < 1 else f"{share:.0%}"


def _assumptions(problem: "Problem", samples: int) -> str:
    from moschedule.model.text import counted, number

    text = f"Played out {counted(samples, 'time')}, assuming that durations vary by "
    text += f"{number(100 * problem.spread)}%"
    if problem.overrun:
        text += f" and run {number(100 * problem.overrun)}% longer on average"
    if own := sum(job.spread is not None or job.overrun is not None for job in problem.jobs):
        text += f", except where a job has its own figures ({own} of {len(problem.jobs)})"
    return f"{text}.\n"


def _say_figures(found: "Stress", planned: "Evaluation") -> None:
    from moschedule.explanation.wording import against_assumed, label, on_step, period_of, shown

    problem, rows = found.plan.problem, []
    for name in _FIGURES if problem.parts else ["makespan"]:
        values = [planned.objectives[name], *getattr(found, name).values()]
        if name == "makespan":  # the mean too is shown as a date, or a whole step
            values = [problem.clock.time(round(value / problem.clock.step)) for value in values]
        rows.append([label(problem, name), *(shown(problem, name, value) for value in values)])
    header = ["", "As planned", "On average", "Half the time\n(P50)"]
    header += ["8 times in 10\n(P80)", "9 times in 10\n(P90)"]
    say_table(header, rows, right=range(1, len(header)))
    if problem.parts:
        chance = _chance(found.chance_of_shortage)
        short = f"some {period_of(problem)} runs short{against_assumed(problem)}"
        say(f"\nThe chance that {short} is {chance}.", "bold")
    if problem.finish_by is not None and found.chance_of_finish_by is not None:
        finish = f"the required finish {on_step(problem.clock, problem.finish_by, True)}"
        say(f"\nThe chance of meeting {finish} is {_chance(found.chance_of_finish_by)}.", "bold")


def _say_deadlines(found: "Stress") -> None:
    from moschedule.model.text import counted, job_title

    problem, chances = found.plan.problem, found.deadlines
    at_risk = [job for job, name in enumerate(problem.job_names) if chances.get(name, 1) < 1]
    at_risk.sort(key=lambda job: chances[problem.job_names[job]])
    if at_risk:
        say("\nDeadlines at risk", "bold")
        rows = [
            (
                job_title(problem, job),
                problem.show_end(job, problem.columns.deadline[job]),
                _chance(chances[problem.job_names[job]]),
            )
            for job in at_risk[:_MOST_DEADLINES]
        ]
        say_table(["Job", "Deadline", "Chance of meeting it"], rows, right=[2])
    if len(at_risk) > _MOST_DEADLINES:
        say(f"And {len(at_risk) - _MOST_DEADLINES} more; --json gives them all.")
    if safe := len(chances) - len(at_risk):
        say(f"\nMet every time: {safe} of {counted(len(chances), 'deadline')}.")


def _say_intervals(found: "Stress") -> None:
    from moschedule.explanation.amounts import amount
    from moschedule.explanation.wording import interval_name

    problem = found.plan.problem
    rows = [
        (
            interval_name(problem.clock, interval - 1),
            _chance(chance),
            part,
            amount(problem, problem.part_names.index(part), shortage),
        )
        for interval, chance, part, shortage in found.intervals[:_MOST_ROWS].values.tolist()
    ]
    if rows:
        say("\nIntervals most at risk", "bold")
        header = ["Interval", "Chance of shortage", "Scarcest part", "Missing on average"]
        say_table(header, rows, right=[1, 3])


def _say_jobs(found: "Stress") -> None:
    from moschedule.explanation.plan_sentences import to_buy_words
    from moschedule.model.text import counted, job_title, length_of_time

    problem, clock = found.plan.problem, found.plan.problem.clock
    if found.jobs.empty:
        say("\nNo one job's delay adds to the shortage, the finish or the missed deadlines.")
        return
    say("\nJobs whose delay matters most, each alone as late as it is 1 time in 10", "bold")
    for name, delay, missed, shortage, finish in found.jobs[:_MOST_ROWS].values.tolist():
        effects = {
            f"{counted(missed, 'more deadline')} missed": missed,
            to_buy_words(problem, shortage, "more "): shortage,
            f"a finish {length_of_time(clock, finish)} later": finish,
        }
        title = job_title(problem, problem.job_names.index(name))
        harm = ", ".join(text for text, amount in effects.items() if amount > 0)
        say(f"  {title}, late by {length_of_time(clock, delay)}: {harm}.")
