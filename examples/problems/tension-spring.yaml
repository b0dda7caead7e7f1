# The lightest coil spring that gives half an inch under 10 lb. Lengths are in
# inches, stress in psi and the surge frequency in hertz. The feasible set is a
# thin curved wedge with the optimum at its tip.
name: tension-spring
variables: [wire, coil, turns]
learned: [deflection, shear, surge]
minimize: (turns + 2)*coil*wire^2
constraints:
  - deflection >= 0.5
  - shear <= 80000
  - surge >= 100
  - wire + coil <= 1.5
truth:
  deflection: 0.5*coil^3*turns/(71785*wire^4)
  shear: 80000*((4*coil^2 - wire*coil)/(12566*wire^3*(coil - wire)) + 1/(5108*wire^2))
  surge: 14045*wire/(coil^2*turns)
optimum: 0.012665233
