# The cheapest conditions for a direct arylation with a yield of 50%.
#
# Data: Shields and co-authors, Nature 590, 2021, from the edboplus repository
# (MIT licence). All 1,728 combinations were measured once.
# The prices are a non-negative least-squares fit to the table's column `cost`
# (Torres and co-authors, 2022), with a root mean square error of 0.0002.
name: arylation-cost
variables:
  - {name: base, type: categorical}
  - {name: ligand, type: categorical}
  - {name: solvent, type: categorical}
  - concentration
  - temperature
learned: [yield]
minimize: >-
  0.058867*(base == "CsOAc") + 0.099717*(base == "CsOPiv") + 0.013329*(base == "KOAc")
  + 0.012266*(base == "KOPiv")
  + 0.119558*(ligand == "BrettPhos") + 0.031658*(ligand == "CgMe-PPh") + 0.012156*(ligand == "GorlosPhos HBF4")
  + 0.329739*(ligand == "JackiePhos") + 0.012369*(ligand == "P(fur)3") + 0.005821*(ligand == "PCy3 HBF4")
  + 0.001006*(ligand == "PPh2Me") + 0*(ligand == "PPh3") + 0.002256*(ligand == "PPhMe2")
  + 0.016851*(ligand == "PPhtBu2") + 0.008398*(ligand == "X-Phos") + 0.242624*(ligand == "tBPh-CPhos")
  + (0.003074*(solvent == "BuCN") + 0.002467*(solvent == "BuOAc") + 0.00131*(solvent == "DMAc")
  + 0.001536*(solvent == "p-Xylene"))/concentration
constraints:
  - yield >= 50
truth:
  table: arylation.csv
  sample: 350
