# A learned objective: three hills and three hollows on a plain.
name: peaks
variables: [x1, x2]
learned: [f]
minimize: f
truth:
  f: >-
    3*(1 - x1)^2*exp(-(x1^2) - (x2 + 1)^2) - 10*(x1/5 - x1^3 - x2^5)*exp(-(x1^2) - x2^2)
    - exp(-((x1 + 1)^2) - x2^2)/3
optimum: -6.5511333
