# The real experiments of real.yaml. Each run makes five suggested experiments,
# and is scored by the best of those and the table's best row. The baseline makes none.
name: Five more experiments
problems: [arylation-cost, arylation-best, barrel-light, barrel-best]
suggest: 5
arms:
  - {name: suggested}
baselines: [best-row]
reference: best-row
seeds: 40
