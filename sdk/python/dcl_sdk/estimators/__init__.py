"""Learners from scikit-learn and LightGBM regressors.

`convert` turns a fitted regressor into a function that predicts as it does,
on and beside split points too. `EstimatorLearner` wraps that as a learner.
Install them with the extra dcl-sdk[sklearn] or dcl-sdk[lightgbm].
"""

from ._convert import convert
from ._learner import EstimatorLearner
from ._preparation import UnsupportedError

__all__ = ["EstimatorLearner", "UnsupportedError", "convert"]
