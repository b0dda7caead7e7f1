# The toughest crossed barrel. It has n columns of radius r and thickness t,
# twisted by the angle theta.
#
# Data: Gongora and co-authors, Science Advances 6, 2020, from PV-Lab's
# Benchmarking repository (MIT licence). Each of 600 designs was printed three
# times. Answers are kept to the 360 of them that make a full grid.
name: barrel-best
variables:
  - n
  - {name: theta, values: [0, 50, 100, 150, 200]}
  - {name: r, values: [1.5, 1.7, 1.9, 2.1, 2.3, 2.5]}
  - t
learned: [toughness]
maximize: toughness
truth:
  table: crossed_barrel.csv
  sample: 100
