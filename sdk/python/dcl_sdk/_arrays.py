"""Arrays, and their packed form on the wire."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._pb import model_pb2

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]


def as_rows(x: ArrayLike) -> Floats:
    return np.atleast_2d(np.asarray(x, dtype=np.float64))


def pack(values: ArrayLike | None) -> bytes:
    return b"" if values is None else np.asarray(values, dtype="<f8").tobytes()


def pack_ints(values: ArrayLike) -> list[int]:
    array = np.asarray(values).ravel()
    whole = array.astype(np.int64)
    if not np.array_equal(array, whole):
        raise ValueError(f"indices must be whole numbers, not {array[array != whole][0]}")
    numbers: list[int] = whole.tolist()
    return numbers


def pack_matrix(name: str, values: ArrayLike) -> model_pb2.Matrix:
    array = np.asarray(values)
    if array.ndim != 2:
        raise ValueError(f"{name} must have two dimensions, but has the shape {array.shape}")
    return model_pb2.Matrix(rows=array.shape[0], cols=array.shape[1], data=pack(array))


def unpack(data: bytes) -> Floats:
    """Return a copy, since libraries tend to refuse an array that is read-only."""
    return np.frombuffer(data, dtype="<f8").astype(np.float64)


def unpack_optional(data: bytes) -> Floats | None:
    return unpack(data) if data else None


def unpack_ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def unpack_matrix(message: model_pb2.Matrix) -> Floats:
    return unpack(message.data).reshape(message.rows, message.cols)
