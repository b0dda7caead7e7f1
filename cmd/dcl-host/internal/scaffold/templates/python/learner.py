"""A learner: ridge regression on the powers of each input. Make it yours by changing `fit`.

To serve a scikit-learn or LightGBM estimator, derive from dcl_sdk.estimators.EstimatorLearner instead.
For any other model that has a predict function, return [dcl.approximate(predict, request)].
"""

import numpy as np

import dcl_sdk as dcl


class Learner(dcl.Learner):
    name = "scaffold-name"
    summary = "Ridge regression on the powers of each input"
    degree = dcl.Degree("the highest power", min=1, max=3)
    features = ("nonlinear",)  # Trees and networks need "integer".
    any_scale = True  # Remove this if `fit` relies on the user's units: it lets the host pass logarithms.
    options = (dcl.Option("ridge", 1e-4, "the penalty on squared coefficients", min=1e-10),)

    def fit(self, request: dcl.FitRequest) -> list[dcl.Model]:
        """Return one model for each degree. The host keeps the one that validates best."""
        weights = np.ones(len(request.y)) if request.weights is None else request.weights
        weights = weights / weights.sum()
        scaling = dcl.Scaling.standard(request.x, weights)
        z = scaling.apply(request.x)
        models = []
        for degree in request.degrees:
            terms = [(), *((j,) * power for j in range(z.shape[1]) for power in range(1, degree + 1))]
            a = np.column_stack([z[:, list(factors)].prod(axis=1) for factors in terms])
            penalty = np.diag([request.options["ridge"] if factors else 0.0 for factors in terms])
            coefficients = np.linalg.solve((a.T * weights) @ a + penalty, (a.T * weights) @ request.y)
            # Other forms are Ensemble, Network, Kernel and, for anything else, Expr.
            models.append(dcl.Model(degree, dcl.Polynomial(coefficients, terms, scaling)))
        return models


if __name__ == "__main__":
    dcl.serve(Learner())
