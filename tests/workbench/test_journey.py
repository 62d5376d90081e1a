"""A meeting in Chromium, against the real server."""

import json
import re
from contextlib import contextmanager

import openpyxl
import pytest

import moschedule
from moschedule.files.problems.writer import write_problem
from moschedule.meeting import questions
from moschedule.search import termination
from tests.exchange import samples
from tests.support import AWKWARD_NAMES, awkward_problem
from tests.workbench.clients import PATIENCE


class Tab:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def until(self, condition):
        self.page.wait_for_function(f"() => {condition}", polling=30)

    def settled(self, scenario):
        """Wait until this scenario's finished front is drawn."""
        self.until(
            f"bench.number === {scenario} && !bench.status.task && !bench.pending && !isOpening"
            " && !hasNewerPlans() && document.body.dataset.drawn"
        )

    @contextmanager
    def holding_back(self, path, action):
        """Keep the request that `action` causes, to a matching path, until the block ends."""
        held, pattern = [], re.compile(path)
        self.page.route(pattern, lambda route: held.append(route), times=1)
        with self.page.expect_request(pattern):
            action()
        yield
        held[0].continue_()

    def drop_file(self, path):
        make = """([name, bytes]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([new Uint8Array(bytes)], name));
            return transfer;
        }"""
        transfer = self.page.evaluate_handle(make, [path.name, list(path.read_bytes())])
        self.page.dispatch_event("body", "drop", {"dataTransfer": transfer})

    def bar(self, name):
        index = self.page.evaluate("name => run.site.names.indexOf(name)", name)
        return self.page.locator(f'#gantt .bar[data-job="{index}"]')

    def select(self, name):
        self.bar(name).click()
        self.until("document.body.dataset.drawn")

    def show_baseline(self):
        self.page.select_option("#plan", "-1")
        self.until("scene?.plan.row === NONE && document.body.dataset.drawn")

    def drag(self, name, days, team=None):
        box, mouse = self.bar(name).bounding_box(), self.page.mouse
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        mouse.move(x, y)
        mouse.down()
        if team:
            y = self.page.locator(f'.row[data-key="team:{team}"]').bounding_box()["y"] + 12
        mouse.move(x + days * self.page.evaluate("pixelsPer(chart.frame) * DAY"), y, steps=3)
        mouse.up()

    def places(self, plan="plan"):
        script = (
            "one => scene[one].jobs.map(job => [job.title, [run.teams[job.team], startOf(job)]])"
        )
        return dict(self.page.evaluate(script, plan))

    def download(self, kind):
        if not self.page.is_visible("#downloads"):
            self.page.click("#download")
        with self.page.expect_download() as download:
            self.page.click(f"#downloads [value={kind}]")
        path = self.folder / download.value.suggested_filename
        download.value.save_as(path)
        return path


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a workbench's address. The test fails on a script's error or a request elsewhere."""
    page, complaints = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.set_default_timeout(PATIENCE * 1000)
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("console", lambda one: "Security Policy" in one.text and complaints.append(one.text))

    def go(client):
        ours = (f"http://127.0.0.1:{client.port}/", "blob:", "data:")
        page.on("request", lambda one: one.url.startswith(ours) or complaints.append(one.url))
        page.goto(client.address)
        return Tab(page, tmp_path)

    yield go
    page.close()
    assert complaints == []


def test_a_meeting_from_a_dropped_workbook_to_a_checked_download(visit, serve, site, run):
    tab = visit(serve())
    page, agreed_place = tab.page, ["North", "2027-02-22"]
    page.wait_for_selector("#examples button")
    assert "token" not in page.url and page.evaluate("document.cookie") == ""
    tab.drop_file(site)
    tab.settled(1)
    assert "No shortage left" in page.inner_text("#first h2")

    tab.select("Clinic")
    page.click("#keep")
    tab.settled(2)
    assert tab.places()["Clinic"] == agreed_place and page.inner_text("#keep") == "Kept as agreed"

    tab.show_baseline()  # A request may start from the baseline too.
    tab.drag("Yew House", 14, "East")
    tab.settled(3)
    assert tab.places()["Yew House"] == ["East", "2027-03-22"]
    assert tab.places()["Clinic"] == agreed_place

    page.click("#change-supply")
    page.get_by_label("Supply of every part").fill("more")
    page.keyboard.press("Enter")
    assert "more" in page.wait_for_selector("#supply .faults:not(:empty)").inner_text()
    page.get_by_label("Supply of every part").fill("+100%")
    page.keyboard.press("Enter")
    tab.settled(4)
    assert page.eval_on_selector(
        "#load .demand", "plot => plot.data.find(one => one.meta === 'supply').y[0]"
    ) in (200, 120, 8)
    before, after = tab.places("compared"), tab.places()
    differing = {job for job in after if after[job] != before[job]}
    assert differing and {*page.locator("#gantt .differs").all_text_contents()} == differing

    page.click("#undo")
    tab.settled(3)
    assert tab.places() == before and page.is_enabled("#redo")
    page.click("#tab-scenarios")
    page.get_by_label("Name of scenario 4").fill("Second <b>shift")
    page.keyboard.press("Enter")
    tab.until("$('#all-fronts').data?.filter(one => one.customdata).length === 4")
    page.click(".compare-other[data-number='4']")
    tab.until("state.view === 'schedule' && !isOpening && document.body.dataset.drawn")
    assert (tab.places(), tab.places("compared")) == (before, after)
    assert "4. Second <b>shift (undone)" in page.inner_text("#scenario")

    page.click("#tab-proof")
    page.click("#prove")
    assert "cost" in page.wait_for_selector("#proofs p").inner_text()
    tab.settled(3)
    page.click("#tab-risk")
    page.fill("#delays [name=spread]", "30")
    page.keyboard.press("Enter")
    tab.until("/1000 times.*about 30%/.test($('#chances-method').textContent)")

    page.click("#agree")
    page.fill("#freeze", "2027-01-05")
    assert "Oak House" in page.wait_for_selector("#fixed ul").inner_text()
    page.click("#agreement .primary")
    tab.until("!$('dialog[open]') && !bench.status.task && !hasNewerPlans() && !isOpening")
    tab.until("scene?.plan.row === NONE")
    assert tab.places() == before

    for kind in ("agreed", "plan"):
        status, out, _ = run("check", site, tab.download(kind), "--json")
        found = json.loads(out)
        assert status == 0 and found["objectives"]["proximity"] == 0
    assert moschedule.read(tab.download("problem")).freeze == 1
    assert "<title>Starter" in tab.download("report").read_text(encoding="utf-8")


def test_a_p6_file_as_far_as_its_export_also_after_a_reload(visit, serve, tmp_path):
    def schedule(*more):
        tasks = [samples.activity(code, 4, 5, 16) for code in "AB"]
        projects = [
            {"proj_id": number, "proj_short_name": name, "clndr_id": 1}
            | dict.fromkeys(["plan_start_date", "last_recalc_date"], "2027-01-04 08:00")
            for number, name in enumerate(["SITE", "YARD"], 1)
        ]
        tasks += [samples.activity("Z", 4, 5, 16, proj_id=2), *more]
        crane = [samples.assigned(code, 16) for code in "AB"]
        return samples.with_crane(tasks, crane, PROJECT=projects)

    (path := tmp_path / "site.xer").write_bytes(schedule())
    tab = visit(serve(path))
    page = tab.page
    page.click(".project[value=SITE]")
    tab.settled(1)
    page.click("#file-notes summary")
    assert "YARD" in page.inner_text("#file-notes div")

    page.focus("#gantt")  # All of this request is made from the keyboard.
    page.keyboard.press("End")
    page.wait_for_selector("#editor:not([hidden])")
    page.keyboard.press("Enter")
    page.keyboard.type("01112027")
    page.keyboard.press("Enter")
    tab.settled(2)
    page.click("#agree")
    page.click("#agreement .primary")
    tab.settled(3)
    path.write_bytes(schedule(samples.activity("C", 6, 6, 8)))
    page.wait_for_selector("#alerts :text('has changed')")
    page.click("#reload")
    tab.settled(4)

    copy = moschedule.import_schedule(tab.download("schedule"), project="SITE").problem
    starts = moschedule.Plan.baseline(copy).to_frame()["start"].tolist()
    assert starts == [samples.jan(4), samples.jan(11), samples.jan(6)]
    said = page.wait_for_selector("#downloads .said:has(.notice)").inner_text()
    assert "The plan survives" in said and "baseline" not in said


def test_the_load_follows_at_once_and_quick_requests_add_up(visit, serve, site, monkeypatch):
    monkeypatch.setattr(termination.Budget, "_has_settled", lambda _: False)
    monkeypatch.setattr(termination, "usual_generations", lambda _: 10**6)
    monkeypatch.setattr(questions, "SECONDS", 600)
    tab = visit(serve(site))
    page = tab.page
    tab.until("run?.rows.length > 1 && bench.shown.isLive")
    tab.show_baseline()
    page.click("#stop")
    tab.settled(1)
    assert "weeks short of parts" in page.inner_text("#first h2")

    tab.drag("Yew House", 14)
    tab.until("scene.plan.row < GUEST && document.body.dataset.drawn")
    problem = moschedule.read(site)
    frame = moschedule.Plan.baseline(problem).to_frame().astype(str).drop(columns="end")
    frame.loc[frame["job"] == "Yew House", "start"] = "2027-03-22"
    demand = moschedule.evaluate(problem, moschedule.read_plan(problem, frame)).balance.demand[:, 0]
    drawn = page.evaluate("scene.plan.pieces.demand(0)")
    assert drawn == pytest.approx(demand[: len(drawn)], abs=0.1) and len(drawn) >= 12
    assert "shortage" not in page.inner_text("#first") and page.is_disabled("#agree")

    tab.select("Clinic")
    page.fill("#editor [name=duration]", "22")
    page.keyboard.press("Enter")
    tab.until("bench.status.task?.title.includes('Clinic') && bench.status.task.plans")
    page.click("#stop")
    tab.settled(2)
    assert tab.places()["Yew House"] == ["South", "2027-03-22"]
    assert "Clinic takes 22 working days" in page.inner_text("#requests")

    places = tab.places()
    tab.drag("School", 70)
    assert "deadline" in page.wait_for_selector("#faults").inner_text()
    tab.settled(2)
    assert tab.places() == places


def test_a_job_can_be_dragged_while_newer_plans_are_fetched(visit, serve, site):
    tab = visit(serve(site))
    tab.settled(1)
    with tab.holding_back(r"/plans/\d+$", lambda: tab.page.evaluate("void refresh()")):
        tab.drag("Yew House", 14, "East")
    tab.settled(2)
    assert tab.places()["Yew House"][0] == "East"


def test_a_plan_that_is_chosen_while_newer_plans_are_fetched_stays(visit, serve, site):
    tab = visit(serve(site))
    tab.settled(1)
    with tab.holding_back("/views$", lambda: tab.page.evaluate("void refresh()")):
        tab.show_baseline()
    tab.settled(1)
    assert tab.page.inner_text("#plan :checked").startswith("Baseline")


def test_a_dialog_means_the_plan_that_it_names_though_another_arrives(visit, serve, site):
    tab = visit(serve(site))
    page = tab.page
    tab.settled(1)
    first = tab.places()
    tab.drag("Yew House", 14, "East")
    tab.settled(2)
    second = tab.places()
    assert first != second

    with tab.holding_back("/views$", lambda: page.select_option("#scenario", "1")):
        page.click("#download")
    tab.settled(1)
    workbook = tab.download("plan")
    assert workbook.name == "site-2-plan.xlsx"
    frame = moschedule.read_plan(moschedule.read(site), workbook).to_frame().astype(str)
    assert {row.job: [row.team, row.start] for row in frame.itertuples()} == second
    page.keyboard.press("Escape")

    with tab.holding_back("/views$", lambda: page.select_option("#scenario", "2")):
        page.click("#agree")
    tab.settled(2)
    page.click("#agreement .primary")
    tab.settled(3)
    assert tab.places() == first


def test_a_file_that_is_dropped_before_the_server_has_answered_is_opened(visit, serve, site):
    tab = visit(serve())
    tab.until("bench.status")
    with tab.holding_back(r"/status\?$", tab.page.reload):
        tab.drop_file(site)
    tab.settled(1)
    assert "Clinic" in tab.places()


def test_a_file_with_no_plan_and_no_baseline_says_what_to_do(visit, serve, tmp_path):
    jobs = [{"job": name, "duration": 4, "deadline": 10} for name in "ABC"]
    (path := tmp_path / "late.json").write_text(json.dumps({"teams": ["North"], "jobs": jobs}))
    page = visit(serve(path)).page
    page.wait_for_selector("#alerts :text('Edit your file and press Reload')")
    assert "No plan exists" in page.inner_text("#alerts")


def test_faults_and_names_stay_text_on_a_phone(visit, serve, tmp_path):
    tab = visit(client := serve())
    page = tab.page
    page.set_viewport_size({"width": 390, "height": 800})
    (bad := tmp_path / "<i>.yaml").write_text("jobs:\n  - {job: a, duration: <b>x</b>}")
    tab.drop_file(bad)
    fault = page.wait_for_selector("#refusal li").inner_text()
    assert fault.startswith("<i>.yaml") and "<b>x</b>" in fault

    write_problem(awkward_problem(), tmp_path / "names.xlsx")
    page.set_input_files("#file", tmp_path / "names.xlsx")
    tab.settled(1)
    tab.select("</script>")
    page.click("#keep")
    tab.settled(2)
    assert "2. Keep </script>" in page.inner_text("#scenario")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.click("#change-supply")
    assert page.locator("#supply td:first-child").all_text_contents()[:-1] == AWKWARD_NAMES
    client.close()
    page.wait_for_selector("#alerts :text('has stopped')")


def test_a_freeze_over_a_shortage_is_named_and_a_refresh_survives_a_notice(visit, serve):
    tab = visit(serve())
    page = tab.page
    with page.expect_download() as download:
        page.click("#template")
    download.value.save_as(site := tab.folder / download.value.suggested_filename)
    assert all(job.original_start is None for job in moschedule.read(site).jobs)
    tab.drop_file(site)
    tab.settled(1)
    assert "weeks short of parts" in page.inner_text("#first .before")

    tab.show_baseline()
    page.click("#agree")
    page.fill("#freeze", "2027-06-01")
    page.wait_for_selector("#fixed :text('Before that date the plan is short of')")
    page.click("#agreement .primary")
    tab.settled(2)
    assert "in balance after the freeze" in page.inner_text("#first h2")

    page.select_option("#scenario", "1")
    tab.settled(1)
    book = openpyxl.load_workbook(site)
    book.create_sheet("minutes")
    book.save(site)
    tab.drop_file(site)
    tab.settled(3)
    page.reload()
    tab.until("bench.status")
    tab.settled(3)
    assert "latest agreed plan, of scenario 2" in page.inner_text("#alerts")
    assert page.locator("#gantt .bar").count()
