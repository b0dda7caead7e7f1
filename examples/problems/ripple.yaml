# A wavy boundary with three local optima.
name: ripple
variables: [x1, x2]
learned: [g]
minimize: x1 + x2
constraints:
  - g <= 0
  - x1^2 + x2^2 <= 1.5
truth:
  g: 1.5 - x1 - 2*x2 - 0.5*sin(6.28318530718*(x1^2 - 2*x2))
optimum: 0.59978805
