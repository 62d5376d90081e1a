format: 1
problems: {starter: problem.json}
seeds: [3]
generations: 1
max_plans: 3
variants:
  plain: {local_search: false, limits: {makespan: 2027-06-30}}
scenarios:
  more: {supply_scale: 1.2, buffers: {stairs: 4}, extra_teams: 1}
