# What would a second shift, a yard or another team buy? moschedule experiment configs/kope-what-if.yaml
# The figures below are assumed, as is KOPE's supply itself.
problems: [../problems/kope]
seeds: 3
generations: 40
scenarios:
  as-is: {}
  second-shift: {supply_scale: 1.2}
  more-panels-and-slabs: {supply_scale: {d1: 1.2, d3: 1.2, d4: 1.2}}
  storage-yard: {buffers: {d1: 280, d3: 400, d4: 260, d6: 27, d7: 76, d8: 25}}
  another-team: {extra_teams: 1}
