"""Run folders: what they keep, when they are out of date, and what --force may replace."""

import json
import os
import shutil
import sys
from dataclasses import replace
from itertools import count

import pandas as pd
import pytest

import moschedule
from moschedule import InputError, Plan, load, read, read_plan, save
from moschedule.files.output import write_folder
from moschedule.files.runs import add_proof, check_run_folder, run_files
from moschedule.model.objectives import OBJECTIVES
from moschedule.model.result import Proof
from tests.files.steps import contents, killed_at
from tests.model.sites import random_plan, random_site
from tests.support import DATA, result_of

FORMAT_1 = DATA / "format-1"
FROZEN = FORMAT_1 / "frozen" / "experiment" / "runs" / "site"


@pytest.fixture(scope="module")
def small():
    """It has no parts, and so fewer files than the format-1 sample."""
    jobs = [{"job": "a", "duration": 2, "team": 1, "start": 0}]
    return result_of(Plan.baseline(moschedule.from_tables(teams=1, jobs=jobs)))


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(FORMAT_1 / "run", tmp_path / "old")


def edit(path, before, after):
    text = path.read_text()
    assert before in text
    path.write_text(text.replace(before, after))


def test_a_run_survives_saving(tmp_path, starter_result):
    save(starter_result, tmp_path, report=False)
    again = load(tmp_path)
    for name in ("problem", "plans", "values", "settings", "effort", "origin", "warnings"):
        assert getattr(again, name) == getattr(starter_result, name)
    assert pd.read_csv(tmp_path / "front.csv").to_numpy() == pytest.approx(again.front.to_numpy())


@pytest.mark.parametrize("seed", range(20))
def test_plans_with_milestones_and_blank_teams_come_back(tmp_path, seed):
    problem = random_site(seed)
    plan = random_plan(problem, seed)
    save(result_of(plan, replace(plan, start=plan.start * 0)), tmp_path, report=False)
    again = load(tmp_path)
    assert [one.start.tolist() for one in again.plans] == [plan.start.tolist(), [0] * len(plan.end)]
    assert (again.plans[0].team.tolist(), again.warnings) == (plan.team.tolist(), ())


def test_own_and_slow_objectives_are_kept_and_not_worked_out(tmp_path, small, monkeypatch):
    problem = replace(small.problem, chosen_objectives=("makespan", "expected_shortage"))
    result = result_of(
        Plan.baseline(problem), searched=("idle", *problem.objectives), own_baseline={"idle": 7.5}
    )
    result = replace(result, values=({**result.values[0], "idle": -2.5},))
    save(result, tmp_path, report=False)
    slow = replace(OBJECTIVES["expected_shortage"], formula=lambda _: pytest.fail("worked out"))
    monkeypatch.setitem(OBJECTIVES, "expected_shortage", slow)
    again = load(tmp_path)
    assert (again.values, again.own_baseline) == (result.values, {"idle": 7.5})
    assert list(again.front) == ["plan", "idle", "makespan", "expected_shortage"]
    edit(tmp_path / "run.json", ',"idle":-2.5', "")
    with pytest.raises(InputError, match="lacks each plan's value of idle"):
        load(tmp_path)


def test_the_strongest_proof_of_each_plan_is_kept(old, tmp_path):
    best, other = Proof(3, 44, 44, "optimal", ("None is cheaper.",)), Proof(1, 73, 5, "bounded")
    for proof in (Proof(3, 44, 40, "bounded"), other, best, Proof(3, 44, 43, "bounded")):
        add_proof(old, proof)
    assert set(load(old).proofs) == {best, other}
    assert json.loads((old / "run.json").read_text())["format"] == 1
    save(load(old), tmp_path / "new", report=False)
    assert set(load(tmp_path / "new").proofs) == {best, other}
    edit(tmp_path / "new" / "problem" / "parts.csv", "wall panels,100", "wall panels,50")
    edited = load(tmp_path / "new")
    assert edited.proofs == ()
    assert "solved again: its files were edited" in edited.warnings[0].message


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_sample_run_opens_whole(number):
    folder = DATA / f"format-{number}" / "run"
    result = load(folder)
    assert result.front.to_numpy() == pytest.approx(pd.read_csv(folder / "front.csv").to_numpy())
    assert result.effort.history
    assert result.warnings == ()


def test_the_format_2_sample_keeps_its_own_objective_and_proof():
    result = load(DATA / "format-2" / "run")
    assert result.front["latest_start"].tolist() == [plan.starts.max() for plan in result.plans]
    assert [proof.plan for proof in result.proofs] == [1]


def test_an_older_runs_function_called_peak_keeps_its_values_when_saved_again(tmp_path):
    folder = shutil.copytree(DATA / "format-2" / "run", tmp_path / "old")
    record = folder / "run.json"
    record.write_text(record.read_text().replace("latest_start", "peak"))
    save(load(folder), tmp_path / "again", report=False)
    for result in map(load, (folder, tmp_path / "again")):
        assert result.front["peak"].tolist() == [plan.starts.max() for plan in result.plans]
        assert (result.problem.is_built_in("peak"), result.warnings) == (False, ())
    assert load(DATA / "format-3" / "run").problem.is_built_in("peak")


def test_a_format_1_run_suggests_the_same_plan():
    result = load(FORMAT_1 / "run")
    assert moschedule.pick(result).plan == read_plan(result.problem, FORMAT_1 / "plan.csv")


def test_a_run_that_the_corrected_freeze_changes_says_so(run, tmp_path):
    assert load(FROZEN / "no-yard" / "plain" / "seed-0").warnings == ()
    folder = shutil.copytree(FROZEN / "yard" / "plain" / "seed-0", tmp_path / "old")
    assert pd.read_csv(folder / "front.csv")["proximity"].tolist() == [0]
    result = load(folder)
    assert result.front["proximity"].tolist() == [4]
    save(result, tmp_path / "copy", report=False)
    told = [
        repr(result),
        repr(load(tmp_path / "copy")),
        run("pick", folder)[1],
        run("pick", folder, "--json")[1],
        run("report", folder)[1],
        (folder / "report.html").read_text(encoding="utf-8"),
    ]
    assert ["solved again: an earlier version counted" in text for text in told] == [True] * 6


@pytest.mark.parametrize(
    ("file", "before", "after"),
    [
        ("front.csv", "4,59,0,23", "4,59,0,23.01"),
        ("problem/problem.yaml", "jobs: jobs.csv", "limits: {cost: 72}\njobs: jobs.csv"),
        ("problem/jobs.csv", "2027-03-19", "2027-01-29"),  # a deadline
    ],
)
def test_a_format_1_run_that_now_scores_or_reads_otherwise_says_so(old, file, before, after):
    edit(old / file, before, after)
    assert "should be solved again" in load(old).warnings[0].message


def test_a_format_1_front_is_matched_by_name_and_number(old):
    front = pd.read_csv(old / "front.csv").iloc[::-1, ::-1]
    front.to_csv(old / "front.csv", sep=";", decimal=",", index=False)
    edit(old / "problem" / "problem.yaml", "jobs: jobs.csv", "limits: {cost: 73}\njobs: jobs.csv")
    assert load(old).warnings == ()
    edit(old / "front.csv", "0,55", "0,56")
    assert "affects 1 plan of 5" in load(old).warnings[0].message
    (old / "front.csv").unlink()
    assert len(load(old)) == 5


@pytest.mark.parametrize(
    ("file", "before", "after", "message"),
    [
        ("run.json", '"format": 1', '"format": 4', "newer version"),
        ("run.json", '"effort"', '"effrot"', "run.json: is damaged"),
        ("plans.csv", "1,Oak House,North", "1,Oak House,", "row 2, column team: is blank"),
        ("plans.csv", "2027-01-04", "2026-12-31", "row 2, column start: is before"),
        ("plans.csv", "1,Oak House", "2,Oak House", "every job once"),
    ],
)
def test_a_damaged_or_newer_run_is_refused(old, file, before, after, message):
    edit(old / file, before, after)
    with pytest.raises(InputError, match=message):
        load(old)


@pytest.mark.parametrize("record", ["format 1", "format 2", "cut short"])
def test_force_replaces_what_a_run_wrote_and_nothing_else(old, small, record):
    if record == "format 2":
        save(load(FORMAT_1 / "run"), old, report=False, force=True)
    elif record == "cut short":
        (old / "run.json").write_text('{"format": ')
    mine = {"problem/notes.txt": b"1", "problem/leave.csv": b"2", "problem/a/b.csv": b"3", "x": b""}
    write_folder(old, {**mine, "report.html": b"of the old run"})
    with pytest.raises(InputError, match="--force"):
        save(small, old, report=False)
    save(small, old, report=False, force=True)
    assert contents(old) == run_files(small) | mine


@pytest.mark.parametrize(
    "mine",
    [
        {"run.json": b'{"format": 1}', "problem/problem.yaml": b"mine", "problem/notes": b"mine"},
        {"run.json": b"not JSON"},
        {"run.json": b"[]"},
        {"problem/notes": b"mine"},
        {"problem": b"mine"},
        {"plans.csv": b"plan,job,team,start"},
        {"report.html": b"mine"},
    ],
)
def test_force_does_not_take_the_users_files_for_a_run(tmp_path, small, mine):
    write_folder(tmp_path, mine)
    with pytest.raises(InputError, match="not part of a run"):
        save(small, tmp_path, report=False, force=True)
    assert contents(tmp_path) == mine


def test_a_table_of_the_users_is_refused_before_the_search(tmp_path, small):
    save(small, tmp_path, report=False)
    (tmp_path / "problem" / "parts.csv").write_text("mine")
    check_run_folder(tmp_path, True, [], small.problem)
    with pytest.raises(InputError, match=r"parts\.csv: is in the way"):
        check_run_folder(tmp_path, True, [], read(FORMAT_1 / "problem.json"))


def test_a_record_cannot_claim_files_outside_its_run(tmp_path, small):
    save(small, tmp_path / "run", report=False)
    (tmp_path / "mine.csv").write_text("mine")
    edit(tmp_path / "run" / "run.json", '"front.csv"', '"problem/../../mine.csv"')
    save(small, tmp_path / "run", report=False, force=True)
    assert (tmp_path / "mine.csv").read_text() == "mine"


@pytest.mark.parametrize("source", ["old/problem", "old/problem/own/problem.json"])
def test_a_run_never_replaces_a_folder_that_holds_its_input(run, old, source):
    write_folder(old, {"problem/own/problem.json": (FORMAT_1 / "problem.json").read_bytes()})
    before = contents(old)
    status, _, err = run("solve", source, "--out", old, "--force")
    assert (status, contents(old)) == (2, before)
    assert "is an input" in err


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_after_a_kill_the_next_command_finds_one_run_whole(old, tmp_path, small):
    runs, found = [contents(old), run_files(small)], set()
    commands = [
        load,
        lambda folder: read(folder / "problem"),
        lambda folder: check_run_folder(folder, True, []),
    ]
    for step in count(step=5):  # test_output.py tries every step of a smaller change
        folder = shutil.copytree(old, tmp_path / str(step))
        if not killed_at(step, lambda to=folder: save(small, to, report=False, force=True)):
            break
        commands[step % 3](folder)
        found.add(runs.index(contents(folder)))
    assert found == {0, 1}


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names of any bytes")
def test_a_file_name_that_is_not_utf_8_loses_nothing(run):
    name = os.fsdecode(b"caf\xe9")
    problem = shutil.copy(FORMAT_1 / "frozen" / "problem.yaml", f"{name}.yaml")
    assert run("solve", problem, "--generations", 1, "--workers", 1, "--out", name)[0] == 0
    assert run("pick", name, "--out", f"{name}.xlsx")[0] == 0
    assert (load(name).problem.name, load(name).origin.files) == ("caf?", ("caf?.yaml",))
