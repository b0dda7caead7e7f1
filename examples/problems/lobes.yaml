# Two quartic constraints leave two lobes that touch at one point, with several
# local optima along their edges.
name: lobes
variables: [x1, x2]
learned: [g1, g2]
maximize: x1 + x2
constraints:
  - g1 <= 0
  - g2 <= 0
truth:
  g1: x2 - 2*x1^2*(x1 - 2)^2 - 2
  g2: x2 - 4*(x1 - 1)^2*(x1 - 3)^2
optimum: 5.5080133
