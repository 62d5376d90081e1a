# Settings for one search: moschedule solve problems/kope --config configs/solve.yaml
# Every key is optional, and flags override the file. The values shown are the defaults,
# but for `seconds`.
format: 2
seed: 0
seconds: 10            # or `generations`, which gives the same front on every run
algorithm: nsga2       # nsga2, nsga3 or smsemoa
# workers: 2           # all cores by default
# objectives: [makespan, proximity, cost]
# limits: {proximity: 0.1, makespan: 564}
max_plans: 500         # the front is thinned to this

population: 32         # each generation makes half as many children
crossover_rate: 0.9
mutation_rate: 0.3
# moves: 20000         # of local search per child; by default it grows with the number of jobs

# The repair operators, in the order in which they run
rule_repair: true      # writes the restored rules into the genome; only where local search is off
balance_repair: true   # seeks the balanced plans, from which the short list comes
local_search: true     # anneals each child towards its own part of the front
undo_repair: true      # takes back changes that buy nothing
