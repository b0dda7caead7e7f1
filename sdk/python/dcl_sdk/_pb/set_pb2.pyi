from . import model_pb2 as _model_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Set(_message.Message):
    __slots__ = ("box", "hull", "polyhedron", "ellipsoid", "ball", "level", "projection", "enlarged_hull", "union")
    BOX_FIELD_NUMBER: _ClassVar[int]
    HULL_FIELD_NUMBER: _ClassVar[int]
    POLYHEDRON_FIELD_NUMBER: _ClassVar[int]
    ELLIPSOID_FIELD_NUMBER: _ClassVar[int]
    BALL_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    PROJECTION_FIELD_NUMBER: _ClassVar[int]
    ENLARGED_HULL_FIELD_NUMBER: _ClassVar[int]
    UNION_FIELD_NUMBER: _ClassVar[int]
    box: Box
    hull: Hull
    polyhedron: Polyhedron
    ellipsoid: Ellipsoid
    ball: Ball
    level: Level
    projection: Projection
    enlarged_hull: EnlargedHull
    union: Union
    def __init__(self, box: _Optional[_Union[Box, _Mapping]] = ..., hull: _Optional[_Union[Hull, _Mapping]] = ..., polyhedron: _Optional[_Union[Polyhedron, _Mapping]] = ..., ellipsoid: _Optional[_Union[Ellipsoid, _Mapping]] = ..., ball: _Optional[_Union[Ball, _Mapping]] = ..., level: _Optional[_Union[Level, _Mapping]] = ..., projection: _Optional[_Union[Projection, _Mapping]] = ..., enlarged_hull: _Optional[_Union[EnlargedHull, _Mapping]] = ..., union: _Optional[_Union[Union, _Mapping]] = ...) -> None: ...

class Box(_message.Message):
    __slots__ = ("lower", "upper")
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    lower: bytes
    upper: bytes
    def __init__(self, lower: _Optional[bytes] = ..., upper: _Optional[bytes] = ...) -> None: ...

class Hull(_message.Message):
    __slots__ = ("points", "caps")
    POINTS_FIELD_NUMBER: _ClassVar[int]
    CAPS_FIELD_NUMBER: _ClassVar[int]
    points: _model_pb2.Matrix
    caps: bytes
    def __init__(self, points: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ..., caps: _Optional[bytes] = ...) -> None: ...

class Polyhedron(_message.Message):
    __slots__ = ("a", "lower", "upper")
    A_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    a: _model_pb2.Matrix
    lower: bytes
    upper: bytes
    def __init__(self, a: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ..., lower: _Optional[bytes] = ..., upper: _Optional[bytes] = ...) -> None: ...

class Ellipsoid(_message.Message):
    __slots__ = ("center", "axes")
    CENTER_FIELD_NUMBER: _ClassVar[int]
    AXES_FIELD_NUMBER: _ClassVar[int]
    center: bytes
    axes: _model_pb2.Matrix
    def __init__(self, center: _Optional[bytes] = ..., axes: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ...) -> None: ...

class Ball(_message.Message):
    __slots__ = ("center", "radii", "p")
    CENTER_FIELD_NUMBER: _ClassVar[int]
    RADII_FIELD_NUMBER: _ClassVar[int]
    P_FIELD_NUMBER: _ClassVar[int]
    center: bytes
    radii: bytes
    p: float
    def __init__(self, center: _Optional[bytes] = ..., radii: _Optional[bytes] = ..., p: _Optional[float] = ...) -> None: ...

class Level(_message.Message):
    __slots__ = ("inputs", "f", "lower", "upper")
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    F_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    inputs: int
    f: _model_pb2.Function
    lower: float
    upper: float
    def __init__(self, inputs: _Optional[int] = ..., f: _Optional[_Union[_model_pb2.Function, _Mapping]] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ...) -> None: ...

class Projection(_message.Message):
    __slots__ = ("inputs", "coordinates", "set")
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    COORDINATES_FIELD_NUMBER: _ClassVar[int]
    SET_FIELD_NUMBER: _ClassVar[int]
    inputs: int
    coordinates: _containers.RepeatedScalarFieldContainer[int]
    set: Set
    def __init__(self, inputs: _Optional[int] = ..., coordinates: _Optional[_Iterable[int]] = ..., set: _Optional[_Union[Set, _Mapping]] = ...) -> None: ...

class EnlargedHull(_message.Message):
    __slots__ = ("hull", "balls")
    HULL_FIELD_NUMBER: _ClassVar[int]
    BALLS_FIELD_NUMBER: _ClassVar[int]
    hull: Hull
    balls: _containers.RepeatedCompositeFieldContainer[Ball]
    def __init__(self, hull: _Optional[_Union[Hull, _Mapping]] = ..., balls: _Optional[_Iterable[_Union[Ball, _Mapping]]] = ...) -> None: ...

class Union(_message.Message):
    __slots__ = ("members",)
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    members: _containers.RepeatedCompositeFieldContainer[Set]
    def __init__(self, members: _Optional[_Iterable[_Union[Set, _Mapping]]] = ...) -> None: ...
