# The cheapest cylinder with round heads that holds 750 cubic feet. Lengths are
# in inches and stresses in psi. The plates may have any thickness.
name: pressure-vessel
variables: [shell, head, radius, length]
learned: [shell_stress, head_stress]
minimize: 0.6224*shell*radius*length + 1.7781*head*radius^2 + 3.1661*shell^2*length + 19.84*shell^2*radius
constraints:
  - shell_stress <= 17500
  - head_stress <= 17500
  - 3.14159265359*radius^2*(length + 4/3*radius) >= 1296000
  - length <= 200
truth:
  shell_stress: 337.75*radius/shell
  head_stress: 166.95*radius/head
optimum: 5885.3328
