"""Why a conversion ends."""

from .._errors import InputError


class UnsupportedError(TypeError):
    """An estimator, a step or a setting has no exact counterpart among the model forms."""


class MismatchError(InputError):
    """A model and a problem do not go together. A copy would not help, so the user must act."""
