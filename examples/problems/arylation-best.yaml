# The conditions for a direct arylation with the greatest yield.
#
# Data: Shields and co-authors, Nature 590, 2021, from the edboplus repository
# (MIT licence). All 1,728 combinations were measured once.
name: arylation-best
variables:
  - {name: base, type: categorical}
  - {name: ligand, type: categorical}
  - {name: solvent, type: categorical}
  - concentration
  - temperature
learned: [yield]
maximize: yield
truth:
  table: arylation.csv
  sample: 100
