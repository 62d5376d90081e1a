"""The public names, and the one-way flow between folders."""

import ast
import re

import pytest

import moschedule
from tests.support import ROOT

ROWS = re.findall(
    r"^\| `(\w+)/` \|.*\|(.*)\|$", (ROOT / "docs" / "architecture.md").read_text("utf-8"), re.M
)
MAY_IMPORT = {folder: set(re.findall(r"`(\w+)`", names)) for folder, names in ROWS}
GUARDED = {*MAY_IMPORT, "cli", "rich", "typer", "print"}.union(*MAY_IMPORT.values())


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_data_goes_one_way(folder):
    used = set()
    for path in (ROOT / "moschedule" / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                used.add(node.module.removeprefix("moschedule.").split(".")[0])
            elif isinstance(node, ast.Import):
                used |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.Name) and node.id == "print":
                used.add("print")
    assert (used & GUARDED) - {folder} == MAY_IMPORT[folder]


def test_the_table_has_every_folder():
    folders = {path.parent.name for path in (ROOT / "moschedule").glob("*/__init__.py")}
    assert folders == {*MAY_IMPORT, "cli"}


@pytest.mark.parametrize("module", [moschedule, moschedule.report, moschedule.search])
def test_every_public_name_exists_and_is_documented(module):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in module.__all__:
        assert getattr(module, name).__doc__
        assert f"`{name}" in page or f"moschedule.{name}" in page
