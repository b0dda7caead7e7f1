# A trade-off with a convex front. Each learned objective is a bowl, and the
# designs between their bottoms are the best. A learned limit cuts that line in
# the middle, so the front must go round it.
name: bowls
variables: [x1, x2, x3]
learned: [wear, heat, g]
objectives:
  - minimize: wear
  - minimize: heat
constraints:
  - g <= 0
truth:
  wear: (x1 - 0.2)^2 + (x2 - 0.25)^2 + (x3 - 0.5)^2
  heat: (x1 - 0.8)^2 + (x2 - 0.75)^2 + (x3 - 0.5)^2
  g: x3 - 0.35 - 2*(x1 - 0.5)^2
