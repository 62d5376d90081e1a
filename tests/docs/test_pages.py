"""The pages agree with the program and with one another."""

import re

import pytest
from typer.main import get_command

from moschedule.cli import app
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMANDS = get_command(app).commands


def flags_of(command):
    return {flag for one in COMMANDS[command].params for flag in one.opts if flag.startswith("--")}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_s_synopsis_has_its_flags_and_no_others(command):
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    synopsis = " ".join(re.findall(rf"moschedule {command}\b((?:[^`\n]|\n    )*)", page))
    listed = set(re.findall(r"--[a-z-]+", synopsis))
    if "pick's options" in synopsis:
        listed |= flags_of("pick")
    assert synopsis
    assert listed == flags_of(command)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(f"{path}#{anchor}")
    assert broken == []


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
