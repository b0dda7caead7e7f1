# The lowest point above Rosenbrock's curved valley, at (0, 1, 1).
name: rosenbrock
variables: [x0, x1, x2]
learned: [g]
minimize: x0
constraints:
  - g <= 0
truth:
  g: 100*(x2 - x1^2)^2 + (1 - x1)^2 - x0
optimum: 0
