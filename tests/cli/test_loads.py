"""Units, heads, assumed supply, peaks and the required finish, and the summary of `check`."""

import json
from dataclasses import replace
from datetime import date

import numpy as np
import openpyxl
import pytest

import moschedule
from moschedule import Plan, from_tables, pick, save
from moschedule.explanation.reasons import reasons_of
from moschedule.files.problems.writer import write_problem
from moschedule.model.errors import Finding
from tests.support import result_of

CREW = {"part": "Carpenter", "supply": 24, "unit": "hours", "day_hours": 8}


def smoothing(crew=CREW | {"assumed": 24}, **settings):
    """Three jobs each take a carpenter on their first day, and `z` sets the finish."""
    jobs = [{"job": name, "duration": 2, "start": date(2027, 3, 1)} for name in "abc"]
    problem = from_tables(
        {"start": date(2027, 3, 1), "workdays": "Mon-Fri", "interval": 1} | settings,
        jobs=[*jobs, {"job": "z", "duration": 10, "start": date(2027, 3, 1), "group": "Block A"}],
        parts=[crew],
        usage=[{"job": name, "part": "Carpenter", "amount": 8, "to": 1} for name in "abc"],
    )
    starts = [0, 0, 0, 0], [0, 0, 1, 0], [0, 1, 2, 0]
    plans = tuple(Plan(problem, problem.columns.team, np.array(start)) for start in starts)
    return result_of(*plans)


def lines_of(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_the_suggestion_weighs_peak_against_cost_and_a_move_names_its_peak():
    choice = pick(smoothing())
    assert choice.summary == (
        "No shortage against an assumed supply, same finish, average peak 66.7% (was 100%), "
        "1 of 4 jobs moves"
    )
    assert "best compromise between average peak and cost" in choice.reason
    assert choice.changes["reason"].tolist() == [
        "Otherwise the peak of Carpenter would rise from 16 hours (2 people) to 24 hours "
        "(3 people) on 2027-03-01."
    ]
    assert "Undoing it" in reasons_of(choice.plan, ["makespan", "cost"])[2]


def test_pick_and_its_workbook_give_each_peak_before_and_after(run, tmp_path):
    save(smoothing(), tmp_path / "run", report=False)
    _, out, _ = run("pick", "run", "--out", "plan.xlsx")
    assert "Carpenter 24 hours (3 people) 16 hours (2 people) 24 hours, assumed" in lines_of(out)
    assert "The supply of Carpenter is assumed, so it is only held to the baseline's peak" in out
    peaks = json.loads(run("pick", "run", "--json")[1])["peaks"]
    assert peaks == {"Carpenter": {"before": 24, "after": 16}}
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert list(book["peaks"].values)[1][:6] == ("Carpenter", "hours", 24, 16, 24, "yes")
    header, first, *_ = book["demand"].values
    row = dict(zip(header, first, strict=True))
    assert (row["unit"], row["demand"], row["people"]) == ("hours", 16, 2)
    assert "is assumed" in str(list(book["summary"].values))


@pytest.mark.parametrize("command", ["check", "stress"])
@pytest.mark.parametrize(("supply", "is_assumed"), [(24, True), (32, False)])
def test_typing_a_supply_ends_the_assumption(run, tmp_path, command, supply, is_assumed):
    write_problem(smoothing(CREW | {"assumed": 24, "supply": supply}).problem, tmp_path / "site")
    _, out, _ = run(command, "site")
    assert ("against an assumed supply" in out) == is_assumed
    assert ("held to the baseline's peak" in out) == is_assumed
    assumed = json.loads(run(command, "site", "--json")[1]).get("assumed", [])
    assert assumed == ["Carpenter"] * is_assumed


@pytest.mark.parametrize(
    ("interval", "supply", "words"),
    [
        (1, 8, "short by 16 hours, with demand 24 hours (3 people) and supply 8 hours (1 person)"),
        ("week", 20, "short by 4 hours, with demand 24 hours (0.6 people) and supply 20 hours"),
    ],
)
def test_hours_are_never_pieces_to_buy_in(run, tmp_path, interval, supply, words):
    result = smoothing(CREW | {"supply": supply}, interval=interval)
    save(result, tmp_path / "run", report=False)
    checked = run("check", "run/problem")[1]
    assert words in checked
    picked = run("pick", "run", "--plan", 1)[1]
    assert f"Short in all: {24 - supply} hours of Carpenter." in picked
    text = (checked + picked + run("stress", "run/problem")[1]).lower()
    assert "piece" not in text
    assert "buy in" not in text


@pytest.mark.parametrize(("day", "is_missed"), [(11, True), (12, False)])
def test_a_plan_that_misses_the_required_finish_says_so(run, tmp_path, day, is_missed):
    result = smoothing(finish_by=date(2027, 3, day))
    save(result, tmp_path / "run", report=False)
    words = "misses the required finish on 2027-03-11 by 1 working day"
    for text in (pick(result).summary, run("pick", "run")[1], run("check", "run/problem")[1]):
        assert (words in text) == ("required finish" in text) == is_missed
    found = json.loads(run("stress", "run/problem", "--spread", 0, "--json")[1])
    assert found["chance_of_finish_by"] == (not is_missed)


def large_site(jobs=120, parts=30):
    """Each job overlaps its predecessor, and the parts with higher numbers lack more."""
    return from_tables(
        jobs=[
            {"job": f"j{n}", "duration": 2, "start": n, "after": [f"j{n - 1}"] * (n > 0)}
            for n in range(jobs)
        ],
        parts=[{"part": f"p{n}", "supply": 1} for n in range(parts)],
        bom=[{"module": f"j{n}", f"p{n % parts}": 4 + n % parts} for n in range(jobs)],
    )


def test_check_sums_a_large_site_up_with_the_worst_parts_first(run, monkeypatch):
    warnings = tuple(Finding(f"doubt {number}", "site") for number in range(40))
    problem = replace(large_site(), warnings=warnings)
    monkeypatch.setattr(moschedule, "read", lambda *_, **__: problem)
    status, out, err = run("check", "site")
    lines = lines_of(out)
    assert status == 1
    assert len(lines) + len(err.splitlines()) <= 50
    assert [line.split()[0] for line in lines[5:8]] == ["p29", "p28", "p27"]
    assert "And 116 more: 116 after." in lines
    assert "and 35 more" in err

    _, out, err = run("check", "site", "--all")
    assert (out.count("\n  after: "), len(err.splitlines())) == (119, 40)
    assert all(f" p{n} " in out.partition("unbalanced")[0] for n in range(30))
    assert "Demand per interval, for 1 of 30 parts" in run("check", "site", "--part", "p3")[1]
    status, _, err = run("check", "site", "--part", "p33")
    assert (status, "unknown part 'p33'" in err) == (2, True)


def test_pick_leaves_out_the_changes_that_only_follow_another(run, tmp_path):
    jobs = [{"job": f"j{n}", "duration": 1, "start": n, "team": "A"} for n in range(40)]
    problem = from_tables(teams=["A"], jobs=[jobs[0] | {"release": 1}, *jobs[1:]])
    plan = Plan(problem, problem.columns.team, 1 + np.arange(40))
    save(result_of(plan), tmp_path / "run", report=False)
    assert run("pick", "run")[1].endswith(
        "Why\n  j0: Its agreed start is before its release at 1. It sets off 39 more changes.\n"
    )


def test_pick_lists_the_main_causes_of_many_changes(run, tmp_path):
    problem = large_site(40, 2)
    plan = Plan(problem, problem.columns.team, 2 * np.arange(40))
    save(result_of(plan), tmp_path / "run", report=False)
    out = run("pick", "run")[1]
    assert "39 changes. The main causes follow" in out
    assert out.count("\n  j") == 10
    assert run("pick", "run", "--all")[1].count("\n  j") == 39
