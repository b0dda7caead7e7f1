# Real experiments in which every design was measured. Each run gets a sample,
# and its answer is looked up in the whole table.
name: Real experiments
problems: [arylation-cost, arylation-best, barrel-light, barrel-best]
arms:
  - {name: default}
  - {learner: cart, region: hull}
baselines: [global, best-row]
reference: best-row
seeds: 40
