import pytest
from plotly.io.json import to_json_plotly

from moschedule import report
from moschedule.report.page_data import page_data
from tests.report.pages import drawn_plan, mended, site
from tests.support import result_of


@pytest.fixture
def opened(open_page, tmp_path):
    """Opens a result's own file, whose commands name the folder `run`."""

    def show(result):
        (tmp_path / "report.html").write_text(report.report_html(result, "run"), encoding="utf-8")
        return open_page(tmp_path / "report.html")

    return show


@pytest.fixture(scope="session")
def shared_page(browser, tmp_path_factory):
    """One tab for many tests, as loading Plotly takes longer than most of them."""
    path = tmp_path_factory.mktemp("page") / "report.html"
    path.write_text(report.report_html(result_of(mended(site()))), encoding="utf-8")
    page, complaints = browser.new_page(viewport={"width": 1440, "height": 900}), []
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.goto(path.as_uri())
    drawn_plan(page)
    yield page, complaints
    page.close()


@pytest.fixture
def shown(shared_page):
    """Gives a result to the shared tab as a new source. The test fails on any console error."""
    page, complaints = shared_page
    complaints.clear()

    def show(result, width=1440, height=900):
        page.set_viewport_size({"width": width, "height": height})
        page.evaluate(
            """async (text) => {
                dispatchEvent(new Event("afterprint"));
                await openRun(await packedSource(JSON.parse(text)));
                update(stateFrom(""));
            }""",
            to_json_plotly(page_data(result, "run")),
        )
        drawn_plan(page)
        return page

    yield show
    assert complaints == []
