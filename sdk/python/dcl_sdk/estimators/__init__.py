"""Learners from estimators, and from models that were trained elsewhere.

`as_learner` makes a learner of anything with fit and predict, and
`EstimatorLearner` of one estimator for each degree. `Pretrained` runs a fitted
model, or its file, as it is. All three convert a model exactly where a form
exists, on and beside split points too, and copy it otherwise. `convert` does
the exact conversion alone. No library is imported until a model needs it.
"""

from ._convert import convert
from ._errors import UnsupportedError
from ._learner import EstimatorLearner, as_learner
from ._pretrained import Pretrained

__all__ = ["EstimatorLearner", "Pretrained", "UnsupportedError", "as_learner", "convert"]
