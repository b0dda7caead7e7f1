"""One output of a fitted model as a surrogate: exact if it can be, and otherwise a copy."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from .._approximate import approximate
from .._arrays import Floats
from .._components import FitRequest
from .._models import Model
from ._assemble import assemble
from ._errors import MismatchError, UnsupportedError
from ._features import Feature, find, listed
from ._original import Original

# A conversion may differ by these shares of the predictions' range and size: XGBoost and ONNX add up in float32.
_OF_RANGE, _OF_SIZE = 1e-4, 1e-5


def passing_class(classes: Sequence[object]) -> int:
    """Return the place of the class that a table would read as a pass."""
    if len(classes) == 2:
        for word in (1, "true", "yes", "pass"):
            if (place := find(word, classes)) is not None:
                return place
    raise MismatchError(
        f"the classifier has the classes {listed(classes)}; say which is a pass with the option `output`"
    )


class Conversion:
    """The mean is center + scale·output."""

    def __init__(
        self,
        original: Original,
        features: Sequence[Feature],
        inputs: int,
        choose: Callable[[int], int],
        center: float = 0.0,
        scale: float = 1.0,
    ) -> None:
        """`choose` takes the number of outputs, and returns the place of the one that is wanted."""
        self._original, self._features, self._choose = original, features, choose
        self._center, self._scale = center, scale
        self._checked: set[bytes] = set()
        self.exact: Model | None = None
        try:
            x = [feature.value() for feature in features]
            outputs = original.trace(x)
            output = choose(len(outputs))
            self.exact = Model(1, assemble(outputs[output] * scale + center, inputs))
            if known := original.spread(x, output):
                self.exact.spread, self.exact.noise = assemble(known[0] * scale, inputs), known[1] * scale
        except MismatchError:
            raise
        except UnsupportedError:
            pass
        except Exception as error:  # Another version of a library may keep its numbers elsewhere.
            self._give_up(f"failed with {type(error).__name__}: {error}")

    def _give_up(self, reason: str) -> None:
        self.exact = None
        warnings.warn(f"the model is copied, since its exact conversion {reason}", stacklevel=1)

    def predict(self, x: Floats) -> Floats:
        """Return the original's own predictions."""
        outputs = self._original.predict(self._features, x)
        return self._center + self._scale * outputs[:, self._choose(outputs.shape[1])]

    def verified(self, x: Floats) -> Model | None:
        """Return the exact model, unless it differs from the original on these rows or on any before them."""
        if self.exact is not None and not self._checked.issuperset(keys := [row.tobytes() for row in x]):
            wanted = self.predict(x)
            allowed = _OF_RANGE * np.ptp(wanted) + _OF_SIZE * np.abs(wanted).max()
            if not (np.abs(self.exact.mean.predict(x) - wanted) <= allowed).all():
                self._give_up("differs from the model's own predictions")
            self._checked.update(keys)
        return self.exact

    def model(self, request: FitRequest, degree: int) -> Model:
        exact = self.verified(weighed_rows(request)[0])
        return replace(exact, degree=degree) if exact else approximate(self.predict, request, degree=degree)


def weighed_rows(request: FitRequest) -> tuple[Floats, Floats, Floats | None]:
    """Return the rows of positive weight. Their weights have the mean 1, and are None if they are equal."""
    if request.weights is None:
        return request.x, request.y, None
    kept = request.weights > 0
    weights = request.weights[kept]
    return request.x[kept], request.y[kept], weights / weights.mean() if np.ptp(weights) > 0 else None
