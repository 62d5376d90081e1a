import pytest

from moschedule.proof import impossibility


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """So that no result depends on the machine's speed."""
    monkeypatch.setattr(impossibility, "_SECONDS", 60)
