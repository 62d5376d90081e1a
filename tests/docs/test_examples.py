"""The examples in the docs, run as they are written."""

import json
import re
import shlex
from datetime import date

import openpyxl
import pandas as pd

from tests.support import ROOT


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_python_examples(run):
    assert run("example", "kope")[0] == 0
    names = {}
    for block in blocks("python.md", "python"):
        exec(block, names)
    assert names["choice"].objectives["proximity"] == 0
    assert len(names["plans"]) >= len({tuple(row) for row in names["outcome"].F}) > 1


def test_the_weekly_guide(run):
    outputs = []
    for line in "".join(blocks("guide.md", "sh")).splitlines():
        if line.startswith("#"):  # the step that the planner does by hand
            book = openpyxl.load_workbook("site.xlsx")
            [row] = [row for row in book["jobs"] if row[0].value == "Elm House"]
            row[2].value = 40
            book["jobs"].append(["Library", "hall", 10])
            book.save("site.xlsx")
        else:
            outputs.append(run(*shlex.split(line)[1:]))
    assert [status for status, _, _ in outputs] == [0, 0, 0, 0, 1, 0, 0, 0]
    assert "Library" in outputs[4][1]
    assert re.search("after: Garages starts at .*, before Elm House ends", outputs[4][1])
    old, new = (pd.read_excel(name, index_col="job") for name in ("agreed.xlsx", "agreed-2.xlsx"))
    begun = old.index[old["start"].dt.date < date(2027, 1, 25)]
    assert "Elm House" in begun
    assert new.loc[begun, ["team", "start"]].equals(old.loc[begun, ["team", "start"]])
    assert new.drop(begun)["start"].dt.date.min() >= date(2027, 1, 25)
    final = run(
        "check",
        "site.xlsx",
        "agreed-2.xlsx",
        "--baseline",
        "agreed.xlsx",
        "--freeze",
        "2027-01-25",
        "--json",
    )
    assert json.loads(final[1])["objectives"]["proximity"] == 0


def test_the_bounds_in_the_docs_are_the_real_ones():
    from moschedule.files.bounds import BOUNDS, MEGABYTE

    page = (ROOT / "docs" / "files.md").read_text(encoding="utf-8").lower()
    for what, most in BOUNDS.items():
        shown = f"{most // MEGABYTE} mib" if what.startswith("bytes") else f"{most:,}"
        assert f"| {what.lower()} | {shown} |" in page
