"""Runs an ONNX graph on one row of symbolic values. A tensor that depends on the row is an array of objects."""

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
import onnx

from ._errors import UnsupportedError
from ._features import lookup
from ._onnx_trees import classified, tree_sums
from ._values import Value, as_float32, linear, probabilities, total

Attributes = Mapping[str, Any]


def attributes(node: onnx.NodeProto) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, onnx.TensorProto):
            return onnx.numpy_helper.to_array(value)
        if isinstance(value, list) and value and isinstance(value[0], bytes):
            return [item.decode() for item in value]
        return value.decode() if isinstance(value, bytes) else value

    return {a.name.removesuffix("_as_tensor"): plain(onnx.helper.get_attribute_value(a)) for a in node.attribute}


def class_labels(a: Attributes) -> list[Any] | None:
    return next((list(labels) for key, labels in a.items() if key.startswith("classlabels_")), None)


def evaluate(graph: onnx.GraphProto, feed: Mapping[str, tuple[Any, Any]], results: Sequence[str]) -> list[Any]:
    """Return the named tensors. The feed has the values and the dtype of each input."""
    needed, nodes = set(results), list[onnx.NodeProto]()
    for node in reversed(graph.node):
        if not needed.isdisjoint(node.output):
            nodes.insert(0, node)
            needed.update(node.input)
    tensors = {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in graph.initializer}
    single = {name: dtype == np.float32 for name, (_, dtype) in feed.items()}
    tensors |= {name: _rounded(values) if single[name] else values for name, (values, _) in feed.items()}
    for node in nodes:
        if node.op_type not in _OPS or node.domain not in ("", "ai.onnx", "ai.onnx.ml"):
            raise UnsupportedError(f"cannot convert the ONNX operator {node.op_type}")
        a, name = attributes(node), node.output[-1 if node.op_type.endswith("Classifier") else 0]
        if not needed.isdisjoint(set(node.output) - {name}) or any(i and i not in tensors for i in node.input):
            raise UnsupportedError(f"cannot convert a graph that computes with the labels of {node.op_type}")
        result = np.asarray(_OPS[node.op_type](a, *(tensors.get(i) for i in node.input)))
        single[name] = node.op_type in ("Scaler", "OneHotEncoder") or any(single.get(i) for i in node.input)
        if node.op_type == "Cast":
            single[name] = a["to"] == onnx.TensorProto.FLOAT
        tensors[name] = _rounded(result) if single[name] and result.dtype == object else result
    return [tensors[name] for name in results]


def _each(function: Callable[[Value], Value], tensor: Any) -> Any:
    return np.array([function(v) for v in _values(tensor)], dtype=object).reshape(np.shape(tensor))


def _values(tensor: Any) -> list[Value]:
    return [v if isinstance(v, Value) else Value(v) for v in np.ravel(tensor)]


def _row(values: Sequence[Value]) -> Any:
    return np.array([list(values)], dtype=object)


def _rounded(tensor: Any) -> Any:
    """Note a rounding to float32, on which the side of a later split can depend."""

    def rounded(value: Value) -> Value:
        result = value.follow(as_float32, value)
        result.feature = value.feature
        return result

    return _each(rounded, tensor)


def _cast(a: Attributes, x: Any) -> Any:
    if x.dtype != object:
        return x.astype(onnx.helper.tensor_dtype_to_np_dtype(a["to"]))
    if a["to"] not in (onnx.TensorProto.FLOAT, onnx.TensorProto.DOUBLE) and not all(v.feature for v in _values(x)):
        raise UnsupportedError("cannot convert a Cast to whole numbers")
    return x


def _product(x: Any, weights: Any) -> Any:
    if weights.dtype == object or x.size != len(weights):
        raise UnsupportedError("cannot convert a MatMul, unless it is of one row and of constants")
    return _row(linear(weights.T, _values(x))).reshape(x.shape[:-1] + weights.shape[1:])


def _gemm(a: Attributes, x: Any, weights: Any, bias: Any = None) -> Any:
    result = _product(x.T if a.get("transA") else x, weights.T if a.get("transB") else weights) * a.get("alpha", 1.0)
    return result if bias is None else result + a.get("beta", 1.0) * bias


def _batch_norm(a: Attributes, x: Any, scale: Any, bias: Any, mean: Any, variance: Any) -> Any:
    return (x - mean) * (scale / np.sqrt(variance + a.get("epsilon", 1e-5))) + bias


def _axes(a: Attributes, given: Any) -> Any:
    axes = a.get("axes", given)
    return None if axes is None else tuple(axes)


def _impute(a: Attributes, x: Any) -> Any:
    if "imputed_value_floats" not in a or not np.isnan(a.get("replaced_value_float", 0.0)):
        raise UnsupportedError("cannot convert an Imputer that replaces a number")
    return x


def _one_hot(a: Attributes, x: Any) -> Any:
    known = a.get("cats_strings") or a["cats_int64s"]
    otherwise = np.zeros(len(known)) if a.get("zeros", 1) else None
    return _row([v for one in _values(x) for v in lookup(one, known, np.eye(len(known)), otherwise)]).reshape(
        *x.shape, -1
    )


def _label(a: Attributes, x: Any) -> Any:
    keys, values = (next(v for key, v in a.items() if key.startswith(prefix)) for prefix in ("keys_", "values_"))
    if isinstance(values[0], str):
        raise UnsupportedError("cannot convert a LabelEncoder that makes text")
    default = a.get("default_float", 0.0) if "values_floats" in a else a.get("default_int64", -1)
    heights, otherwise = np.array(values, dtype=np.float64)[:, None], np.ravel(a.get("default_tensor", default))
    return _each(lambda v: lookup(v, list(keys), heights, otherwise)[0], x)


def _normalize(a: Attributes, x: Any) -> Any:
    if a.get("norm") != "L1":
        raise UnsupportedError(f"cannot convert a Normalizer with norm={a.get('norm')}")
    return x / total(map(abs, _values(x)))


def _transformed(a: Attributes, scores: list[Value]) -> Any:
    match a.get("post_transform", "NONE"):
        case "NONE" | 0:
            return _row(scores)
        case "LOGISTIC" | 2:
            return _row([score.logistic() for score in scores])
        case "SOFTMAX" | 1 if len(scores) > 1:
            return _row(probabilities(scores))
    raise UnsupportedError(f"cannot convert the post_transform {a['post_transform']}")


def _linear(a: Attributes, x: Any) -> Any:
    return _transformed(a, linear(np.reshape(a["coefficients"], (-1, x.size)), _values(x), a.get("intercepts", 0.0)))


_OPS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("Identity", "Dropout", "ZipMap"), lambda a, x, *_: x),
    "Constant": lambda a: next(iter(a.values())),
    "Cast": _cast,
    "Shape": lambda a, x: np.array(x.shape)[a.get("start") : a.get("end")],
    "Reshape": lambda a, x, shape: x.reshape([size or x.shape[k] for k, size in enumerate(shape)]),
    "Flatten": lambda a, x: x.reshape(int(np.prod(x.shape[: a.get("axis", 1)])), -1),
    "Squeeze": lambda a, x, axes=None: np.squeeze(x, _axes(a, axes)),
    "Unsqueeze": lambda a, x, axes=None: np.expand_dims(x, _axes(a, axes)),
    "Transpose": lambda a, x: np.transpose(x, a.get("perm")),
    "Concat": lambda a, *blocks: np.concatenate(blocks, a["axis"]),
    "Gather": lambda a, x, places: np.take(x, places, a.get("axis", 0)),
    "ArrayFeatureExtractor": lambda a, x, places: x[..., places.ravel()],
    "Add": lambda a, x, y: x + y,
    "Sub": lambda a, x, y: x - y,
    "Mul": lambda a, x, y: x * y,
    "Div": lambda a, x, y: x / y,
    "Sum": lambda a, *terms: reduce(np.add, terms),
    "Neg": lambda a, x: -x,
    "MatMul": lambda a, x, weights: _product(x, weights),
    "Gemm": _gemm,
    "BatchNormalization": _batch_norm,
    "Relu": lambda a, x: _each(Value.relu, x),
    "LeakyRelu": lambda a, x: _each(lambda v: v.relu() - a.get("alpha", 0.01) * (-v).relu(), x),
    "Tanh": lambda a, x: _each(Value.tanh, x),
    "Sigmoid": lambda a, x: _each(Value.logistic, x),
    "Exp": lambda a, x: _each(Value.exp, x),
    "Log": lambda a, x: _each(Value.log, x),
    "Softmax": lambda a, x: _transformed({"post_transform": "SOFTMAX"}, _values(x)),
    "Scaler": lambda a, x: _rounded(x - np.array(a.get("offset", 0.0))) * np.array(a.get("scale", 1.0)),
    "Imputer": _impute,
    "OneHotEncoder": _one_hot,
    "LabelEncoder": _label,
    "Normalizer": _normalize,
    "LinearRegressor": _linear,
    "LinearClassifier": _linear,
    "TreeEnsemble": lambda a, x: _transformed(a, tree_sums(a, _values(x))),
    "TreeEnsembleRegressor": lambda a, x: _transformed(a, tree_sums(a, _values(x))),
    "TreeEnsembleClassifier": lambda a, x: _transformed(a, classified(a, _values(x), len(class_labels(a) or ()))),
}
