"""The settings and tables of a problem, each with the note that a template shows beside it."""

from moschedule.files.tables.header import Layout

FORMAT = 1

COSTS = {
    "shift_cost": 1.0,
    "team_cost": 1.0,
    "change_cost": 0.0,
    "early_cost": 1.0,
    "late_cost": 1.0,
}

_COST_NOTES = {
    "shift_cost": "Cost of moving a job by one day (or unit of time) from the agreed plan.",
    "team_cost": "Cost of giving a job to another team.",
    "change_cost": "Cost of changing a job at all, on top of the other two.",
    "early_cost": "Cost per day (or unit of time) of ending before due_from.",
    "late_cost": "Cost per day (or unit of time) of ending after due_to.",
}

SETTINGS = {
    "format": "Version of this file format. Leave it as it is.",
    "name": "Shown in reports.",
    "teams": "The teams' names, separated by commas, or just their number.",
    "start": "The first day of the programme. With it, times may be dates.",
    "workdays": "The teams' working days, such as Mon-Fri. Blank means all seven.",
    "holidays": "Dates on which the teams do not work, or ranges (A to B), separated by commas.",
    "date_order": "'day first' or 'month first', if you write dates like 03/04/2027.",
    "step": "The finest unit of time, for times such as 0.5. With dates it is one day.",
    "interval": "The period over which demand must match supply: week, month or a length of time.",
    "proximity": "How imbalance is measured: overload (shortages), deviation, mix or multiset.",
    "tolerance": "Imbalance that you accept. Under overload, 0.05 is 5% of an interval's supply.",
    "balance_from": "Intervals wholly before this time are not judged.",
    "balance_to": "Intervals wholly after this time are not judged.",
    "freeze": "Today, when planning again: jobs that began before it stay as they are.",
    "objectives": "What to minimise. Blank means makespan, proximity and cost.",
    "limits": "The most that you accept of an objective, such as proximity=0.1, cost=20.",
    **{name: f"{note} A job's own column overrides it." for name, note in _COST_NOTES.items()},
}

TABLES = {
    "jobs": Layout(
        notes={
            "job": "A name of your choice, different for each job.",
            "type": "Which rows of bom and stages apply. Blank means the job's own name.",
            "duration": "How long the job takes; with dates, in working days.",
            "chain": "Instead of a type: parts in the order of use, one piece each.",
            "team": "Its team in the agreed plan.",
            "start": "Its start in the agreed plan. Blank means a new job, still to be placed.",
            "release": "It cannot start before this.",
            "deadline": "It must end by this.",
            "teams": "The teams that can do it, separated by commas. Blank means any.",
            "after": "Jobs that must end before it starts, separated by commas.",
            "pinned": "yes: it keeps its agreed team and start.",
            "due_from": "It should not end before this (for the due-window objectives).",
            "due_to": "It should end by this (for the due-window objectives).",
            **{name: f"{note} Blank means the setting." for name, note in _COST_NOTES.items()},
        },
        required=("job",),  # and a duration or a chain, row by row
        numeric=("duration", "start", "release", "deadline", "due_from", "due_to", *COSTS),
        synonyms={
            **dict.fromkeys(("predecessor", "predecessors", "depends_on"), "after"),
            **dict.fromkeys(("due", "due_date"), "due_to"),
            **dict.fromkeys(("finish_by", "latest_finish"), "deadline"),
            "crew": "team",
            **dict.fromkeys(("job_type", "building_type"), "type"),
            **dict.fromkeys(("pin", "fixed", "locked"), "pinned"),
            **dict.fromkeys(("earliest_start", "not_before"), "release"),
            **dict.fromkeys(("baseline_start", "planned_start"), "start"),
        },
    ),
    "parts": Layout(
        notes={
            "part": "A name of your choice. It heads a column in bom.",
            "supply": "Pieces that the factory makes in one interval.",
            "weight": "How much this part's imbalance counts. Blank means 1.",
            "buffer": "Pieces that can be stored for later intervals. Blank means 0.",
            "line": "Its production line. Grouping keeps different lines apart.",
        },
        required=("part", "supply"),
        numeric=("supply", "weight", "buffer"),
    ),
    "supply": Layout(
        notes={
            "part": "The part whose supply differs from the usual.",
            "interval": "Any date in the interval, or its number counted from 1.",
            "supply": "Pieces made in that interval: 0 for a shutdown.",
        },
        required=("part", "interval", "supply"),
        numeric=("interval", "supply"),
    ),
    "stages": Layout(
        notes={
            "type": "The type of job. List its stages in building order.",
            "stage": "The stage's name, as in bom.",
            "repeat": "How many times it comes in a row. Blank means 1.",
            "length": "Its share of the job's time, relative to the other stages. Blank means 1.",
        },
        required=("type", "stage"),
        numeric=("repeat", "length"),
    ),
    "modules": Layout(
        notes={
            "job": "The job that is built from modules.",
            "module": "The module's name, as in bom.",
            "count": "How many of them. Blank means 1.",
        },
        required=("job", "module"),
        numeric=("count",),
        synonyms=dict.fromkeys(("quantity", "qty"), "count"),
    ),
    "bom": Layout(
        notes={
            "module": "A job's type or name, or a module. Then one column of pieces per part.",
            "stage": "The stage that uses them. Blank means evenly over the whole job.",
        },
        required=("module",),
    ),
}
