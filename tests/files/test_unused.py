"""Nothing is dropped without a word, and what format 1 ignored does not keep a file shut."""

import pandas as pd
import pytest

from moschedule import InputError, Plan, from_tables, read, read_plan, write_plan
from moschedule.files.examples import copy_example, examples
from tests.files.samples import WEEKS, job, messages, workbook
from tests.support import DATA


def test_every_filled_column_and_sheet_that_is_not_used_is_named(tmp_path):
    path = workbook(
        tmp_path / "p.xlsx",
        settings=[["tolerance", 0.1, "or so"]],
        jobs=[["job", "duration", "Speed", "empty", "Prices"], ["a", 1, 2, None, None, "stray"]],
        Shutdowns=[["part", "interval", "supply"]],
        help=[[], ["Ring the yard"]],
        blank=[],
    )
    assert messages(read(path)) == [
        "cells that are not used, beside: tolerance",
        "sheets that are not used: Shutdowns (to be read, it must be called 'supply'), help",
        "columns that are not used: Speed, column 6, which has no header",
    ]


def test_so_are_those_of_a_plan_or_of_a_table_in_a_workbook(tmp_path):
    path = workbook(tmp_path / "p.xlsx", plan=[["job", "start", "foreman"], ["a", 0, "x"]])
    problem = from_tables(jobs=path)
    assert messages(problem) == ["sheets that are not used: settings, plan"]
    assert messages(read_plan(from_tables(jobs=[job("a")]), path)) == [
        "sheets that are not used: settings, jobs",
        "columns that are not used: foreman",
    ]


@pytest.mark.parametrize("name", ["starter", "precast-year"])
def test_our_templates_and_exports_raise_no_warning(tmp_path, name):
    for target in ("copy.xlsx", "copy"):
        copy_example(name, tmp_path / target)
        assert read(tmp_path / target).warnings == ()
    problem = read(DATA / "format-2" / "problem.json" if name == "starter" else examples()[name])
    for target in ("plan.xlsx", "plan.csv"):
        write_plan(Plan.baseline(problem), tmp_path / target)
        plan = read_plan(problem, tmp_path / target)
        assert (plan, plan.warnings) == (Plan.baseline(problem), ())


def test_nor_does_a_template_of_format_1():
    assert read(DATA / "format-1" / "problem.xlsx").warnings == ()


@pytest.mark.parametrize(
    ("table", "column", "cells"),
    [
        ("jobs", "calendar", ["Standard", None]),
        ("jobs", "end", ["2027-03-01", "soon"]),
        ("jobs", "lag", [1, 0.5]),
        ("jobs", "needs_team", ["no", "crane"]),
        ("jobs", "overrun", [0.1, 40]),
        ("jobs", "label", ["Hall", "bell\a"]),
        ("jobs", "End date", ["2027-03-01", None]),
        ("parts", "stock", [4, "plenty"]),
        ("parts", "price", [4, "on request"]),
        ("supply", "to", [3, "the north yard"]),
    ],
)
def test_a_new_column_that_cannot_be_read_is_an_error_only_in_format_2(table, column, cells):
    tables = WEEKS | {
        "jobs": pd.DataFrame([job("a", start=0), job("b", after="a", type="a")]),
        "parts": pd.DataFrame({"part": ["p", "q"], "supply": 1}),
        "supply": pd.DataFrame({"part": ["p", "q"], "interval": 1, "supply": 0}),
        "bom": [{"module": "a", "p": 1, "q": 1}],
    }
    changed = tables | {table: tables[table].assign(**{column: cells})}
    problem = from_tables(changed)
    assert problem == from_tables(tables)
    [warning] = problem.warnings
    assert column in str(warning)
    with pytest.raises(InputError, match=f"table {table}.*column {column}"):
        from_tables(changed, format=2)


def test_an_unknown_calendar_is_an_error_wherever_there_are_calendars():
    with pytest.raises(InputError, match="did you mean 'site'"):
        from_tables(WEEKS, calendars=[{"calendar": "site"}], jobs=[job("a", calendar="sight")])


@pytest.mark.parametrize(
    ("stated", "sheet", "rows", "refused"),
    [
        (None, "Links", [["Drawings"], ["see the server"]], False),
        (2, "Links", [["Drawings"], ["see the server"]], True),
        (1, "leave", [["team", "from"], ["C", "2027-03-02"]], False),
        (None, "leave", [["team", "from"], ["C", "2027-03-02"]], True),
        (None, "Calendar", [["March"]], False),
        (2, "Calendar", [["March"]], True),
        (None, "teams", [["name", "speed"], ["A", "fast"]], False),
        (2, "teams", [["name", "speed"], ["A", "fast"]], True),
        (None, "holidays", [["date", "team"], ["2027-03-02", "the office"]], False),
        (2, "holidays", [["date", "team"], ["2027-03-02", "the office"]], True),
    ],
)
def test_so_is_a_sheet_that_has_a_meaning_now(tmp_path, stated, sheet, rows, refused):
    path = workbook(
        tmp_path / "p.xlsx", settings=[["format", stated], ["teams", "A"]], **{sheet: rows}
    )
    if refused:
        with pytest.raises(InputError, match=f"sheet {sheet}"):
            read(path)
    else:
        [warning] = read(path).warnings
        assert sheet in str(warning)
