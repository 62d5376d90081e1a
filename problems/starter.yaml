# A small synthetic problem with dates: the template to fill in with your own jobs.
# In the workbook, hover over a column's name for its meaning, or see the sheet 'help'.
# Only the teams and the jobs are required. Leave unused columns and sheets empty.
name: Starter
teams: [North, South, East]
start: 2027-01-04
workdays: Mon-Fri
holidays: [2027-03-26, 2027-03-29]
interval: week
shift_cost: 1
team_cost: 5
change_cost: 2
jobs:
  - {job: Oak House, type: house, duration: 15, team: North, start: 2027-01-04, pinned: yes}
  - {job: Elm House, type: house, duration: 15, team: South, start: 2027-01-11}
  - {job: School, type: hall, duration: 25, team: East, start: 2027-01-18, deadline: 2027-03-19}
  - {job: Ash House, type: house, duration: 15, team: North, start: 2027-01-25}
  - {job: Garages, type: garages, duration: 10, team: South, start: 2027-02-08, after: Elm House}
  - {job: Clinic, type: hall, duration: 20, team: North, start: 2027-02-22, release: 2027-02-01, teams: [North, East]}
  - {job: Yew House, type: house, duration: 15, team: South, start: 2027-03-08}
parts:
  - {part: wall panels, supply: 100, buffer: 20}
  - {part: floor slabs, supply: 60}
  - {part: stairs, supply: 4, buffer: 2}
supply:
  - {part: floor slabs, interval: 2027-02-15, supply: 30}
bom:
  - {module: house, wall panels: 120, floor slabs: 72, stairs: 3}
  - {module: hall, wall panels: 200, floor slabs: 120, stairs: 6}
  - {module: garages, wall panels: 60, floor slabs: 30}
