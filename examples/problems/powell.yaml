# A learned objective: convex, but flat in two directions at its minimum, the origin.
name: powell
variables: [x1, x2, x3, x4]
learned: [f]
minimize: f
truth:
  f: (x1 + 10*x2)^2 + 5*(x3 - x4)^2 + (x2 - 2*x3)^4 + 10*(x1 - x4)^4
optimum: 0
