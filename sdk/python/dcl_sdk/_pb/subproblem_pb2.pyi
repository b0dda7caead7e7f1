from . import model_pb2 as _model_pb2
from . import set_pb2 as _set_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Variables(_message.Message):
    __slots__ = ("names", "lower", "upper", "integer", "scale")
    NAMES_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    INTEGER_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    lower: bytes
    upper: bytes
    integer: _containers.RepeatedScalarFieldContainer[bool]
    scale: bytes
    def __init__(self, names: _Optional[_Iterable[str]] = ..., lower: _Optional[bytes] = ..., upper: _Optional[bytes] = ..., integer: _Optional[_Iterable[bool]] = ..., scale: _Optional[bytes] = ...) -> None: ...

class Constraint(_message.Message):
    __slots__ = ("name", "expr", "lower", "upper")
    NAME_FIELD_NUMBER: _ClassVar[int]
    EXPR_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    name: str
    expr: _model_pb2.Expr
    lower: float
    upper: float
    def __init__(self, name: _Optional[str] = ..., expr: _Optional[_Union[_model_pb2.Expr, _Mapping]] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ...) -> None: ...

class Surrogate(_message.Message):
    __slots__ = ("f", "inputs", "output")
    F_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    OUTPUT_FIELD_NUMBER: _ClassVar[int]
    f: _model_pb2.Function
    inputs: int
    output: int
    def __init__(self, f: _Optional[_Union[_model_pb2.Function, _Mapping]] = ..., inputs: _Optional[int] = ..., output: _Optional[int] = ...) -> None: ...

class Subproblem(_message.Message):
    __slots__ = ("variables", "objective", "constraints", "surrogates", "sets", "start")
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    SURROGATES_FIELD_NUMBER: _ClassVar[int]
    SETS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    variables: Variables
    objective: _model_pb2.Expr
    constraints: _containers.RepeatedCompositeFieldContainer[Constraint]
    surrogates: _containers.RepeatedCompositeFieldContainer[Surrogate]
    sets: _containers.RepeatedCompositeFieldContainer[_set_pb2.Set]
    start: bytes
    def __init__(self, variables: _Optional[_Union[Variables, _Mapping]] = ..., objective: _Optional[_Union[_model_pb2.Expr, _Mapping]] = ..., constraints: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., surrogates: _Optional[_Iterable[_Union[Surrogate, _Mapping]]] = ..., sets: _Optional[_Iterable[_Union[_set_pb2.Set, _Mapping]]] = ..., start: _Optional[bytes] = ...) -> None: ...

class Rows(_message.Message):
    __slots__ = ("names", "lower", "upper", "sizes", "columns", "values")
    NAMES_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    names: _containers.RepeatedScalarFieldContainer[str]
    lower: bytes
    upper: bytes
    sizes: _containers.RepeatedScalarFieldContainer[int]
    columns: _containers.RepeatedScalarFieldContainer[int]
    values: bytes
    def __init__(self, names: _Optional[_Iterable[str]] = ..., lower: _Optional[bytes] = ..., upper: _Optional[bytes] = ..., sizes: _Optional[_Iterable[int]] = ..., columns: _Optional[_Iterable[int]] = ..., values: _Optional[bytes] = ...) -> None: ...

class Program(_message.Message):
    __slots__ = ("columns", "cost", "offset", "rows", "nonlinear", "start")
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    COST_FIELD_NUMBER: _ClassVar[int]
    OFFSET_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    NONLINEAR_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    columns: Variables
    cost: bytes
    offset: float
    rows: Rows
    nonlinear: _containers.RepeatedCompositeFieldContainer[Constraint]
    start: bytes
    def __init__(self, columns: _Optional[_Union[Variables, _Mapping]] = ..., cost: _Optional[bytes] = ..., offset: _Optional[float] = ..., rows: _Optional[_Union[Rows, _Mapping]] = ..., nonlinear: _Optional[_Iterable[_Union[Constraint, _Mapping]]] = ..., start: _Optional[bytes] = ...) -> None: ...
