"""Tells one state of a component from another, so that a comparison never mixes their runs."""

import hashlib
from collections.abc import Iterator, Mapping
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .._components import Component


def fingerprint(component: Component) -> str:
    """Return a digest of the attributes, of the code of the class, and of what that uses of the script or notebook.

    A pickle would not do: it holds only the name of a class, and fails on a lambda.
    """
    digest, seen, stack = hashlib.sha256(), {}, [iter([component])]
    while stack:
        for value in stack[-1]:
            if value is None or isinstance(value, bool | int | float | str):
                digest.update(ascii(value).encode())
            elif isinstance(value, bytes | bytearray):
                digest.update(value)
            elif id(value) not in seen:
                seen[id(value)] = value  # Kept, so that no other object gets its identity.
                stack.append(_parts(value))
                break
        else:
            stack.pop()
    return digest.hexdigest()[:12]


def _parts(value: Any) -> Iterator[Any]:
    match value:
        case np.ndarray() if value.dtype.names:  # The padding between fields holds anything.
            yield from (value[name] for name in value.dtype.names)
        case np.ndarray():
            yield from (value.shape, value.tolist() if value.dtype.hasobject else value.tobytes())
        case Mapping():
            yield from value.items()
        case list() | tuple():
            yield from (len(value), *value)
        case set() | frozenset():
            yield from sorted(value, key=repr)
        case ModuleType():
            yield value.__name__
        case staticmethod() | classmethod():
            yield value.__func__
        case property():
            yield value.fget
        case CodeType():
            yield from (value.co_code, value.co_consts, value.co_names)
        case FunctionType():
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__, value.__closure__)
            if value.__module__ == "__main__":
                yield from (value.__globals__.get(name) for name in _names(value.__code__))
        case type():
            yield value.__qualname__
            if value.__module__ == "__main__" or issubclass(value, Component):
                # Copying an instance adds __slotnames__ to its class.
                yield from (value.__bases__, {k: v for k, v in vars(value).items() if k not in _INCIDENTAL})
        case _:
            yield from (type(value), _state(value))


_INCIDENTAL = {"__slotnames__", "__firstlineno__", "__annotations__", "__doc__", "_abc_impl"}


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _state(value: Any) -> Any:
    try:
        return value.cell_contents if isinstance(value, CellType) else value.__reduce_ex__(2)[1:3]
    except Exception:  # A lock or an open file, say.
        return getattr(value, "__dict__", None)
