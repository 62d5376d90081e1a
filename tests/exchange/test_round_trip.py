"""The two commands, as a planner uses them."""

import pytest

import moschedule
from tests.exchange.samples import activity, pred, task, xer, xml

SITE = xer(
    [
        activity("A", 4, 8, 40),
        activity("B", 4, 8, 40, cstr_type="CS_ALAP"),
        activity("C", 11, 11, 8),
    ],
    [pred("C", "A")],
    RSRC=[{"rsrc_id": 7, "rsrc_name": "Crane", "rsrc_type": "RT_Equip"}],
    RSRCRATE=[{"rsrc_id": 7, "max_qty_per_hr": 1}],
    TASKRSRC=[{"task_id": name, "rsrc_id": 7, "target_qty": 40} for name in "AB"],
)


@pytest.fixture
def site(run, tmp_path):
    (tmp_path / "site.xer").write_bytes(SITE)
    (tmp_path / "plan.csv").write_text(
        "job,team,start\nA,,2027-01-04\nB,,2027-01-11\nC,,2027-01-11"
    )
    return run("import", "site.xer", "--out", "site.xlsx")


def test_a_solved_plan_goes_back_and_imports_as_itself(site, tmp_path):
    problem = moschedule.read("site.xlsx")
    result = moschedule.solve(problem, generations=3, workers=1, limits={"proximity": 0})
    moschedule.export_schedule(problem, result.plan(1), "site.xer", "new.xer")
    again = moschedule.evaluate(moschedule.import_schedule("new.xer").problem)
    assert again.plan == result.plan(1) and again.objectives["proximity"] == 0
    assert moschedule.evaluate(problem).objectives["proximity"] == 1


def test_both_commands_say_what_they_did(site, run):
    status, said, _ = site
    assert status == 0 and "3 tasks, 0 milestones, 1 link, 1 calendar, 1 resource" in said
    assert "as late as possible" in said and "import_notes" in said
    status, said, _ = run(
        "export", "site.xlsx", "plan.csv", "--into", "site.xer", "--out", "new.xer"
    )
    assert status == 0 and "Moved 1 task" in said
    assert "B Do B: as late as possible, by start no earlier than 2027-01-11 08:00" in said


def test_nothing_is_written_over(site, run, tmp_path):
    export = "export", "site.xlsx", "plan.csv", "--into", "site.xer", "--out"
    (tmp_path / "alias.xer").symlink_to("site.xer")
    (tmp_path / "new.xer").write_text("mine")
    for arguments in (("site.xer", "--force"), ("alias.xer", "--force"), ("new.xer",)):
        assert run(*export, *arguments)[0] == 2
    assert run("import", "site.xer", "--out", "site.xlsx")[0] == 2
    assert (tmp_path / "site.xer").read_bytes() == SITE and (
        tmp_path / "new.xer"
    ).read_text() == "mine"
    assert run(*export, "new.xer", "--force")[0] == 0


def test_export_refuses_another_schedule(site, run, tmp_path):
    (tmp_path / "other.xml").write_bytes(xml(task(1, 4, 6, 24)))
    status, _, errors = run(
        "export", "site.xlsx", "plan.csv", "--into", "other.xml", "--out", "n.xml"
    )
    assert status == 2 and "not the schedule that 'SITE' came from" in errors


def test_other_commands_and_formats_get_advice(site, run, tmp_path):
    (tmp_path / "site.mpp").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert "moschedule import" in run("check", "site.xer")[2]
    status, _, errors = run("import", "site.mpp", "--out", "problem")
    assert status == 2 and "XML" in errors
