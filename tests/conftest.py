import shutil

import pytest
from hypothesis import HealthCheck, settings

import moschedule
from moschedule.cli import main
from tests.support import PROBLEMS

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def kope():
    return moschedule.read(PROBLEMS / "kope")


@pytest.fixture(scope="session")
def kope_result(kope):
    return moschedule.solve(kope, generations=12)


@pytest.fixture(scope="session")
def starter_result():
    return moschedule.solve(moschedule.read(PROBLEMS / "starter.yaml"), generations=6)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder, and returns (status, stdout, stderr)."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return exit_.value.code or 0, *capsys.readouterr()

    return command


@pytest.fixture(scope="session")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        pytest.skip("no Chromium on the PATH, so the pages cannot be opened")
    flags = [
        "--use-angle=swiftshader",
        "--enable-unsafe-swiftshader",
        "--disable-background-networking",
    ]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def open_page(browser):
    """Opens a report. The test fails on any console error or network request."""
    page, complaints = browser.new_page(viewport={"width": 1280, "height": 900}), []
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on(
        "request",
        lambda request: (
            request.url.startswith(("file:", "blob:", "data:")) or complaints.append(request.url)
        ),
    )

    def visit(path):
        page.goto(path.as_uri())
        page.wait_for_selector('body[data-drawn]:not([data-drawn=""])')
        return page

    yield visit
    page.close()
    assert complaints == []
