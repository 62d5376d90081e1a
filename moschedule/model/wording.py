"""Objectives and times in a planner's words, the same in the terminal, the page and workbooks."""

from moschedule.model.clock import Clock
from moschedule.model.problem import Problem


def label(problem: Problem, objective: str) -> str:
    return {
        "makespan": "Finish",
        "proximity": "Worst shortage" if problem.proximity == "overload" else "Worst imbalance",
        "cost": "Cost of changes",
        "earliness_tardiness": "Early and late cost",
        "max_earliness_tardiness": "Worst early or late",
        "missed_windows": "Missed windows",
    }[objective]


def meaning(problem: Problem, objective: str) -> str:
    proximity = {
        "overload": "the most that a part is short in any interval, as a share of its supply",
        "multiset": "how far the worst interval's parts are from the supply, in one-place moves",
        "deviation": "shortage plus surplus in the worst interval, as a share of the usual supply",
        "mix": "how far the worst interval's proportions of parts are from the factory's",
    }
    return {
        "makespan": "when the last job ends",
        "proximity": proximity[problem.proximity],
        "cost": "what it costs to move jobs, in time or between teams, from the baseline",
        "earliness_tardiness": "the total cost of jobs ending outside their due windows",
        "max_earliness_tardiness": "the largest cost of one job ending outside its due window",
        "missed_windows": "how many jobs end outside their due window",
    }[objective]


def is_share(problem: Problem, objective: str) -> bool:
    return objective == "proximity" and problem.proximity != "multiset"


def shown(problem: Problem, objective: str, value: float) -> str:
    if objective == "makespan" and problem.clock.dated:
        return str(problem.clock.show_end(int(value)))
    if is_share(problem, objective):
        return f"{number(100 * value, 1)}%"
    return number(value, 6 if objective == "makespan" else 2)


def number(value: float, decimals: int = 2) -> str:
    """Without trailing zeros, and never 0 for what is not."""
    if value and abs(value) < 10**-decimals:
        return f"{value:.2g}"
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def length_of_time(clock: Clock, time: float) -> str:
    return counted(int(abs(time)), "working day") if clock.dated else number(abs(time), 6)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
