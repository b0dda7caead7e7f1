# The cheapest mix with a compressive strength of 45 MPa. Amounts are in
# kilograms for a cubic metre, and age is in days.
#
# Data: copyright I-Cheng Yeh, Cement and Concrete Research 28(12), 1998.
name: concrete
data: concrete.csv
variables: [cement, slag, ash, water, superplastic, coarseagg, fineagg, age]
learned: [strength]
minimize: 0.05*cement + 0.04*slag + 0.045*ash + 0.002*water + 1.8*superplastic + 0.02*(coarseagg + fineagg)
constraints:
  - strength >= 45
  - 2230 <= cement + slag + ash + water + superplastic + coarseagg + fineagg <= 2450
