# The cheapest daily ration that is nourishing and palatable, at the prices of
# one supplier. Amounts are in units of 100 g.
#
# Data: Maragno, Wiberg and co-authors, from their OptiCL repository (MIT licence).
name: diet
data: WFP_dataset.csv
tables:
  cost: {file: Syria_instance.xlsx, sheet: FoodCost}
  nutrients: {file: Syria_instance.xlsx, sheet: nutr_val}
  needs: {file: Syria_instance.xlsx, sheet: nutr_req}
variables: [
  beans, bulgur, cheese, fish, meat, csb, dates, dsm, milk, salt, lentils, maize,
  {name: maize_meal, column: Maize meal},
  chickpeas, rice, sorghum,
  {name: soya_bulgur, column: Soya-fortified bulgur wheat},
  {name: soya_maize, column: Soya-fortified maize meal},
  {name: soya_sorghum, column: Soya-fortified sorghum grits},
  {name: soya_flour, column: Soya-fortified wheat flour},
  sugar, oil, wheat,
  {name: wheat_flour, column: Wheat flour},
  wsb]
learned:
  - {name: palatability, column: label}
minimize: dot(cost["Amman S"])
constraints:
  - palatability >= 0.5
  - salt == 0.05
  - sugar == 0.2
  - dot(nutrients) >= needs["Avg person day"]
truth:
  # The labels fall with the distance from ideal amounts of cereals, pulses,
  # oil, blended foods and animal foods.
  palatability: >-
    1.19314182 - 0.26836781*sqrt(
    (bulgur + maize + maize_meal + rice + sorghum + wheat + wheat_flour - 4)^2
    + (5.7*(beans + lentils + chickpeas + dates - 0.65))^2
    + (16.6*(oil - 0.27))^2
    + (4.4*(csb + wsb + soya_bulgur + soya_maize + soya_sorghum + soya_flour - 0.45))^2
    + (6.6*(cheese + fish + meat + dsm + milk - 0.3))^2)
optimum: 3431.3255
