from . import model_pb2 as _model_pb2
from . import set_pb2 as _set_pb2
from . import subproblem_pb2 as _subproblem_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class DescribeRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class DescribeResponse(_message.Message):
    __slots__ = ("json",)
    JSON_FIELD_NUMBER: _ClassVar[int]
    json: str
    def __init__(self, json: _Optional[str] = ...) -> None: ...

class FitRequest(_message.Message):
    __slots__ = ("name", "options", "seed", "x", "y", "weights", "binary", "min_degree", "max_degree", "warm", "evidence", "inputs", "outcome", "plain", "probes")
    class OptionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    BINARY_FIELD_NUMBER: _ClassVar[int]
    MIN_DEGREE_FIELD_NUMBER: _ClassVar[int]
    MAX_DEGREE_FIELD_NUMBER: _ClassVar[int]
    WARM_FIELD_NUMBER: _ClassVar[int]
    EVIDENCE_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    OUTCOME_FIELD_NUMBER: _ClassVar[int]
    PLAIN_FIELD_NUMBER: _ClassVar[int]
    PROBES_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: _containers.ScalarMap[str, str]
    seed: int
    x: _model_pb2.Matrix
    y: bytes
    weights: bytes
    binary: bool
    min_degree: int
    max_degree: int
    warm: _model_pb2.Model
    evidence: Evidence
    inputs: _containers.RepeatedCompositeFieldContainer[Column]
    outcome: Column
    plain: bool
    probes: _model_pb2.Matrix
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Mapping[str, str]] = ..., seed: _Optional[int] = ..., x: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ..., y: _Optional[bytes] = ..., weights: _Optional[bytes] = ..., binary: _Optional[bool] = ..., min_degree: _Optional[int] = ..., max_degree: _Optional[int] = ..., warm: _Optional[_Union[_model_pb2.Model, _Mapping]] = ..., evidence: _Optional[_Union[Evidence, _Mapping]] = ..., inputs: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., outcome: _Optional[_Union[Column, _Mapping]] = ..., plain: _Optional[bool] = ..., probes: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ...) -> None: ...

class Column(_message.Message):
    __slots__ = ("name", "header", "type", "category", "context", "log", "shift")
    NAME_FIELD_NUMBER: _ClassVar[int]
    HEADER_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    CATEGORY_FIELD_NUMBER: _ClassVar[int]
    CONTEXT_FIELD_NUMBER: _ClassVar[int]
    LOG_FIELD_NUMBER: _ClassVar[int]
    SHIFT_FIELD_NUMBER: _ClassVar[int]
    name: str
    header: str
    type: str
    category: str
    context: bool
    log: bool
    shift: float
    def __init__(self, name: _Optional[str] = ..., header: _Optional[str] = ..., type: _Optional[str] = ..., category: _Optional[str] = ..., context: _Optional[bool] = ..., log: _Optional[bool] = ..., shift: _Optional[float] = ...) -> None: ...

class Evidence(_message.Message):
    __slots__ = ("counts", "scatter", "groups", "censored")
    COUNTS_FIELD_NUMBER: _ClassVar[int]
    SCATTER_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    CENSORED_FIELD_NUMBER: _ClassVar[int]
    counts: _containers.RepeatedScalarFieldContainer[int]
    scatter: bytes
    groups: _containers.RepeatedScalarFieldContainer[int]
    censored: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, counts: _Optional[_Iterable[int]] = ..., scatter: _Optional[bytes] = ..., groups: _Optional[_Iterable[int]] = ..., censored: _Optional[_Iterable[int]] = ...) -> None: ...

class FitResponse(_message.Message):
    __slots__ = ("models",)
    MODELS_FIELD_NUMBER: _ClassVar[int]
    models: _containers.RepeatedCompositeFieldContainer[_model_pb2.Model]
    def __init__(self, models: _Optional[_Iterable[_Union[_model_pb2.Model, _Mapping]]] = ...) -> None: ...

class BuildRequest(_message.Message):
    __slots__ = ("name", "options", "seed", "x", "y", "weights", "center", "inputs", "outcomes", "plain")
    class OptionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    Y_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    OUTCOMES_FIELD_NUMBER: _ClassVar[int]
    PLAIN_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: _containers.ScalarMap[str, str]
    seed: int
    x: _model_pb2.Matrix
    y: _model_pb2.Matrix
    weights: bytes
    center: bytes
    inputs: _containers.RepeatedCompositeFieldContainer[Column]
    outcomes: _containers.RepeatedCompositeFieldContainer[Column]
    plain: bool
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Mapping[str, str]] = ..., seed: _Optional[int] = ..., x: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ..., y: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ..., weights: _Optional[bytes] = ..., center: _Optional[bytes] = ..., inputs: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., outcomes: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., plain: _Optional[bool] = ...) -> None: ...

class BuildResponse(_message.Message):
    __slots__ = ("sets",)
    SETS_FIELD_NUMBER: _ClassVar[int]
    sets: _containers.RepeatedCompositeFieldContainer[_set_pb2.Set]
    def __init__(self, sets: _Optional[_Iterable[_Union[_set_pb2.Set, _Mapping]]] = ...) -> None: ...

class WeighRequest(_message.Message):
    __slots__ = ("name", "options", "distances", "x", "center", "inputs")
    class OptionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    DISTANCES_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    CENTER_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: _containers.ScalarMap[str, str]
    distances: bytes
    x: _model_pb2.Matrix
    center: bytes
    inputs: _containers.RepeatedCompositeFieldContainer[Column]
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Mapping[str, str]] = ..., distances: _Optional[bytes] = ..., x: _Optional[_Union[_model_pb2.Matrix, _Mapping]] = ..., center: _Optional[bytes] = ..., inputs: _Optional[_Iterable[_Union[Column, _Mapping]]] = ...) -> None: ...

class WeighResponse(_message.Message):
    __slots__ = ("weights",)
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    weights: bytes
    def __init__(self, weights: _Optional[bytes] = ...) -> None: ...

class SolveRequest(_message.Message):
    __slots__ = ("name", "options", "seed", "subproblem", "program", "time_limit", "gap", "nearby")
    class OptionsEntry(_message.Message):
        __slots__ = ("key", "value")
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    SUBPROBLEM_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    TIME_LIMIT_FIELD_NUMBER: _ClassVar[int]
    GAP_FIELD_NUMBER: _ClassVar[int]
    NEARBY_FIELD_NUMBER: _ClassVar[int]
    name: str
    options: _containers.ScalarMap[str, str]
    seed: int
    subproblem: _subproblem_pb2.Subproblem
    program: _subproblem_pb2.Program
    time_limit: float
    gap: float
    nearby: bool
    def __init__(self, name: _Optional[str] = ..., options: _Optional[_Mapping[str, str]] = ..., seed: _Optional[int] = ..., subproblem: _Optional[_Union[_subproblem_pb2.Subproblem, _Mapping]] = ..., program: _Optional[_Union[_subproblem_pb2.Program, _Mapping]] = ..., time_limit: _Optional[float] = ..., gap: _Optional[float] = ..., nearby: _Optional[bool] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("status", "x", "objective", "rows", "columns", "message")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    status: str
    x: bytes
    objective: float
    rows: int
    columns: int
    message: str
    def __init__(self, status: _Optional[str] = ..., x: _Optional[bytes] = ..., objective: _Optional[float] = ..., rows: _Optional[int] = ..., columns: _Optional[int] = ..., message: _Optional[str] = ...) -> None: ...
