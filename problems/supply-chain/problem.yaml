# Synthetic: 80 orders with due windows, on six lines fed by five suppliers.
# Made by benchmarks/synthetic.py.
format: 1
name: 'Synthetic supply chain: five suppliers, six assembly lines'
teams: [Line 1, Line 2, Line 3, Line 4, Line 5, Line 6]
start: 2027-01-04
workdays: [Mon, Tue, Wed, Thu, Fri]
holidays: [2027-03-26, 2027-03-29]
interval: week
proximity: overload
tolerance: 0.0
objectives: [proximity, earliness_tardiness, cost]
shift_cost: 0.2
team_cost: 1.0
change_cost: 0.5
early_cost: 0.5
late_cost: 3.0
jobs: jobs.csv
parts: parts.csv
supply: supply.csv
modules: modules.csv
bom: bom.csv
