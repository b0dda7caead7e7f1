"""What a user of the wheel would write. It prints a line of JSON for each learner."""

import json
import sys

import numpy as np
import pandas as pd
from sklearn.neighbors import KNeighborsRegressor
from sklearn.svm import SVR
from xgboost import XGBRegressor

import dcl_sdk as dcl


class Plane(dcl.Learner):
    def fit(self, request):
        ones = np.ones((len(request.y), 1))
        coefficients = np.linalg.lstsq(np.hstack([ones, request.x]), request.y)[0]
        return [dcl.Model(1, dcl.Polynomial(coefficients, [(), *((j,) for j in range(request.x.shape[1]))]))]


frame = pd.read_csv(sys.argv[1])
for learner in ("cart", KNeighborsRegressor(), SVR(), XGBRegressor(), Plane()):
    result = dcl.solve(
        frame,
        variables=frame.columns.drop("strength"),
        learned=["strength"],
        minimize="0.05*cement + 0.04*slag + 0.045*ash + 0.002*water + 1.8*superplastic + 0.02*(coarseagg + fineagg)",
        constraints=[
            "strength >= 45",
            "2230 <= cement + slag + ash + water + superplastic + coarseagg + fineagg <= 2450",
        ],
        learner=learner,
    )
    print(json.dumps(result.json), flush=True)
