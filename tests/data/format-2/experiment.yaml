format: 2
problems: {site: problem.json}
seeds: [3]
generations: 1
moves: 300
max_plans: 3
variants:
  plain: {objectives: [makespan, total_shortage, cost]}
scenarios:
  more: {supply_scale: 1.2, extra_teams: 1, baseline: plan.csv}
