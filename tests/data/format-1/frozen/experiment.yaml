problems: {site: problem.yaml}
seeds: 1
generations: 1
moves: 200
max_plans: 2
variants:
  plain: {population: 32}
  hopeless: {limits: {makespan: 1}}
scenarios:
  yard: {}
  no-yard: {buffers: 0}
