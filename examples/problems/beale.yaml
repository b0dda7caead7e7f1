# A learned objective: a flat curved valley between steep walls, lowest at (3, 0.5).
name: beale
variables: [x1, x2]
learned: [f]
minimize: f
truth:
  f: (1.5 - x1 + x1*x2)^2 + (2.25 - x1 + x1*x2^2)^2 + (2.625 - x1 + x1*x2^3)^2
optimum: 0
