"""The calls of the protocol, answered by components."""

import hmac
import json
import os
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import grpc

from . import _decode, _encode
from ._arrays import pack, unpack, unpack_matrix, unpack_optional
from ._columns import Column
from ._components import (
    Component,
    FitRequest,
    Learner,
    Region,
    RegionRequest,
    Solver,
    SolveRequest,
    Weigher,
    WeighRequest,
)
from ._errors import InputError
from ._pb import plugin_pb2 as pb

PROTOCOL_VERSION = 1
_LONGEST_MESSAGE = 1000  # gRPC drops a status that is much longer.


def describe(components: Sequence[Component], labels: Sequence[Mapping[str, str]] = ()) -> str:
    for component in components:
        if isinstance(component, type):
            raise TypeError(f"serve takes instances; write {component.__name__}() with the brackets")
        if not isinstance(component, Learner | Region | Solver):
            raise TypeError(f"{type(component).__name__} must derive from dcl_sdk.Learner, Region or Solver")
        if not hasattr(component, "name"):
            raise TypeError(f'{type(component).__name__} needs a name for users to type; add name = "..."')
    described = [c._describe() for c in components]
    for description, label in zip(described, labels, strict=False):
        description.update(label)
    return json.dumps({"protocol": PROTOCOL_VERSION, "components": described}, indent=2)


def summary(error: BaseException) -> str:
    """Return what the host is told of an exception."""
    return f"{type(error).__name__}: {error}"[:_LONGEST_MESSAGE].encode(errors="backslashreplace").decode()


def _status(error: BaseException) -> grpc.StatusCode:
    return grpc.StatusCode.INVALID_ARGUMENT if isinstance(error, InputError) else grpc.StatusCode.UNKNOWN


def _listed(reply: Any, method: str) -> Any:
    if not hasattr(reply, "__iter__"):
        raise TypeError(f"{method} must return a list, but returned a value of type {type(reply).__name__}")
    return reply


def _columns(columns: Sequence[pb.Column]) -> list[Column]:
    return [_decode.column(column) for column in columns]


def _fit(learner: Learner, m: pb.FitRequest, **shared: Any) -> pb.FitResponse:
    warm = _decode.model(m.warm) if m.HasField("warm") else None
    rows = unpack_matrix(m.x), unpack(m.y), unpack_optional(m.weights)
    evidence = _decode.evidence(m.evidence, len(rows[1])) if m.HasField("evidence") else None
    outcome = _decode.column(m.outcome) if m.outcome.name else None
    shared |= {"seed": m.seed, "inputs": _columns(m.inputs), "outcome": outcome, "plain": m.plain}
    shared["probes"] = unpack_matrix(m.probes) if m.probes.rows else None
    request = FitRequest(*rows, m.min_degree, m.max_degree, m.binary, warm, evidence, **shared)
    models = _listed(learner.fit(request), "fit")
    return pb.FitResponse(models=[_encode.model(_arranged(model, request)) for model in models])


def _arranged(model: Any, request: FitRequest) -> Any:
    """Let a mean that `estimators.convert` made find its columns by name."""
    by_name = getattr(getattr(model, "mean", None), "_by_name", None)
    return model if by_name is None else replace(model, mean=by_name(request))


def _build(region: Region, m: pb.BuildRequest, **shared: Any) -> pb.BuildResponse:
    rows = unpack_matrix(m.x), unpack_matrix(m.y)
    shared |= {"seed": m.seed, "inputs": _columns(m.inputs), "outcomes": _columns(m.outcomes), "plain": m.plain}
    sets = region.build(RegionRequest(*rows, unpack(m.center), unpack_optional(m.weights), **shared))
    return pb.BuildResponse(sets=[_encode.region_set(s) for s in _listed(sets, "build")])


def _weigh(region: Weigher, m: pb.WeighRequest, **shared: Any) -> pb.WeighResponse:
    request = WeighRequest(unpack(m.distances), unpack_matrix(m.x), unpack(m.center), _columns(m.inputs), **shared)
    return pb.WeighResponse(weights=pack(region.weigh(request)))


def _solve(solver: Solver, m: pb.SolveRequest, **shared: Any) -> pb.SolveResponse:
    task = _decode.subproblem(m.subproblem) if m.HasField("subproblem") else _decode.program(m.program)
    request = SolveRequest(task, m.time_limit or None, m.gap, m.nearby, seed=m.seed, **shared)
    return _encode.solution(solver.solve(request))


class Service:
    """If there is a token, only callers that know it are answered.

    Labels, if given, hold for each component a name, and perhaps a version, in place of its own.
    """

    def __init__(self, components: Sequence[Component], token: str, labels: Sequence[Mapping[str, str]] = ()) -> None:
        self._description = describe(components, labels)
        names = [label["name"] for label in labels] or [c.name for c in components]
        self._components = list(zip(names, components, strict=True))
        self._token = token
        self._turn = threading.Lock()

    def listen(self, folder: str) -> tuple[grpc.Server, ThreadPoolExecutor, str, str]:
        """Return a server that is yet to be started, its threads, and its network and address."""
        threads = ThreadPoolExecutor(max_workers=4096)  # Each open stream holds one, and they are made only as needed.
        unlimited = [("grpc.max_receive_message_length", -1), ("grpc.max_send_message_length", -1)]
        server = grpc.server(threads, handlers=[self.handler()], options=unlimited)
        if os.name == "nt":
            return server, threads, "tcp", f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
        path = os.path.join(folder, "plugin")
        server.add_insecure_port(f"unix:{path}")
        return server, threads, "unix", path

    def handler(self) -> grpc.GenericRpcHandler:
        methods: dict[str, Any] = {
            "Describe": grpc.unary_unary_rpc_method_handler(self._describe),
            "Fit": self._stream(Learner, pb.FitRequest, _fit),
            "Build": self._stream(Region, pb.BuildRequest, _build),
            "Weigh": self._stream(Weigher, pb.WeighRequest, _weigh),
            "Solve": self._stream(Solver, pb.SolveRequest, _solve),
        }
        return grpc.method_handlers_generic_handler("dcl.v1.PluginService", methods)

    def _admit(self, context: grpc.ServicerContext) -> None:
        given = str(dict(context.invocation_metadata()).get("dcl-token", ""))
        if self._token and not hmac.compare_digest(given.encode(), self._token.encode()):
            context.abort(grpc.StatusCode.PERMISSION_DENIED, "the call does not come from the host of this plugin")

    def _describe(self, request: bytes, context: grpc.ServicerContext) -> bytes:
        self._admit(context)
        return pb.DescribeResponse(json=self._description).SerializeToString()

    def _stream(self, kind: type[Component], message: Any, method: Callable[..., Any]) -> Any:
        def answer_each(requests: Iterator[Any], context: grpc.ServicerContext) -> Iterator[bytes]:
            self._admit(context)
            for request in requests:
                try:
                    reply = self._answer(kind, method, request, lambda: not context.is_active())
                except BaseException as error:  # Even sys.exit would only end this thread, and leave the host waiting.
                    self._failed(error)
                    context.abort(_status(error), summary(error))
                yield reply

        return grpc.stream_stream_rpc_method_handler(answer_each, request_deserializer=message.FromString)

    def _answer(
        self, kind: type[Component], method: Callable[..., Any], request: Any, cancelled: Callable[[], bool]
    ) -> bytes:
        component = next((c for name, c in self._components if isinstance(c, kind) and name == request.name), None)
        if component is None:
            raise LookupError(f"no {kind._kind} named {request.name!r} takes this call")
        if component.unavailable:
            raise RuntimeError(component.unavailable)

        def work() -> bytes:
            if cancelled():
                return b""
            reply = method(component, request, options=component.resolve(request.options), cancelled=cancelled)
            return bytes(reply.SerializeToString())

        return work() if component.concurrent else self._in_turn(component, work)

    def _in_turn(self, component: Component, work: Callable[[], bytes]) -> bytes:
        with self._turn:
            return work()

    def _failed(self, error: BaseException) -> None:
        traceback.print_exception(error)
