# Synthetic: 40 buildings and 500 parts in 10 planted families, for 'group'.
# Made by benchmarks/synthetic.py.
{format: 1, name: Synthetic catalogue of 500 parts, teams: 8, interval: 30, proximity: overload,
  tolerance: 0.0, shift_cost: 0.07, team_cost: 1.0, change_cost: 0.5, early_cost: 1.0,
  late_cost: 1.0, jobs: jobs.csv, parts: parts.csv, stages: stages.csv, bom: bom.csv}
