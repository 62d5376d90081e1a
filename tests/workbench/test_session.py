"""What the server does with each request, and what it leaves in the workspace."""

import errno
import json
import shutil
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import moschedule
from moschedule.files import journal
from moschedule.meeting import questions
from moschedule.search import termination
from moschedule.workbench import session
from tests.support import DATA, PROBLEMS


def names(status):
    return [one["name"] for one in status["scenarios"]]


def starts(plan):
    return {row.job: str(row.start) for row in plan.to_frame().itertuples()}


def edit(path, sheet, name, column, value):
    book = openpyxl.load_workbook(path)
    header, *rows = book[sheet].iter_rows()
    [row] = [row for row in rows if row[0].value == name]
    row[[cell.value for cell in header].index(column)].value = value
    book.save(path)


def test_a_scenario_keeps_the_case_of_a_name_that_begins_it(serve, tmp_path):
    file = tmp_path / "small.yaml"
    file.write_text("teams: 1\njobs: [{job: b9, duration: 2, team: 1, start: 0}]\n")
    client = serve(file)
    client.idle()
    client.ask(1, duration={"b9": "3"})
    assert names(client.idle())[1] == "b9 takes 3"


def test_answers_are_ordinary_runs_that_come_back_and_the_file_is_never_written(serve, site, run):
    before, client = site.read_bytes(), serve(site)
    client.idle()
    assert client.ask(1, keep=["Clinic"])["scenario"] == 2
    assert client.ask(2, supply={"all": "+10%"})["scenario"] == 3
    client.api("PATCH", "scenarios/2", {"name": "Not <mine>", "is_current": True})
    client.close()
    status, out, _ = run("pick", site.parent / "work" / "scenario-003")
    assert status == 0 and "What if: keep Clinic; supply of all +10%." in out
    again = serve(site).idle()
    assert names(again) == ["site.xlsx", "Not <mine>", "Supply of all +10%"]
    assert again["current"] == 2 and site.read_bytes() == before


def test_a_bad_or_impossible_request_gets_a_sentence_and_the_session_goes_on(serve, site):
    client = serve(site)
    client.idle()
    path = f"{client.suggested(1)}/what-if"
    assert (
        "did you mean 'Clinic'" in client.api("POST", path, {"keep": ["Clinik"]}, 400)["faults"][0]
    )
    for body in ({}, {"keep": 3}, {"path": "x"}, {"move": {"Clinic": ["9999-01-01", None]}}, b"{"):
        assert client.api("POST", path, body, 400)["faults"]
    assert client.api("POST", "views/1/plans/999/what-if", {"keep": ["Clinic"]}, 400)
    assert client.api("GET", "views/999/plans/0", expect=410)
    [fault] = client.ask(1, move={"School": ["2027-03-15", None]})["faults"]
    assert "move School to 2027-03-15" in fault and "deadline" in fault
    assert client.ask(1, keep=["Clinic"])["scenario"] == 2


def test_a_newer_request_replaces_a_what_if_and_stops_a_search_that_keeps_its_plans(
    serve, site, monkeypatch
):
    monkeypatch.setattr(termination.Budget, "_has_settled", lambda _: False)
    monkeypatch.setattr(termination, "usual_generations", lambda _: 10**6)
    monkeypatch.setattr(questions, "SECONDS", 600)
    client = serve(site)
    client.until(lambda status: status["task"] and status["task"]["plans"])
    plan = client.suggested(1)
    assert "stop the search" in client.api("POST", f"{plan}/proof", expect=400)["faults"][0]
    first = client.api("POST", f"{plan}/what-if", {"keep": ["Clinic"]})["task"]
    client.until(lambda status: status["task"]["number"] == first and status["task"]["plans"])
    second = client.api("POST", f"{plan}/what-if", {"keep": ["School"]})["task"]
    assert client.outcome(first) == {"task": first, "scenario": None, "faults": []}
    client.until(lambda status: status["task"]["number"] == second and status["task"]["plans"])
    client.api("POST", "stop")
    assert names(client.idle()) == ["site.xlsx", "Keep School"]
    assert moschedule.load(site.parent / "work" / "scenario-001").effort.stopped == "interrupted"


def test_tabs_that_act_at_once_leave_a_sound_workspace(serve, site):
    client = serve(site)
    client.idle()
    plan = client.suggested(1)

    def act(number):
        client.api("PATCH", "scenarios/1", {"name": f"Tab {number}", "is_current": True})
        if number % 2:
            return client.api("POST", f"{plan}/agreement", {})
        client.api("POST", f"{plan}/what-if", {"keep": ["Clinic"]})

    with ThreadPoolExecutor(4) as pool:
        agreed = list(filter(None, pool.map(act, range(6))))
    listed = names(client.idle())
    client.close()
    again = serve().idle()
    assert len(set(agreed)) == 3 and names(again) == listed and not again["damaged"]
    for folder in (site.parent / "work").glob("scenario-*"):
        assert moschedule.read(folder / "problem").name == "Starter"


def test_a_full_disk_is_reported_and_nothing_is_lost_once_there_is_room(serve, site, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    client = serve(site)
    client.idle()
    with monkeypatch.context() as patch:
        patch.setattr(journal, "_write", full)
        for number, job in enumerate(["Clinic", "School", "Garages", "Yew House"], 1):
            assert client.ask(number, keep=[job])["scenario"] == number + 1
        assert "No space left on device" in client.idle()["trouble"]
        assert len(client.workbench.unsaved) == 4
        assert (
            "No space"
            in client.api("GET", f"{client.suggested(2)}/files/plan", expect=400)["faults"][0]
        )
    client.api("PATCH", "scenarios/2", {"is_current": True})
    assert not client.idle()["trouble"]
    assert len(moschedule.load(site.parent / "work" / "scenario-005").origin.requests) == 4


def test_a_faulty_file_is_listed_with_its_rows_and_opens_once_it_is_mended(serve, site):
    edit(site, "jobs", "School", "duration", "long")
    client = serve(site)
    [fault] = client.idle()["refusal"]["faults"]
    assert "site.xlsx, sheet jobs, row 4, column duration" in fault
    assert client.upload("mine.xlsx", site.read_bytes()) is None
    assert client.idle()["refusal"]["faults"][0].startswith("mine.xlsx, sheet jobs, row 4")
    edit(site, "jobs", "School", "duration", 25)
    assert client.idle()["hasChanged"]
    assert client.api("POST", "reload") == 1
    status = client.idle()
    assert status["scenarios"][0]["summary"]["plans"] and not status["refusal"]
    assert not status["hasChanged"] and client.api("POST", "reload") == 1


def test_with_no_plan_the_baseline_stays_and_a_request_can_find_one(serve, site):
    edit(site, "jobs", "School", "duration", 70)
    client = serve(site)
    [scenario] = client.idle()["scenarios"]
    assert "No plan exists" in scenario["failure"] and not scenario["summary"]["plans"]
    assert client.ask(1, duration={"School": "25"})["scenario"] == 2
    client.close()
    assert serve(site).idle()["scenarios"][0]["failure"] == scenario["failure"]


def test_a_reload_keeps_the_agreed_plan_unless_that_was_undone(serve, site, tmp_path):
    client = serve(site)
    client.idle()
    client.ask(1, move={"Yew House": ["2027-04-05", "North"]}, supply={"stairs": "+50%"})
    plan = client.suggested(2)
    fixed = client.api("POST", f"{plan}/freeze", {"freeze": "2027-01-05"})["fixed"]
    assert ["Oak House", "2027-01-04"] in fixed and "Yew House" not in dict(fixed)
    assert client.api("POST", f"{plan}/agreement", {"freeze": "2027-01-05"}) == 3
    client.idle()
    edit(site, "jobs", "Clinic", "duration", 18)
    client.close()

    client = serve(site)  # Opening a file that has changed reloads it.
    assert client.idle()["scenarios"][3]["requests"] == ["supply of stairs +50%"]
    agreed, reloaded = (moschedule.read(tmp_path / "work" / f"scenario-00{n}") for n in (3, 4))
    baselines = [starts(moschedule.Plan.baseline(one)) for one in (agreed, reloaded)]
    assert baselines[0] == baselines[1] and baselines[1]["Yew House"] == "2027-04-05"
    assert (reloaded.freeze, reloaded.jobs[5].duration, reloaded.parts[2].supply) == (1, 18, 6)
    client.download(client.suggested(4), "agreed", tmp_path / "agreed.xlsx")
    changes = openpyxl.load_workbook(tmp_path / "agreed.xlsx")["changes"]
    assert "Yew House" in {row[0] for row in changes.values}

    for number in (4, 3):
        client.api("PATCH", f"scenarios/{number}", {"is_undone": True})
    assert client.api("POST", "reload") == 5
    client.idle()
    assert moschedule.read(tmp_path / "work" / "scenario-005").jobs == moschedule.read(site).jobs


def test_a_proof_is_stored_and_a_cheaper_plan_begins_a_scenario(serve, starter_result, tmp_path):
    problem, best = starter_result.problem, moschedule.pick(starter_result).plan
    start = best.start + 40 * (best.start == best.start.max())  # The last job is needlessly late.
    dear = moschedule.Plan(problem, best.team, start)
    values = (moschedule.evaluate(problem, dear).objectives,)
    moschedule.save(moschedule.Result(problem, (dear,), values), tmp_path / "run", report=False)
    client = serve(tmp_path / "run")
    assert names(client.idle()) == ["run"]
    client.outcome(client.api("POST", f"{client.suggested(1)}/proof"))
    [proof] = moschedule.load(tmp_path / "work" / "scenario-001").proofs
    cheaper = moschedule.load(tmp_path / "work" / "scenario-002")
    assert proof.bound <= moschedule.pick(cheaper, minimize="cost").objectives["cost"] < proof.cost


def test_searching_longer_never_ends_worse_and_keeps_the_requests(serve, site, monkeypatch):
    monkeypatch.setattr(session, "_LONGER_SECONDS", 0.3)
    client = serve(site)
    client.idle()
    client.ask(1, keep=["Clinic"])
    assert client.api("POST", "scenarios/2/search") == 3
    client.idle()
    short, longer = (moschedule.load(site.parent / "work" / f"scenario-00{n}") for n in (2, 3))
    costs = [moschedule.pick(one, minimize="cost").objectives["cost"] for one in (short, longer)]
    assert costs[1] <= costs[0] and longer.origin.requests == short.origin.requests


def test_a_damaged_scenario_is_named_and_the_others_open(serve, tmp_path):
    shutil.copytree(DATA / "format-3" / "workbench", tmp_path / "work")
    (tmp_path / "work" / "scenario-002" / "scenario.json").write_text("{")
    (tmp_path / "work" / "scenario-001" / "plans.csv").write_text("")
    client = serve()
    status = client.idle()
    assert "scenario-002" in status["damaged"][0] and len(status["scenarios"]) == 2
    assert "plans.csv" in client.api("POST", "scenarios/1/views", {}, 400)["faults"][0]
    assert client.ask(3, keep=["Clinic"])["scenario"] == 4


def test_the_sample_workspace_opens_whole(serve, tmp_path):
    shutil.copytree(DATA / "format-3" / "workbench", tmp_path / "work")
    client = serve()
    status = client.idle()
    assert names(status) == ["site.xlsx", "More stairs", "Agreed"] and status["current"] == 3
    assert status["scenarios"][2]["requests"] == ["supply of stairs +50%"]
    for number, kind in enumerate(["plan", "problem", "agreed"], 1):
        assert client.download(client.suggested(number), kind, tmp_path / "file.xlsx")["data"]


def test_the_command_refuses_in_a_sentence_what_it_cannot_have(run, serve, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = f"error: port {port} is in use; choose another, or leave out --port\n"
        assert run("open", "--port", port, "--no-browser") == (2, "", message)
    assert run("open", "lost.xlsx")[::2] == (
        2,
        "error: lost.xlsx: there is no such file or folder\n",
    )
    serve().idle()
    status, _, error = run("open", "--workspace", "work", "--no-browser")
    assert status == 2 and "another workbench has this open" in error
    (tmp_path / "file").touch()
    status, _, error = run("open", "--workspace", "file", "--no-browser")
    assert status == 2 and "cannot be written" in error
    assert {path.name for path in tmp_path.iterdir()} == {"work", "file"}


def test_a_workspace_from_a_newer_version_is_refused(tmp_path):
    (tmp_path / "workbench.json").write_text(json.dumps({"format": 99}))
    with pytest.raises(moschedule.InputError, match="please upgrade"):
        session.Session(tmp_path, None)


def test_a_kill_loses_no_finished_scenario_and_ctrl_c_keeps_a_running_search(command, tmp_path):
    def is_searching(status):
        return status["task"] and status["task"]["plans"]

    shutil.copy(PROBLEMS / "precast-year.yaml", tmp_path / "year.yaml")
    first = command("year.yaml")
    first.suggested(first.until(lambda status: status["current"])["current"])
    first.api("GET", "views/1/plans/-1")
    first.until(is_searching)
    assert first.ask(1, supply={"all": "+10%"})["scenario"] == 2
    first.api("POST", "scenarios/2/search")
    first.until(is_searching)
    first.process.kill()
    first.process.wait()

    second = command("year.yaml")
    status = second.idle()
    assert names(status)[:2] == ["year.yaml", "Supply of all +10%"] and not status["damaged"]
    second.api("GET", second.suggested(2))
    number = second.api("POST", "scenarios/2/search")
    second.until(is_searching)
    second.process.send_signal(signal.SIGINT)
    out, error = second.process.communicate(timeout=60)
    assert (second.process.returncode, out) == (0, "") and "Traceback" not in error
    kept = moschedule.load(tmp_path / "year-workbench" / f"scenario-00{number}")
    assert kept.effort.stopped == "interrupted"
