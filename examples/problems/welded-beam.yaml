# The cheapest bar, welded to a wall, that carries 6000 lb at 14 in.
# Lengths are in inches, stresses in psi and loads in pounds.
name: welded-beam
variables: [weld, length, height, width]
learned: [shear, bending, deflection, buckling]
minimize: 1.10471*weld^2*length + 0.04811*height*width*(14 + length)
constraints:
  - shear <= 13600
  - bending <= 30000
  - deflection <= 0.25
  - buckling >= 6000
  - weld <= width
truth:
  # With r = sqrt(length^2 + (weld + height)^2)/2, the direct and the twisting
  # stress in the weld add as vectors.
  shear: >-
    6000/(sqrt(2)*weld*length) * sqrt(1
    + (14 + length/2)*length/(2*(length^2/12 + (weld + height)^2/4))
    + (14 + length/2)^2*(length^2 + (weld + height)^2)/(16*(length^2/12 + (weld + height)^2/4)^2))
  bending: 6*6000*14/(width*height^2)
  deflection: 4*6000*14^3/(30e6*height^3*width)
  buckling: 4.013*30e6*height*width^3/(6*14^2) * (1 - height/28*sqrt(30/48))
optimum: 1.7248523
