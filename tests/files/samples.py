"""Small inputs for the readers' tests."""

import openpyxl

from moschedule import from_tables

WEEKS = {"start": "2027-03-01", "workdays": "Mon-Fri", "interval": "week"}  # from a Monday


def site(**tables):
    """A dated problem of format 2, with one job unless `jobs` are given."""
    return from_tables({"format": 2, **WEEKS, "jobs": [job("a")]}, **tables)


def job(name, **columns):
    return {"job": name, "duration": 1} | columns


def messages(problem):
    return [warning.message for warning in problem.warnings]


def workbook(path, **sheets):
    """Each sheet is a list of rows. `settings` adds to `WEEKS` and two teams."""
    book = openpyxl.Workbook()
    settings = [*map(list, WEEKS.items()), *sheets.pop("settings", [["teams", "A, B"]])]
    sheets = {"settings": settings, "jobs": [["job", "duration"], ["a", 1]]} | sheets
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path
