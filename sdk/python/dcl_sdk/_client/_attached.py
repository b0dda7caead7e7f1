"""The components of one call, served to the host from this process."""

import contextlib
import itertools
import re
import threading
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Future
from typing import Any, NamedTuple

from .._components import Component, Learner, Region, Solver
from .._errors import InputError
from .._service import Service, describe, summary
from ._errors import each_warning_once
from ._fingerprint import fingerprint

# The keys whose values name components, and the kind that each takes.
ROLES: dict[str, type[Component]] = {"learner": Learner, "auditor": Learner, "region": Region, "solver": Solver}
ROLES |= {f"{role}s": kind for role, kind in ROLES.items()}

# A component's calls take turns even if several threads solve with it. The keys are identities.
_turns: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()
_setting_up = threading.Lock()
# The fingerprint that a component had before a comparison, by the one that it had after it.
_used: dict[str, str] = {}


class Attached:
    """Gives each object a name that nothing else in the call has.

    With fingerprints, a component's version changes with its code and its attributes.
    """

    def __init__(self, taken: Iterable[str], fingerprints: bool = False) -> None:
        self._taken, self._fingerprints = set(taken), fingerprints
        self._named: list[_Named] = []

    def __bool__(self) -> bool:
        return bool(self._named)

    def name(self, given: Any, role: str) -> str:
        """Return the name by which the host will know a component or an estimator."""
        known = next((n for n in self._named if n.given is given), None)
        component = known.component if known else _component(given, role)
        if not isinstance(component, ROLES[role]):
            raise InputError(f"{role}: {type(given).__name__} is a {component._kind}; give a {ROLES[role]._kind}")
        if known:
            return known.name
        build = fingerprint(component) if self._fingerprints else ""
        build = _used.get(build, build)
        stem = re.sub(r"[^a-z0-9_]+", "-", component.name.lower()).strip("-_") or component._kind
        names = itertools.chain([stem], (f"{stem}-{count}" for count in itertools.count(2)))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        self._named.append(_Named(given, component, name, build))
        return name

    def server(self, token: str, post: Callable[[Callable[[], None]], None]) -> "Server":
        labels = [
            {"name": n.name, "version": f"{n.component.version} build {n.build}" if n.build else n.component.version}
            for n in self._named
        ]
        return Server([n.component for n in self._named], token, labels, post)

    def note_changes(self) -> None:
        """Let a component count as the same after it has been used, whatever it has cached."""
        _used.update((fingerprint(n.component), n.build) for n in self._named if n.build)


class _Named(NamedTuple):
    given: Any
    component: Component
    name: str
    build: str


def _component(given: Any, role: str) -> Component:
    if isinstance(given, type):
        raise InputError(f"{role}: {given.__name__} is a class; write {given.__name__}() with the brackets")
    if not isinstance(given, Component):
        if ROLES[role] is not Learner or not hasattr(given, "fit"):
            wanted = f"a name or a dcl_sdk.{ROLES[role].__name__}"
            if ROLES[role] is Learner:
                wanted += ", an estimator with fit and predict, or Pretrained(model)"
            raise InputError(f"{role} cannot be a value of type {type(given).__name__}; give {wanted}")
        from ..estimators import as_learner

        try:
            given = as_learner(given)
        except TypeError as error:
            raise InputError(f"{role}: {error}") from None
    if not hasattr(given, "name"):
        vars(given)["name"] = type(given).__name__.lower()
    try:
        describe([given])
    except TypeError as error:
        raise InputError(f"{role}: {error}") from None
    component: Component = given
    return component


class Server(Service):
    """Posts each call that takes turns to the thread that waits for the host.

    An interrupt, a debugger and a notebook's output then work in a component as in any other code.
    """

    def __init__(
        self,
        components: Sequence[Component],
        token: str,
        labels: Sequence[Mapping[str, str]],
        post: Callable[[Callable[[], None]], None],
    ) -> None:
        super().__init__(components, token, labels)
        self._post = post
        with _setting_up:
            self._locks = {id(c): _turns.setdefault(id(c), threading.RLock()) for c in components}
        self._guard = threading.Lock()
        self._waiting: set[Future[bytes]] | None = set()
        self._stops = contextlib.ExitStack()
        self._warned: set[str] = set()
        self._pollers: list[threading.Thread] = []
        self.failures: dict[str, BaseException] = {}
        """The first exception with each message."""

    def start(self, folder: str) -> dict[str, str]:
        """Listen in the folder, and return the address."""
        server, threads, network, address = self.listen(folder)
        self._stops.callback(threads.shutdown)
        with _setting_up:
            before = set(threading.enumerate())
            self._stops.callback(lambda: server.stop(None).wait())
            server.start()
            # gRPC tells of the end just before its thread ends, and offers no way to join it.
            self._pollers = [t for t in set(threading.enumerate()) - before if t.name.endswith("(_serve)")]
        return {"network": network, "address": address}

    def stop(self) -> None:
        """Drop the calls that wait, and return when every thread has ended."""
        with self._guard:
            waiting, self._waiting = self._waiting or set(), None
        for reply in waiting:
            reply.cancel()
        self._stops.close()
        for poller in self._pollers:
            poller.join()

    def _in_turn(self, component: Component, work: Callable[[], bytes]) -> bytes:
        reply: Future[bytes] = Future()

        def answer() -> None:
            try:
                with self._locks[id(component)], each_warning_once(self._warned):
                    reply.set_result(work())
            except (Exception, SystemExit) as error:  # An interrupt goes on, and ends the call.
                reply.set_exception(error)

        with self._guard:
            if self._waiting is None:
                raise CancelledError
            self._waiting.add(reply)
        self._post(answer)
        try:
            return reply.result()
        finally:
            with self._guard:
                if self._waiting is not None:
                    self._waiting.discard(reply)

    def _failed(self, error: BaseException) -> None:
        # The frames of the SDK above the component's own would only hide them.
        frames = error.__traceback__
        while frames is not None and _is_plumbing(frames.tb_frame.f_globals.get("__name__", "")):
            frames = frames.tb_next
        self.failures.setdefault(summary(error), error.with_traceback(frames or error.__traceback__))


def _is_plumbing(module: str) -> bool:
    return module in (__name__, Service.__module__) or module.startswith("concurrent.futures")
