"""Numbers, counts and jobs as the model's own messages write them."""

from moschedule.model.arrays import NONE
from moschedule.model.clock import Clock
from moschedule.model.problem import Problem


def number(value: float, decimals: int = 2) -> str:
    """Return a number without trailing zeros. A small value gets more digits rather than "0"."""
    if value and abs(value) < 10**-decimals:
        return f"{value:.2g}"
    text = f"{value + 0:.{decimals}f}"  # Adding 0 turns -0.0 into 0.0.
    return text.rstrip("0").rstrip(".") if decimals else text


def length_of_time(clock: Clock, time: float) -> str:
    """Return a length of time without its sign, such as "3 working days" or "2.5"."""
    return counted(int(abs(time)), "working day") if clock.dated else number(abs(time), 6)


def job_title(problem: Problem, job: int) -> str:
    """Return a job's name, followed by its label in brackets if it has one."""
    name, text = problem.jobs[job].name, problem.jobs[job].label
    return f"{name} ({text})" if text and text != name else name


def pin_place(problem: Problem, job: int) -> str:
    """Return where a pin or a request holds a job, such as "2027-04-19 on team North"."""
    start, team = problem.columns.pin_start[job], problem.columns.pin_team[job]
    on_team = "" if team == NONE else f" on team {problem.teams[team]}"
    return f"{problem.show_start(job, start)}{on_team}"


def capitalised(text: str) -> str:
    """Returns the text with a capital first letter. Unlike `str.capitalize`, it keeps the rest."""
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 job" or "3 jobs"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"
