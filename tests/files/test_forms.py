"""Files as people really save them give the clean file's result, or name the ambiguity."""

import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import pytest

from moschedule import InputError, from_tables, read
from tests.support import DATA

JOBS = (
    "job,duration,team,start,pinned,shift_cost\nКорпус "
    "один,5,A,2027-01-25,yes,0.5\n007,3,B,2027-02-03,,1400\nNA,2,A,2027-02-08,no,\n"
)


@pytest.fixture
def read_jobs(tmp_path):
    def reader(content, settings=""):
        (tmp_path / "problem.yaml").write_text(
            f"teams: [A, B]\nstart: 2027-01-04\njobs: jobs.csv\n{settings}"
        )
        (tmp_path / "jobs.csv").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read(tmp_path).jobs

    return reader


def dated(first, second, third):
    return (
        JOBS.replace("2027-01-25", first).replace("2027-02-03", second).replace("2027-02-08", third)
    )


FORMS = {
    **{
        name: JOBS.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866", "koi8_r")
    },
    "windows lines": JOBS.replace("\n", "\r\n"),
    "old mac lines": JOBS.replace("\n", "\r"),
    "code fence": f"```csv\n{JOBS}```\n",
    "tabs": JOBS.replace(",", "\t"),
    "sep line": "sep=|\n" + JOBS.replace(",", "|"),
    "decimal comma": JOBS.replace(",", ";").replace("0.5", "0,5").replace("1400", "1.400"),
    "thousands by comma": JOBS.replace("1400", '"1,400"'),
    "thousands by space": JOBS.replace("1400", "1\u202f400"),
    "case and spaces": JOBS.replace("job,", " JOB ,")
    .replace("shift_cost", "Shift Cost")
    .replace("yes", " YES "),
    "padded quotes": JOBS.replace(",A,", ', "A" ,'),
    "title and gaps": "Jobs, spring\n\n" + "".join(f",{line},\n,,\n" for line in JOBS.splitlines()),
    "notes": JOBS.replace("shift_cost\n", "shift_cost,notes,team notes\n").replace(
        "0.5", '0.5,"see\nme",x'
    ),
    "day first": dated("25/01/2027", "03/02/2027", "8/2/27"),
    "month first": dated("1/25/2027", "2/3/2027", "2/8/2027 0:00"),
    "dots are day first": dated("25.01.2027", "03.02.2027", "8.2.27"),
    "dots shown to be month first": dated("01.25.2027", "02.03.2027", "02.08.2027"),
    "weekdays and times": dated("Mon 2027-01-25 08:00", "2027-02-03T17:30:00", "Mon 8 Feb 2027"),
    "weekdays show the order": dated("21", "Wed 2/3/27 8:00 AM", "2/8/27"),
    "units": JOBS.replace(",5,", ",5 days,").replace(",3,", ",3d,").replace(",2,", ",2 Days?,"),
    "teams in another case": JOBS.replace(",A,", ",a,"),
    "month names": dated("25 Jan 2027", '"February 3rd, 2027"', "8 февраля 2027 г."),
}


@pytest.mark.parametrize("form", FORMS)
def test_csv_forms(read_jobs, form):
    clean = read_jobs(JOBS)
    assert [(job.name, job.start, job.shift_cost) for job in clean] == [
        ("Корпус один", 21, 0.5),
        ("007", 30, 1400),
        ("NA", 35, 1),
    ]
    assert read_jobs(FORMS[form]) == clean


WESTERN = """Müller Straße Café Søren Bjørn Højhus Île coût dû où più così Niccolò Genève pièce
Instalações São Peña Crèche Forlì brûlé Cantù Tromsø"""
CENTRAL = """Łódź Dvořák Střecha Město Dům Příčka Počet Třebíč Plzeň Část Věž Győr Műhely
Tető Erőmű Gyűrű Kőbánya"""


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Дом 2", "cp1251"),
        *((name, "cp1252") for name in WESTERN.split()),
        *((name, "cp1250") for name in CENTRAL.split()),
    ],
)
def test_code_pages_from_one_name(read_jobs, name, encoding):
    assert read_jobs(f"job,duration\n{name},1\n".encode(encoding))[0].name == name


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            dated("01/02/2027", "03/02/2027", "08/02/2027"),
            "row 2, column start: '01/02/2027' is ambiguous",
        ),
        (
            dated("25/01/2027", "02/13/2027", "08/02/2027"),
            "row 4, column start: '08/02/2027' is ambiguous",
        ),
        (dated("25.01.2027", "02.13.2027", "08.02.2027"), "'08.02.2027' is ambiguous"),
        (dated("Tue 2027-01-25", "30", "35"), "wrong day: 2027-01-25 is a Monday"),
        (JOBS.replace(",5,", ",16 hrs,"), "cannot be counted in working days"),
        (JOBS.replace(",5,", ",5 edays,"), "cannot be counted in working days"),
        (dated("46412", "30", "35"), "looks like a spreadsheet's date number"),
        (JOBS.replace("0.5", "1").replace("1400", '"1,400"'), "could be 1400 or 1.4"),
        (JOBS.replace("0.5", "0,5"), "row 2: the row has 7 cells but the header 6"),
        (JOBS.replace("pinned", "pined"), "did you mean 'pinned'"),
        (JOBS.replace("start", "Start date"), "did you mean 'start'"),
        (JOBS.replace("007", '"007'), "row 3: a quotation mark"),
    ],
)
def test_what_is_unclear_is_refused(read_jobs, content, message):
    with pytest.raises(InputError, match=message):
        read_jobs(content)


def test_the_date_order_can_be_stated(read_jobs):
    jobs = read_jobs(dated("01/02/2027", "03/02/2027", "08/02/2027"), "date_order: Day first")
    assert [job.start for job in jobs] == [28, 30, 35]


def test_yaml_scalars_stay_names(tmp_path):
    rows = "".join(f"  - {{<<: *usual, job: {name}}}\n" for name in ("010", "1.10", "2027-01-04"))
    (tmp_path / "p.yaml").write_text(
        f"teams: [no, on]\njobs:\n  - &usual {{job: no, duration: 010, team: on}}\n{rows}"
    )
    jobs = read(tmp_path / "p.yaml").jobs
    assert [(job.name, job.duration, job.team) for job in jobs] == [
        (name, 10, "on") for name in ("no", "010", "1.10", "2027-01-04")
    ]


def test_lists_in_one_cell():
    jobs = [{"job": name, "duration": 1} for name in ("a", "b", "a b")]
    cells = ["a b", "a; b", "a b, a", "b a"]
    jobs += [{"job": index, "duration": 1, "after": cell} for index, cell in enumerate(cells)]
    problem = from_tables(teams=1, jobs=jobs)
    assert [
        tuple(link.after for link in problem.links if link.job == job.name)
        for job in problem.jobs[3:]
    ] == [
        ("a b",),
        ("a", "b"),
        ("a b", "a"),
        ("b", "a"),
    ]


def workbook(path, change=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.title = " Settings "
    for row in (["Our programme"], [], ["Teams", "A", "B"], ["START", date(2027, 1, 4)]):
        book.active.append(row)
    sheet = book.create_sheet("JOBS")
    for row in (
        ["Spring"],
        ["Job", "Duration", "Team", "Start"],
        [7, 5.0, "A", datetime(2027, 1, 25)],
        [8, "3", None, 30],
    ):
        sheet.append(row)
    sheet["A3"].number_format = "000"
    sheet.merge_cells("C3:C4")
    change(sheet)
    book.create_sheet("my notes").append(["=1/0"])
    book.save(path)
    return path


def test_a_workbook_is_read_as_it_looks(tmp_path):
    jobs = read(workbook(tmp_path / "p.xlsx")).jobs
    assert [(job.name, job.duration, job.team, job.start) for job in jobs] == [
        ("007", 5, "A", 21),
        ("8", 3, "A", 30),
    ]


@pytest.mark.parametrize(("stored", "start"), [("", None), ("0", None), ("12", 12)])
def test_a_formula_counts_only_by_its_stored_value(tmp_path, stored, start):
    source = workbook(tmp_path / "source.xlsx", lambda sheet: sheet.cell(4, 4, "=6*2"))
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(tmp_path / "p.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"<v />", b"<v></v>")
                .replace(b"6*2</f><v>", f"6*2</f><v>{stored}".encode()),
            )
    if start is None:
        with pytest.raises(
            InputError, match="sheet JOBS, row 4, column start: a formula with no stored value"
        ):
            read(tmp_path / "p.xlsx")
    else:
        assert read(tmp_path / "p.xlsx").jobs[1].start == start


@pytest.mark.parametrize(
    "rows",
    [
        [["note", "Value", "Setting"], ["how many", 2, "teams"], [None, 5, "interval"]],
        [["teams", "interval"], [2, 5]],
        [[None, "teams", 2], [None, "interval", 5, "a note"]],
    ],
)
def test_layouts_of_the_settings_sheet(tmp_path, rows):
    book = openpyxl.Workbook()
    for title, lines in (("settings", rows), ("jobs", [["job", "duration"], ["a", 1]])):
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append(line)
    book.save(tmp_path / "p.xlsx")
    problem = read(tmp_path / "p.xlsx")
    assert (problem.teams, problem.clock.interval) == (("1", "2"), 5)


def test_names_that_look_the_same_match():
    jobs = [
        {"job": "Müller Haus", "duration": 1},
        {"job": "b", "duration": 1, "after": "Mu\u0308ller\xa0Haus"},
    ]
    assert from_tables(teams=1, jobs=jobs).links[0].after == "Müller Haus"


def test_a_row_of_totals_is_no_job(read_jobs):
    with pytest.raises(InputError, match="row 5, column job: this is the sum"):
        read_jobs(JOBS + "Total,10\n")


CLOSURE = datetime(2027, 1, 6), datetime(2027, 1, 7), datetime(2027, 1, 8)
HOLIDAYS = {
    "a range": {"settings": [["holidays", "6 Jan 2027 to 8 Jan 2027"]]},
    "a range and a day": {"settings": [["holidays", "2027-01-06 - 2027-01-07, 2027-01-08"]]},
    "downwards": {"settings": [["holidays", CLOSURE[0]], [None, CLOSURE[1]], [None, CLOSURE[2]]]},
    "name first": {"holidays": [["name", "date"], *(["Closed", day] for day in CLOSURE)]},
    "a title, and a gap": {"holidays": [["Holidays"], *([None, day] for day in CLOSURE)]},
    "from and to": {"holidays": [["What", "From", "To"], ["Closed", CLOSURE[0], CLOSURE[2]]]},
}


@pytest.mark.parametrize("form", HOLIDAYS)
def test_holidays(tmp_path, form):
    book = openpyxl.Workbook()
    sheets = {"settings": [], "jobs": [["job", "duration"], ["a", 1]]} | HOLIDAYS[form]
    sheets["settings"] = [["teams", 1], ["start", "2027-01-04"], *sheets["settings"]]
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "p.xlsx")
    problem = read(tmp_path / "p.xlsx")
    assert problem.clock.holidays == tuple(day.date() for day in CLOSURE)
    unused = {"name first": ["name"], "from and to": ["What"]}.get(form, [])
    assert [warning.message.split(": ")[1] for warning in problem.warnings] == unused


def test_a_month_is_read_as_it_is_printed():
    problem = from_tables(
        teams=1,
        start="2027-01-04",
        interval="month",
        jobs=[{"job": "a", "duration": 1}],
        parts=[{"part": "p", "supply": 1}],
        supply=[{"part": "p", "interval": "2027-03", "supply": 0}],
    )
    assert problem.supply[0].interval == 2


def test_a_date_in_one_table_settles_the_dots_in_another():
    def start(deadline):
        job = {"job": "1.13.20", "duration": 1, "deadline": deadline}
        return from_tables(start="02.03.2027", jobs=[job]).clock.start

    assert (start("12.12.2027"), start("12.25.2027")) == (date(2027, 3, 2), date(2027, 2, 3))


@pytest.mark.parametrize(
    ("name", "column", "values"),
    [
        ("formatted-1900", "duration", [15, 59, 60, 61]),
        ("formatted-1904", "duration", [15, 60]),
        ("formatted-zero", "start", [0]),
        ("escaped-break", "name", ["a\nb"]),
    ],
)
def test_cells_that_a_spreadsheet_disguises(name, column, values):
    assert [getattr(job, column) for job in read(DATA / "forms" / f"{name}.xlsx").jobs] == values


def test_a_job_may_list_all_teams_as_the_setting_does():
    assert read(DATA / "forms" / "all-teams.xlsx").teams == ("North", "South", "East")
    job = {"job": "a", "duration": 1, "teams": "A B"}
    assert from_tables(teams="A B", jobs=[job | {"team": "A"}]).teams == ("A", "B")
    assert from_tables(teams="A B", jobs=[job | {"team": "A B"}]).teams == ("A B",)


def test_one_teams_holiday_is_its_leave():
    problem = read(DATA / "forms" / "team-holiday.xlsx")
    assert [(one.team, one.end - one.start) for one in problem.leave] == [("East", 10)]
    first_day = problem.clock.show_start(problem.leave[0].start)
    assert first_day not in problem.clock.holidays


def test_strict_open_xml_is_named():
    with pytest.raises(InputError, match=r"Strict Open XML.*Save As"):
        read(DATA / "forms" / "strict.xlsx")


@pytest.mark.parametrize("dtype", ["float32", "Float32", "Float64"])
def test_narrow_floats_keep_their_digits(dtype):
    costs = pd.array([0.1, None], dtype=dtype)
    jobs = pd.DataFrame({"job": ["a", "b"], "duration": 1, "shift_cost": costs})
    assert [job.shift_cost for job in from_tables(jobs=jobs).jobs] == [0.1, 1]


def test_another_letter_case_must_fit_only_one_team():
    jobs = [{"job": "a", "duration": 1, "team": "north crew", "teams": "NORTH CREW"}]
    job = from_tables(teams=["North Crew", "South"], jobs=jobs).jobs[0]
    assert (job.team, job.teams) == ("North Crew", ("North Crew",))
    with pytest.raises(InputError, match="unknown team 'north crew'"):
        from_tables(teams=["North Crew", "NORTH CREW"], jobs=jobs)
