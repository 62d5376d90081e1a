"""What each request means, that requests add up, and how one that cannot be met is refused."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import moschedule
from moschedule import InputError, NoPlanError, Plan, agree, evaluate, load, pick, prove, what_if
from moschedule.meeting import questions
from moschedule.meeting.durations import with_duration
from moschedule.meeting.requests import RequestReader, applied
from moschedule.meeting.ties import favouring
from tests.support import DATA, random_problem

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def changed(problem, keep=(), move=None, duration=None, supply=None):
    return applied(problem, RequestReader(problem).read(keep, move, duration, supply))


def place(plan, job):
    return tuple(plan.to_frame().set_index("job").loc[job, ["team", "start"]])


def demand(problem):
    return evaluate(problem).balance.demand


def test_requests_add_up_and_survive_saving(starter_result, tmp_path):
    moschedule.save(starter_result, tmp_path / "first", report=False)
    moves = {"Yew House": ("2027-03-22", "north"), "Ash House": "2027-01-26"}
    one = what_if(load(tmp_path / "first"), 1, ["elm house"], moves, generations=2)
    moschedule.save(one, tmp_path / "second", report=False)
    again = load(tmp_path / "second")
    assert (again.problem, again.origin, again.warnings) == (one.problem, one.origin, ())
    assert (again.origin.parent, again.origin.proposal) == ("first", 1)
    assert again.problem.jobs == starter_result.problem.jobs
    assert moschedule.from_tables(again.problem.tables).requests == one.problem.requests
    assert {place(plan, "Ash House")[1] for plan in one.plans} == {date(2027, 1, 26)}

    two = what_if(again, keep="Ash House", generations=2)
    for plan in two.plans:
        assert place(plan, "Elm House") == ("South", date(2027, 1, 11))
        assert place(plan, "Ash House") == ("North", date(2027, 1, 25))
        assert place(plan, "Yew House") == ("North", date(2027, 3, 22))
    words = ["keep Elm House", "move Yew House to 2027-03-22 on team North", "keep Ash House"]
    assert [asked.words for asked in two.origin.requests] == words
    yew = pick(two).changes.set_index("job").loc["Yew House"]
    assert yew["reason"] == "It was asked to start on 2027-03-22 on team North."
    assert yew["cost"] == 10 + 5 + 2
    assert evaluate(two.problem).valid
    assert [one.rule for one in evaluate(two.problem, Plan.baseline(two.problem)).violations] == [
        "request"
    ]


@pytest.mark.parametrize(("preparing", "searching"), [(0.1, 0.3), (0.3, 0.2)])
def test_given_seconds_include_the_preparation(starter_result, monkeypatch, preparing, searching):
    budgets = []

    def solve(problem, **settings):
        budgets.append(settings["seconds"])
        return moschedule.solve(problem, **settings)

    monkeypatch.setattr(questions, "perf_counter", iter([0, preparing]).__next__)
    monkeypatch.setattr(questions, "solve", solve)
    answer = what_if(starter_result, keep="Elm House", seconds=0.4)
    assert budgets == [pytest.approx(searching)] and answer.settings["seconds"] == 0.4


def test_a_move_overrides_a_pin_and_a_proof_counts_its_cost():
    jobs = [
        {"job": "a", "duration": 4, "team": 1, "start": 0, "pinned": True},
        {"job": "b", "duration": 4, "team": 2, "start": 4, "teams": "2"},
    ]
    result = moschedule.solve(moschedule.from_tables(teams=2, jobs=jobs), generations=1)
    answer = what_if(result, move="a=2@2", generations=2)
    choice = pick(answer, minimize="cost")
    assert choice.changes["reason"].tolist() == [
        "It was asked to start at 2 on team 2.",
        "It makes room for a on team 2. This goes back to the move of a, which was asked for.",
    ]
    proof = prove(answer, choice)
    assert (proof.status, proof.bound) == ("optimal", 2 + 1 + 2)
    with pytest.raises(NoPlanError, match="cost"):
        what_if(result, move="a=2@2", limits={"cost": 4}, generations=2)
    agreed = agree(answer, choice)
    assert (agreed.jobs[0].start, agreed.jobs[0].pinned, agreed.requests) == (2, True, ())


@pytest.mark.parametrize("seed", range(40))
def test_a_job_can_be_moved_to_where_any_valid_plan_has_it(seed):
    try:
        result = moschedule.solve(random_problem(seed), generations=1, population=4, moves=200)
    except NoPlanError:
        return
    problem, witness = result.problem, result.plans[-1]
    frame = witness.to_frame()[~problem.columns.frozen][:2]
    moves = {row.job: (row.start, row.team if seed % 2 else None) for row in frame.itertuples()}
    if not moves:
        return
    answer = what_if(result, 1, move=moves, generations=1, population=4, moves=200)
    for plan in answer.plans:
        assert evaluate(answer.problem, plan).valid
        assert plan.start[frame.index].tolist() == witness.start[frame.index].tolist()
    proof = prove(answer, 1, seconds=0.05)
    assert proof.bound <= proof.cost


def test_a_move_pulls_its_predecessors_forward():
    jobs = [
        {"job": f"j{at}", "duration": 2, "start": 20 + 2 * at, "after": [f"j{at - 1}"] * (at > 0)}
        for at in range(6)
    ]
    result = moschedule.solve(moschedule.from_tables(jobs=jobs), generations=1)
    answer = what_if(result, move={"j5": 15}, generations=1)
    assert pick(answer, minimize="cost").plan.start.tolist() == [5, 7, 9, 11, 13, 15]


@pytest.fixture(scope="module")
def begun():
    jobs = [
        {"job": "done", "duration": 2, "team": 1, "start": 0},
        {"job": "a", "label": "Hall", "duration": 6, "team": 1, "start": 2},
        {"job": "b", "label": "Wing", "duration": 4, "team": 2, "start": 8, "release": 7},
        {"job": "c=d", "label": "Wing", "duration": 4, "team": 1, "start": 12, "deadline": 20},
        {"job": "end", "duration": 0, "start": 16, "after": "b"},
    ]
    parts, bom = [{"part": "panel", "supply": 10}], [{"module": "b", "panel": 8}]
    problem = moschedule.from_tables(teams=2, jobs=jobs, freeze=5, parts=parts, bom=bom, interval=1)
    return moschedule.solve(problem, generations=1)


@pytest.mark.parametrize(
    ("requests", "words"),
    [
        ({"move": "Hall=9"}, r"'move a \(Hall\) to 9' is not met.*began at 2"),
        ({"move": "b=6"}, "before its release at 7"),
        ({"move": "c=d=4@2"}, "before the freeze at 5"),
        ({"move": "c=d=17"}, "deadline of 20"),
        ({"move": "c=d=6@1"}, "overlap on team 1"),
        ({"duration": "Hall=3"}, "has run for 3 before the freeze"),
        ({"duration": "done=4"}, "ended at 2"),
        (
            {"keep": ["b", "c=d"], "move": "end=11", "supply": "all=+1%"},
            r"^The requests 'keep b \(Wing\)'; 'move end to 11' are not met",
        ),
    ],
)
def test_a_request_that_cannot_be_met_is_named_with_its_obstacle(begun, requests, words):
    with pytest.raises(NoPlanError, match=words):
        what_if(begun, generations=1, **requests)


@pytest.mark.parametrize(
    ("requests", "words"),
    [
        ({}, "at least one request"),
        ({"keep": "Hal"}, "did you mean 'Hall'"),
        ({"keep": "Wing"}, "name one of b, c=d"),
        ({"keep": "b", "move": "b=9"}, "both kept and moved"),
        ({"move": "b"}, "JOB=TIME"),
        ({"move": "b="}, "value is missing"),
        ({"move": "b=9.5"}, "multiple of the step"),
        ({"move": "b=9@3"}, "unknown team"),
        ({"move": "end=20@1"}, "needs no team"),
        ({"move": "b=15000000"}, "too large"),
        ({"duration": "end=3"}, "milestone"),
        ({"duration": "b=0"}, "above 0"),
        ({"supply": "pannel=5"}, "did you mean 'panel'"),
        ({"supply": "panel=10%"}, r"\+10% for more"),
        ({"supply": "panel=+10"}, "as a percentage"),
        ({"supply": "panel=-150%"}, "more than 100%"),
        ({"supply": "panel=+5%", "secs": 1}, "unknown setting"),
    ],
)
def test_a_faulty_request_is_refused(begun, requests, words):
    with pytest.raises(InputError, match=words):
        what_if(begun, generations=1, **requests)


def staged(**more):
    return moschedule.from_tables(
        interval=1,
        jobs=[{"job": "a", "duration": 4, "start": 0}],
        parts=[{"part": part, "supply": 99} for part in ("wall", "roof", "crane")],
        stages=[{"type": "a", "stage": "up", "length": 3}, {"type": "a", "stage": "top"}],
        bom=[
            {"module": "a", "stage": "up", "wall": 12},
            {"module": "a", "stage": "top", "roof": 6},
        ],
        usage=[{"job": "a", "part": "crane", "amount": 6, "from": 2, "to": 3}],
        **more,
    )


def test_a_duration_stretches_stages_and_usage():
    longer = demand(changed(staged(), duration={"a": 6})).T
    assert longer[0] == pytest.approx([*[8 / 3] * 4, 4 / 3, 0])
    assert longer[1:].tolist() == [[0, 0, 0, 0, 2, 4], [0, 1, 2, 2, 1, 0]]
    assert demand(changed(staged(), duration={"a": 1})).tolist() == [[12, 6, 6]]


def test_only_the_rest_of_a_begun_job_stretches():
    longer = changed(staged(freeze=2), duration={"a": 6})
    assert demand(longer).T.tolist() == [
        [4, 4, 2, 2, 0, 0],
        [0, 0, 0, 0, 3, 3],
        [0, 3, 1.5, 1.5, 0, 0],
    ]
    assert moschedule.from_tables(longer.tables) == longer
    later = demand(changed(moschedule.replan(longer, freeze=3), duration={"a": 9}))
    assert later[:3] == pytest.approx(demand(longer)[:3])
    assert (
        pytest.approx(
            np.array([[1, 1, 0, 0, 0, 0], [0, 0, 1.5, 1.5, 1.5, 1.5], [0.75, 0.75, 0, 0, 0, 0]])
        )
        == later[3:].T
    )
    tables = longer.tables
    tables["jobs"]["duration"], tables["usage"] = 2, []
    with pytest.raises(InputError, match=r"progress.*below the 2 working steps"):
        moschedule.from_tables(tables)


@pytest.mark.parametrize("seed", range(20))
def test_a_new_duration_keeps_the_past_and_the_total(seed):
    problem = random_problem(seed)
    job = int(problem.columns.start.argmax())
    if problem.has_baseline:
        start, work = int(problem.columns.start[job]), int(problem.timing.usual_work[job])
        clock = replace(problem.clock, interval=1)
        problem = replace(problem, clock=clock, freeze=start + work // 2, supply=())
        alone = np.arange(len(problem.jobs)) == job
        old, new = (
            moschedule.Evaluation(Plan.baseline(one).only(alone)).balance.demand
            for one in (problem, with_duration(problem, job, work + 3))
        )
        assert new[: problem.freeze] == pytest.approx(old[: problem.freeze])
        assert new.sum(axis=0) == pytest.approx(old.sum(axis=0))
        assert len(new) == len(old) + 3


def test_supply_changes_from_the_first_interval_that_begins_at_or_after_the_freeze():
    problem = moschedule.from_tables(
        format=3,
        interval=2,
        freeze=3,
        jobs=[{"job": "a", "duration": 10, "start": 0}],
        parts=[
            {"part": "wall", "supply": 100},
            {"part": "crew", "supply": 16, "assumed": 16, "day_hours": 8},
        ],
        supply=[{"part": "wall", "interval": at, "supply": 50} for at in (1, 4)],
    )

    def made(*requests):
        other = changed(problem, supply=requests)
        assert moschedule.from_tables(other.tables) == other
        return other.inflow.made(5).T.tolist(), other.parts[1].is_assumed

    assert made("wall=+10%", "wall=+10%") == ([[50, 100, 121, 60.5, 121], [16] * 5], True)
    assert made("wall=450") == ([[50, 100, 450, 50, 450], [16] * 5], True)
    assert made("all=-50%") == ([[50, 100, 50, 25, 50], [16, 16, 8, 8, 8]], True)
    assert made("crew=300%") == ([[50, 100, 100, 50, 100], [16, 16, 48, 48, 48]], False)
    with pytest.raises(InputError, match="never make any wall"):
        changed(staged(), supply={"wall": 0})


@pytest.mark.parametrize("late", ["a", "b"])
def test_at_equal_cost_the_proposal_s_placements_win(late):
    problem = moschedule.from_tables(
        interval=2,
        jobs=[{"job": job, "duration": 2, "start": 0} for job in "ab"]
        + [{"job": "far", "duration": 2, "start": 10}],
        parts=[{"part": "panel", "supply": 10}],
        bom=[{"module": job, "panel": 10} for job in "ab"],
    )
    result = moschedule.solve(problem, generations=2)
    starts = np.array([2 * (late == "a"), 2 * (late == "b"), 10])
    proposal = Plan(result.problem, result.problem.columns.team, starts)
    result = favouring(proposal, result)
    assert pick(result).plan == proposal
    answer = what_if(result, move={"far": 9}, generations=3)
    assert pick(answer).plan.differences_from(proposal)["job"].tolist() == ["far"]


def test_total_shortage_comes_and_goes_as_the_supply_changes(starter_result):
    short = what_if(starter_result, supply={"all": "-80%"}, generations=1)
    assert short.added_objectives == ("total_shortage",)
    assert agree(short).chosen_objectives == ()
    assert what_if(short, supply={"all": "+900%"}, generations=1).added_objectives == ()


def test_the_sample_run_opens_with_its_requests():
    result = load(DATA / "format-3" / "what-if")
    assert result.origin.parent == "week-1"
    assert [one.kind for one in result.origin.requests] == ["supply", "duration", "keep", "move"]
    assert [one.job for one in result.problem.requests] == ["Clinic", "Yew House"]
    assert [one.job for one in result.problem.progress] == ["Elm House"]
    assert result.warnings == ()
    assert all(evaluate(result.problem, plan).valid for plan in result.plans)
