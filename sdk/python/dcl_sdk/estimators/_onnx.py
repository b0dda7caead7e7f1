"""ONNX models: their columns, their outputs and their own predictions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import onnx
import onnxruntime

from .._arrays import Floats
from ._errors import MismatchError
from ._features import Feature
from ._library import library
from ._onnx_ops import attributes, class_labels, evaluate
from ._original import Original
from ._values import Value

_FLOATS = (onnx.TensorProto.FLOAT, onnx.TensorProto.DOUBLE, onnx.TensorProto.FLOAT16)


class _Port:
    """An input of a graph. Its first axis counts the rows."""

    def __init__(self, info: onnx.ValueInfoProto) -> None:
        tensor = info.type.tensor_type
        self.name, self.dtype = info.name, onnx.helper.tensor_dtype_to_np_dtype(tensor.elem_type)
        self.rows, *self.shape = [dim.dim_value for dim in tensor.shape.dim] or [0, 0]
        self.width = math.prod(self.shape)
        if self.width == 0:
            raise MismatchError(f"its input {self.name!r} has no fixed number of columns")

    def block(self, columns: Sequence[Any]) -> Any:
        stacked = np.column_stack([c.astype(str) if self.dtype.kind == "O" else c for c in columns])
        whole = self.dtype.kind in "iu" and stacked.dtype.kind == "f"
        return (np.rint(stacked) if whole else stacked).astype(self.dtype).reshape(-1, *self.shape)


class Graph(Original):
    """Its columns have names if each is an input of its own, or if the metadata lists them as feature_names."""

    def __init__(self, model: onnx.ModelProto) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads, options.log_severity_level = 1, 3
        self._session = onnxruntime.InferenceSession(model.SerializeToString(), options, ["CPUExecutionProvider"])
        self._graph = graph = model.graph
        constants = {tensor.name for tensor in graph.initializer}
        self._ports = [_Port(info) for info in graph.input if info.name not in constants]
        self.width = sum(port.width for port in self._ports)
        stated = next((entry.value for entry in model.metadata_props if entry.key == "feature_names"), "")
        if stated and len(names := [name.strip(" \"'") for name in stated.strip("[]").split(",")]) == self.width:
            self.names = names
        elif self.width == len(self._ports):
            self.names = [port.name for port in self._ports]
        numbers = [
            o for o in graph.output if o.type.HasField("sequence_type") or o.type.tensor_type.elem_type in _FLOATS
        ]
        if not numbers:
            raise MismatchError("it has no output of numbers")
        self._results = [output.name for output in numbers]
        self.classes = next(filter(None, (class_labels(attributes(node)) for node in graph.node)), None)
        if self.classes is None and len(numbers) == 1 and len(graph.output) == 2:  # A label, and its probabilities.
            lists = (onnx.numpy_helper.to_array(t).tolist() for t in graph.initializer if t.name == "classes")
            self.classes = next(lists, None)
        if self.classes is None and all(
            math.prod(d.dim_value for d in o.type.tensor_type.shape.dim[1:]) == 1 for o in numbers
        ):
            self.outputs = self._results if len(numbers) > 1 else None

    @classmethod
    def of(cls, model: Any) -> Graph:
        if library(model) == "onnxruntime":
            model = onnx.load(model._model_path) if model._model_path else onnx.load_from_string(model._model_bytes)
        return cls(model)

    def _split(self, columns: Sequence[Any]) -> list[tuple[_Port, Sequence[Any]]]:
        ends = np.cumsum([port.width for port in self._ports])
        return [(port, columns[end - port.width : end]) for port, end in zip(self._ports, ends, strict=True)]

    def predict(self, features: Sequence[Feature], x: Floats) -> Floats:
        size, blocks = self._ports[0].rows or len(x), []
        for start in range(0, len(x), size):  # A graph may take a fixed number of rows.
            rows = np.resize(x[start : start + size], (size, x.shape[1]))
            feed = {port.name: port.block(own) for port, own in self._split([f.read(rows) for f in features])}
            results = self._session.run(self._results, feed)
            tables = [
                [[row[c] for c in self.classes or row] for row in r] if isinstance(r, list) else r for r in results
            ]
            blocks.append(np.hstack([np.asarray(table, dtype=np.float64).reshape(size, -1) for table in tables]))
        return np.vstack(blocks)[: len(x)]

    def trace(self, x: Sequence[Value]) -> Sequence[Value]:
        ports = self._split(x)
        feed = {port.name: (np.array(own, dtype=object).reshape(1, *port.shape), port.dtype) for port, own in ports}
        return [value for result in evaluate(self._graph, feed, self._results) for value in result.flat]
