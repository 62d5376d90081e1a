import pytest

from moschedule import report


@pytest.fixture
def opened(open_page, tmp_path):
    """Opens a result's page, whose commands name the folder `run`."""

    def show(result):
        (tmp_path / "report.html").write_text(report.report_html(result, "run"), encoding="utf-8")
        return open_page(tmp_path / "report.html")

    return show
