from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Op(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OP_UNSPECIFIED: _ClassVar[Op]
    OP_CONST: _ClassVar[Op]
    OP_VAR: _ClassVar[Op]
    OP_ADD: _ClassVar[Op]
    OP_MUL: _ClassVar[Op]
    OP_DIV: _ClassVar[Op]
    OP_POW: _ClassVar[Op]
    OP_MIN: _ClassVar[Op]
    OP_MAX: _ClassVar[Op]
    OP_EXP: _ClassVar[Op]
    OP_LOG: _ClassVar[Op]
    OP_SQRT: _ClassVar[Op]
    OP_ABS: _ClassVar[Op]
    OP_SIN: _ClassVar[Op]
    OP_COS: _ClassVar[Op]
    OP_TANH: _ClassVar[Op]
OP_UNSPECIFIED: Op
OP_CONST: Op
OP_VAR: Op
OP_ADD: Op
OP_MUL: Op
OP_DIV: Op
OP_POW: Op
OP_MIN: Op
OP_MAX: Op
OP_EXP: Op
OP_LOG: Op
OP_SQRT: Op
OP_ABS: Op
OP_SIN: Op
OP_COS: Op
OP_TANH: Op

class Matrix(_message.Message):
    __slots__ = ("rows", "cols", "data")
    ROWS_FIELD_NUMBER: _ClassVar[int]
    COLS_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    rows: int
    cols: int
    data: bytes
    def __init__(self, rows: _Optional[int] = ..., cols: _Optional[int] = ..., data: _Optional[bytes] = ...) -> None: ...

class Model(_message.Message):
    __slots__ = ("degree", "mean", "spread", "noise", "nested", "probit", "spread_above", "copy")
    DEGREE_FIELD_NUMBER: _ClassVar[int]
    MEAN_FIELD_NUMBER: _ClassVar[int]
    SPREAD_FIELD_NUMBER: _ClassVar[int]
    NOISE_FIELD_NUMBER: _ClassVar[int]
    NESTED_FIELD_NUMBER: _ClassVar[int]
    PROBIT_FIELD_NUMBER: _ClassVar[int]
    SPREAD_ABOVE_FIELD_NUMBER: _ClassVar[int]
    COPY_FIELD_NUMBER: _ClassVar[int]
    degree: int
    mean: Function
    spread: Function
    noise: float
    nested: bool
    probit: bool
    spread_above: Function
    copy: Copy
    def __init__(self, degree: _Optional[int] = ..., mean: _Optional[_Union[Function, _Mapping]] = ..., spread: _Optional[_Union[Function, _Mapping]] = ..., noise: _Optional[float] = ..., nested: _Optional[bool] = ..., probit: _Optional[bool] = ..., spread_above: _Optional[_Union[Function, _Mapping]] = ..., copy: _Optional[_Union[Copy, _Mapping]] = ...) -> None: ...

class Copy(_message.Message):
    __slots__ = ("error", "values")
    ERROR_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    error: float
    values: bytes
    def __init__(self, error: _Optional[float] = ..., values: _Optional[bytes] = ...) -> None: ...

class Function(_message.Message):
    __slots__ = ("polynomial", "ensemble", "network", "kernel", "kernel_spread", "expr", "composite")
    POLYNOMIAL_FIELD_NUMBER: _ClassVar[int]
    ENSEMBLE_FIELD_NUMBER: _ClassVar[int]
    NETWORK_FIELD_NUMBER: _ClassVar[int]
    KERNEL_FIELD_NUMBER: _ClassVar[int]
    KERNEL_SPREAD_FIELD_NUMBER: _ClassVar[int]
    EXPR_FIELD_NUMBER: _ClassVar[int]
    COMPOSITE_FIELD_NUMBER: _ClassVar[int]
    polynomial: Polynomial
    ensemble: Ensemble
    network: Network
    kernel: Kernel
    kernel_spread: KernelSpread
    expr: Expr
    composite: Composite
    def __init__(self, polynomial: _Optional[_Union[Polynomial, _Mapping]] = ..., ensemble: _Optional[_Union[Ensemble, _Mapping]] = ..., network: _Optional[_Union[Network, _Mapping]] = ..., kernel: _Optional[_Union[Kernel, _Mapping]] = ..., kernel_spread: _Optional[_Union[KernelSpread, _Mapping]] = ..., expr: _Optional[_Union[Expr, _Mapping]] = ..., composite: _Optional[_Union[Composite, _Mapping]] = ...) -> None: ...

class Composite(_message.Message):
    __slots__ = ("inner", "outer")
    INNER_FIELD_NUMBER: _ClassVar[int]
    OUTER_FIELD_NUMBER: _ClassVar[int]
    inner: _containers.RepeatedCompositeFieldContainer[Function]
    outer: Function
    def __init__(self, inner: _Optional[_Iterable[_Union[Function, _Mapping]]] = ..., outer: _Optional[_Union[Function, _Mapping]] = ...) -> None: ...

class Scaling(_message.Message):
    __slots__ = ("center", "scale")
    CENTER_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    center: bytes
    scale: bytes
    def __init__(self, center: _Optional[bytes] = ..., scale: _Optional[bytes] = ...) -> None: ...

class Polynomial(_message.Message):
    __slots__ = ("scaling", "coefficients", "sizes", "factors")
    SCALING_FIELD_NUMBER: _ClassVar[int]
    COEFFICIENTS_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    FACTORS_FIELD_NUMBER: _ClassVar[int]
    scaling: Scaling
    coefficients: bytes
    sizes: _containers.RepeatedScalarFieldContainer[int]
    factors: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, scaling: _Optional[_Union[Scaling, _Mapping]] = ..., coefficients: _Optional[bytes] = ..., sizes: _Optional[_Iterable[int]] = ..., factors: _Optional[_Iterable[int]] = ...) -> None: ...

class Ensemble(_message.Message):
    __slots__ = ("bias", "trees", "scaling")
    BIAS_FIELD_NUMBER: _ClassVar[int]
    TREES_FIELD_NUMBER: _ClassVar[int]
    SCALING_FIELD_NUMBER: _ClassVar[int]
    bias: float
    trees: _containers.RepeatedCompositeFieldContainer[Tree]
    scaling: Scaling
    def __init__(self, bias: _Optional[float] = ..., trees: _Optional[_Iterable[_Union[Tree, _Mapping]]] = ..., scaling: _Optional[_Union[Scaling, _Mapping]] = ...) -> None: ...

class Tree(_message.Message):
    __slots__ = ("input", "threshold", "left", "right", "value", "slope_sizes", "slopes")
    INPUT_FIELD_NUMBER: _ClassVar[int]
    THRESHOLD_FIELD_NUMBER: _ClassVar[int]
    LEFT_FIELD_NUMBER: _ClassVar[int]
    RIGHT_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    SLOPE_SIZES_FIELD_NUMBER: _ClassVar[int]
    SLOPES_FIELD_NUMBER: _ClassVar[int]
    input: _containers.RepeatedScalarFieldContainer[int]
    threshold: bytes
    left: _containers.RepeatedScalarFieldContainer[int]
    right: _containers.RepeatedScalarFieldContainer[int]
    value: bytes
    slope_sizes: _containers.RepeatedScalarFieldContainer[int]
    slopes: bytes
    def __init__(self, input: _Optional[_Iterable[int]] = ..., threshold: _Optional[bytes] = ..., left: _Optional[_Iterable[int]] = ..., right: _Optional[_Iterable[int]] = ..., value: _Optional[bytes] = ..., slope_sizes: _Optional[_Iterable[int]] = ..., slopes: _Optional[bytes] = ...) -> None: ...

class Network(_message.Message):
    __slots__ = ("scaling", "layers")
    SCALING_FIELD_NUMBER: _ClassVar[int]
    LAYERS_FIELD_NUMBER: _ClassVar[int]
    scaling: Scaling
    layers: _containers.RepeatedCompositeFieldContainer[Layer]
    def __init__(self, scaling: _Optional[_Union[Scaling, _Mapping]] = ..., layers: _Optional[_Iterable[_Union[Layer, _Mapping]]] = ...) -> None: ...

class Layer(_message.Message):
    __slots__ = ("weights", "bias")
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    BIAS_FIELD_NUMBER: _ClassVar[int]
    weights: Matrix
    bias: bytes
    def __init__(self, weights: _Optional[_Union[Matrix, _Mapping]] = ..., bias: _Optional[bytes] = ...) -> None: ...

class Basis(_message.Message):
    __slots__ = ("shape", "origin", "metric", "centers", "alpha")
    SHAPE_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    METRIC_FIELD_NUMBER: _ClassVar[int]
    CENTERS_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    shape: str
    origin: bytes
    metric: Matrix
    centers: Matrix
    alpha: float
    def __init__(self, shape: _Optional[str] = ..., origin: _Optional[bytes] = ..., metric: _Optional[_Union[Matrix, _Mapping]] = ..., centers: _Optional[_Union[Matrix, _Mapping]] = ..., alpha: _Optional[float] = ...) -> None: ...

class Kernel(_message.Message):
    __slots__ = ("basis", "bias", "weights")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    BIAS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    basis: Basis
    bias: float
    weights: bytes
    def __init__(self, basis: _Optional[_Union[Basis, _Mapping]] = ..., bias: _Optional[float] = ..., weights: _Optional[bytes] = ...) -> None: ...

class KernelSpread(_message.Message):
    __slots__ = ("basis", "amplitude", "cholesky")
    BASIS_FIELD_NUMBER: _ClassVar[int]
    AMPLITUDE_FIELD_NUMBER: _ClassVar[int]
    CHOLESKY_FIELD_NUMBER: _ClassVar[int]
    basis: Basis
    amplitude: float
    cholesky: bytes
    def __init__(self, basis: _Optional[_Union[Basis, _Mapping]] = ..., amplitude: _Optional[float] = ..., cholesky: _Optional[bytes] = ...) -> None: ...

class Expr(_message.Message):
    __slots__ = ("ops", "sizes", "args", "constants", "variables")
    OPS_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    ARGS_FIELD_NUMBER: _ClassVar[int]
    CONSTANTS_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ops: _containers.RepeatedScalarFieldContainer[Op]
    sizes: _containers.RepeatedScalarFieldContainer[int]
    args: _containers.RepeatedScalarFieldContainer[int]
    constants: bytes
    variables: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, ops: _Optional[_Iterable[_Union[Op, str]]] = ..., sizes: _Optional[_Iterable[int]] = ..., args: _Optional[_Iterable[int]] = ..., constants: _Optional[bytes] = ..., variables: _Optional[_Iterable[int]] = ...) -> None: ...
