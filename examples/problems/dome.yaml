# Three known objectives, whose front is an eighth of a sphere that bends away
# from the ideal. A learned limit draws all of it.
name: dome
variables: [x1, x2, x3]
learned: [reach]
objectives:
  - minimize: x1
  - minimize: x2
  - minimize: x3
constraints:
  - reach >= 1
  - x1 >= 0
  - x2 >= 0
  - x3 >= 0
truth:
  reach: x1^2 + x2^2 + x3^2
