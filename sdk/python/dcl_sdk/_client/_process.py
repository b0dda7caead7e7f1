"""The host's process, and the lines of JSON that pass between it and this one.

The host's side is the Go package cmd/dcl-host/internal/caller, which describes the messages.
"""

import contextlib
import json
import os
import queue
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from ._errors import RunError

_VERSION = 1
_EXECUTABLE = "dcl-host.exe" if os.name == "nt" else "dcl-host"
# Seconds. A wait without an end cannot be interrupted on Windows, or by another thread.
_POLL = 0.1
# Seconds that a host has to save its run and leave, before it is killed.
_PATIENCE = 30


def find_host() -> str:
    """Return the host that DCL_HOST names, or else the one from this package's wheel, or else one on the path."""
    from importlib import metadata

    if named := os.environ.get("DCL_HOST"):
        return os.path.abspath(named)
    site = Path(__file__).parents[2]
    listed = [file for wheel in metadata.distributions(name="dcl-sdk", path=[str(site)]) for file in wheel.files or ()]
    for file in listed:
        if file.name == _EXECUTABLE:
            # The second place is where pip's --target puts it, without correcting the list.
            for path in (Path(str(file.locate())), site / "bin" / _EXECUTABLE):
                if path.is_file():
                    return os.path.normpath(path)
    if found := shutil.which(_EXECUTABLE):
        return found
    raise RunError(
        "this install of dcl-sdk has no dcl-host, and there is none on the path; "
        "install the wheel that `make wheel` builds, or set DCL_HOST to the executable"
    )


class Process:
    """A host that runs one command. It leaves when `close` is called, or when this process dies."""

    def __init__(self) -> None:
        self._path = find_host()
        self._events: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._stderr: list[str] = []
        self._readers: list[threading.Thread] = []
        self._folder: str | None = None
        # Ctrl-C must reach only Python, which decides what it ends.
        apart: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            apart = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        try:
            pipe = subprocess.PIPE
            self._child = subprocess.Popen([self._path, "__serve-caller"], -1, None, pipe, pipe, pipe, **apart)
        except OSError as error:
            raise RunError(f"cannot start {self._path}: {error.strerror}; set DCL_HOST to a dcl-host") from None

    def greet(self) -> tuple[Path, dict[str, Any]]:
        """Return the scratch folder, which goes with the host, and what the host offers."""
        for read, stream in ((self._read_messages, self._child.stdout), (self._read_stderr, self._child.stderr)):
            reader = threading.Thread(target=read, args=(stream,), name="dcl-host", daemon=True)
            reader.start()
            self._readers.append(reader)
        kind, content = self.receive()
        while kind == "stderr":
            kind, content = self.receive()
        if kind == "done":
            raise RunError(content["message"])
        if kind != "hello" or content["version"] != _VERSION:
            raise RunError(f"{self._path} is of another version than this package; install both from one wheel")
        self._folder = content["folder"]
        return Path(content["folder"]), content["offer"]

    def _read_messages(self, stream: IO[bytes]) -> None:
        with contextlib.suppress(ValueError, AttributeError):  # Then it is no host, or it died in mid-line.
            for line in stream:
                self._events.put(json.loads(line).popitem())
        self._events.put(("gone", None))

    def _read_stderr(self, stream: IO[bytes]) -> None:
        for line in stream:
            self._stderr.append(line.decode(errors="replace"))
            self._events.put(("stderr", self._stderr[-1]))

    def send(self, message: Any) -> None:
        assert self._child.stdin is not None
        with contextlib.suppress(OSError):  # The next event says what became of the host.
            self._child.stdin.write(json.dumps(message).encode() + b"\n")
            self._child.stdin.flush()

    def post(self, work: Callable[[], None]) -> None:
        """Have the thread that calls `receive` do some work."""
        self._events.put(("work", work))

    def receive(self) -> tuple[str, Any]:
        """Return the kind and the content of the next message, and do posted work until it comes."""
        while True:
            try:
                kind, content = self._events.get(timeout=_POLL)
            except queue.Empty:
                continue
            if kind == "gone":
                raise self._death()
            if kind != "work":
                return kind, content
            content()

    def _death(self) -> RunError:
        self.close()
        said = "".join(self._stderr[:20]).strip()
        if self._folder is None:
            return RunError(
                f"{self._path} is not a dcl-host that Python can call; install a newer one. It said: {said}"
            )
        return RunError(f"dcl-host died with status {self._child.returncode}\n{said}".strip())

    def close(self) -> None:
        """Interrupt the command if it still runs, and wait until the host is gone."""
        child = self._child
        assert child.stdin is not None
        try:
            if not child.stdin.closed:
                self.send("stop")  # Closing would not do, if a component has forked.
            with contextlib.suppress(OSError):
                child.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(_PATIENCE)
        finally:
            child.kill()
            child.wait()
            for reader in self._readers:
                reader.join()
            for stream in (child.stdout, child.stderr):
                assert stream is not None
                stream.close()
            if self._folder is not None:
                shutil.rmtree(self._folder, ignore_errors=True)  # A host that was killed has left it.
