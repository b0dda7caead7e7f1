# A trade-off whose front has gaps: as the known cost rises, the learned yield
# climbs in three steps, and falls back after each.
name: terraces
variables: [x1, x2]
learned: [yield, g]
objectives:
  - minimize: 10*x1
  - maximize: yield
constraints:
  - g <= 0
  - 0 <= x1 <= 1
truth:
  yield: 50*x1 + 10*sin(15*x1) + 20*x2
  g: x2^2 - 0.4 - 0.1*x1
