# A trade-off whose front is a quarter of a circle that bends away from the ideal,
# so that no weighted sum finds a point between its ends. Both objectives are
# known, and a learned limit draws the whole front.
name: hollow
variables: [x1, x2]
learned: [reach]
objectives:
  - minimize: x1
  - minimize: x2
constraints:
  - reach >= 1
  - x1 >= 0
  - x2 >= 0
truth:
  reach: x1^2 + x2^2
