from functools import partial

import pytest

from tests.exchange.samples import Imported


@pytest.fixture
def from_xer(tmp_path):
    return partial(Imported, tmp_path, "site.xer")


@pytest.fixture
def from_xml(tmp_path):
    return partial(Imported, tmp_path, "site.xml")


@pytest.fixture
def from_csv(tmp_path):
    return partial(Imported, tmp_path, "site.csv")
