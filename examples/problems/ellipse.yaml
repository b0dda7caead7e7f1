# The method's illustration: a linear cost, and a feasible set that is a tilted
# ellipse known only through noisy values of g.
name: ellipse
variables: [x1, x2]
learned: [g]
minimize: x1 + 2*x2
constraints:
  - g <= 0
truth:
  g: ((0.8*(x1 - 2.2) + 0.6*(x2 - 1.9))/1.5)^2 + ((0.8*(x2 - 1.9) - 0.6*(x1 - 2.2))/0.8)^2 - 1
optimum: 2.8951651 # 6 - sqrt(9.64)
