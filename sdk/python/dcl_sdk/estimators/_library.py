"""Tells the libraries' classes apart without importing a library."""

from collections.abc import Iterator
from typing import Any

LIBRARIES = ("sklearn", "lightgbm", "xgboost")
SEARCHES = ("GridSearchCV", "RandomizedSearchCV", "HalvingGridSearchCV", "HalvingRandomSearchCV")


def library(thing: object) -> str:
    return type(thing).__module__.partition(".")[0]


def library_name(thing: object) -> str:
    """Return the name of a library's class. One of the user's own could predict anything, so it keeps its module."""
    cls = type(thing)
    return cls.__name__ if library(thing) in LIBRARIES else f"{cls.__module__}.{cls.__name__}"


def steps_of(estimator: Any) -> list[Any]:
    """Return the steps of a pipeline, without the wrappers that only hand a call on."""
    name = library_name(estimator)
    if name == "Pipeline":
        return [inner for _, step in estimator.steps if step not in (None, "passthrough") for inner in steps_of(step)]
    if name == "FrozenEstimator":
        return steps_of(estimator.estimator)
    if name in SEARCHES and hasattr(estimator, "best_estimator_"):
        return steps_of(estimator.best_estimator_)
    return [estimator]


def settings(estimator: Any) -> dict[str, Any]:
    """Return the parameters of an estimator and of all its parts, by their paths."""
    return dict(estimator.get_params()) if hasattr(estimator, "get_params") else {}


def parts(estimator: Any) -> Iterator[tuple[str, Any]]:
    """Yield an estimator and each one inside it, with the prefix of its parameters."""
    yield "", estimator
    yield from ((f"{path}__", part) for path, part in settings(estimator).items() if hasattr(part, "fit"))


def dense(array: Any) -> Any:
    return array.toarray() if hasattr(array, "toarray") else array
