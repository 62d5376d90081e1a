# Which algorithm is better? moschedule experiment configs/algorithms.yaml
problems: [../problems/kope]
seeds: 10
generations: 20
variants:
  nsga2: {algorithm: nsga2}
  nsga3: {algorithm: nsga3}
  smsemoa: {algorithm: smsemoa}
