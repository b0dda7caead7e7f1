# Three learned objectives. Each is a bowl, and the designs in the triangle of their
# bottoms are the best. A learned limit keeps them a little below that triangle.
name: three-bowls
variables: [x1, x2, x3]
learned: [wear, heat, drag, g]
objectives:
  - minimize: wear
  - minimize: heat
  - minimize: drag
constraints:
  - g <= 0
truth:
  wear: (x1 - 0.2)^2 + (x2 - 0.25)^2 + (x3 - 0.5)^2
  heat: (x1 - 0.8)^2 + (x2 - 0.25)^2 + (x3 - 0.5)^2
  drag: (x1 - 0.5)^2 + (x2 - 0.8)^2 + (x3 - 0.5)^2
  g: x3 - 0.4 - 0.3*(x1 - 0.5)^2
