# A learned objective: many hollows of nearly one depth, the deepest at the origin.
name: griewank
variables: [x1, x2]
learned: [f]
minimize: f
truth:
  f: 1 + (x1^2 + x2^2)/4000 - cos(x1)*cos(x2/sqrt(2))
optimum: 0
