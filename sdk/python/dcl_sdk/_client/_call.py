"""One command of the host, from keywords to its reply.

A mirror of a command takes a few lines:

    with Call("suggest", keywords) as call:
        problem = stated(call, source)
        return call.run(*arguments(problem)).json()
"""

from __future__ import annotations

import contextlib
import datetime
import difflib
import json
import math
import os
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import InputError
from ._attached import ROLES, Attached, Server
from ._errors import RunError, warn
from ._frame import IN_MEMORY, Frame, is_frame
from ._process import Process

_BAD_INPUT, _NO_ANSWER = 2, 3
# These decide what the host prints, which is this package's business.
_NOT_FOR_USERS = {"json", "help", "version", "quiet"}
# What the host calls a frame of points.
_POINTS = "the points in memory"
_UNKNOWN_KEY = re.compile(r'\b([\w-]+): unknown key "\1"; (?:did you mean "(.*)"\?|choose from (.*))$')


@dataclass
class Reply:
    """What a command wrote. The words are the same result, as a person reads it."""

    output: str
    words: str
    answered: bool

    def json(self) -> Any:
        return json.loads(self.output or "null")


class Call:
    """Starts a host, and sorts the keywords into its flags and the rest. Leaving the context ends all that it began."""

    def __init__(self, command: str, keywords: Mapping[str, Any]) -> None:
        self._command = command
        self._keywords = {dashed(key): value for key, value in keywords.items() if value is not None}
        self._quiet = self._keywords.pop("quiet", True)
        self._server: Server | None = None
        self._places: dict[str, Callable[[int], str]] = {}
        self.request: dict[str, Any] = {"problems": {}}
        self.frames: list[Frame] = []
        self.points: Frame | None = None
        self.titles: dict[str, str] = {}
        """What messages call each file that was written for the host."""
        self.reply: Reply | None = None
        """It is set even if the command fails."""

    def __enter__(self) -> Call:
        with contextlib.ExitStack() as cleanup:
            # The host goes first, so that it takes the calls under way as interrupted and not as failed.
            cleanup.callback(self._stop_serving)
            self._host = Process()
            cleanup.callback(self._host.close)
            self.folder, self.offer = self._host.greet()
            self.attached = Attached([*self.offer["reserved"], *_names_in(self._keywords)], self._command == "bench")
            self._types = self.flag_types(self._command)
            self.known = set(self._types) | {"quiet"}
            self.flags = {key: value for key, value in self._keywords.items() if key in self._types}
            self.rest = {key: value for key, value in self._keywords.items() if key not in self._types}
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _stop_serving(self) -> None:
        if self._server is not None:
            self._server.stop()
            self.attached.note_changes()

    def flag_types(self, command: str) -> dict[str, str]:
        if command not in self.offer["flags"]:
            raise RunError(f"this dcl-host has no command {command!r}; install it and this package from one wheel")
        return {name: kind for name, kind in self.offer["flags"][command].items() if name not in _NOT_FOR_USERS}

    def plain(self, value: Any, key: str) -> Any:
        """Return a value as JSON can hold it. Under the key of a role, an object becomes the name of a component."""
        match value:
            case None | bool() | str():
                return value
            case np.generic():
                return self.plain(value.item(), key)
            case int() | float():
                return str(value) if not math.isfinite(value) else int(value) if value == int(value) else value
            case datetime.timedelta():
                return f"{value.total_seconds():f}"
            case os.PathLike():
                return os.fsdecode(value)
            case Mapping():
                return {str(name): self.plain(item, str(name)) for name, item in value.items()}
            case set() | frozenset():  # Their own order changes from process to process.
                return sorted((self.plain(item, key) for item in value), key=str)
            case Iterable() if not hasattr(value, "fit") and not is_frame(value):
                return [self.plain(item, key) for item in value]
        if key in ROLES:
            return self.attached.name(value, key)
        raise InputError(f"{_keyword(key)} cannot hold a value of type {type(value).__name__}; give text or a number")

    def document(self, path: str, keywords: Mapping[str, Any], extends: bool) -> dict[str, Any]:
        """Return a problem or a suite as it travels. Each value gets a line, by which messages are traced to it."""
        lines = [("{", path if extends else "")]
        for number, (key, value) in enumerate(keywords.items(), 1):
            plain, comma = self.plain(value, key), "," * (number < len(keywords))
            if isinstance(plain, list) and plain:
                lines.append((f"{json.dumps(key)}: [", _keyword(key)))
                for i, item in enumerate(plain):
                    lines.append((json.dumps(item) + ("," if i + 1 < len(plain) else "]" + comma), f"{key}[{i}]"))
            else:
                lines.append((f"{json.dumps(key)}: {json.dumps(plain)}{comma}", _keyword(key)))
        lines.append(("}", lines[0][1]))
        self._places[path] = lambda n: lines[n - 1][1] if n <= len(lines) else f"{path}:{n - len(lines)}"
        return {"path": path, "keywords": "\n".join(text for text, _ in lines), "extends": extends}

    def refuse(self, keywords: Iterable[str], cure: str) -> None:
        """Raise if any keyword is left that nothing takes."""
        for key in keywords:
            raise InputError(self._unknown(key, []) or f"nothing here takes the keyword {_keyword(key)!r}; {cure}")

    def _unknown(self, key: str, more: list[str]) -> str:
        near = difflib.get_close_matches(key, sorted(self.known.union(more) - {key}), n=1, cutoff=0.7)
        return f"there is no keyword {_keyword(key)!r}; did you mean {_keyword(near[0])!r}?" if near else ""

    def reword(self, message: str, of_rows: bool = False) -> str:
        """Put keywords and index labels in place of the lines that the user has never seen."""
        if self.points and _POINTS in message:
            return self.points.reword(message.replace(_POINTS, IN_MEMORY)).replace("the DataFrame", "the points")
        if len(self.frames) == 1 and (of_rows or self.frames[0].mentioned_in(message)):
            message = self.frames[0].reword(message)
        for path, title in self.titles.items():
            message = message.replace(path, title)
        for path, place in self._places.items():
            pieces = re.split(rf"{re.escape(path)}:(\d+)(: )?", message)
            message = pieces[0]
            for line, colon, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
                message += (place(int(line)) + (colon or "") if place(int(line)) else "") + after
        return message

    def _arguments(self) -> Iterator[str]:
        for name, value in self.flags.items():
            plain = self.plain(value, name)
            if self._types[name] != "stringArray":
                if isinstance(plain, list | dict):
                    raise InputError(f"{_keyword(name)} takes one value, and not a {type(value).__name__}")
                plain = [plain]
            elif isinstance(plain, dict):
                plain = list(_assignments(plain))
            for item in plain if isinstance(plain, list) else [plain]:
                yield f"--{name}={_text(item)}"

    def run(self, *positional: str) -> Reply:
        """Run the command, and answer its calls until it ends."""
        args = [*self._command.split(), *self._arguments(), "--json"]
        if "quiet" in self.offer["flags"][self._command]:
            args.append(f"--quiet={_text(bool(self._quiet))}")
        self._host.send({**self.request, "args": [*args, "--", *positional], "serves": bool(self.attached)})
        self.request.clear()  # It may hold a large table.
        kind, content = self._host.receive()
        while kind != "done":
            self._handle(kind, content)
            kind, content = self._host.receive()
        self.reply = Reply(content["output"], content["words"], content["code"] == 0)
        failures = dict(self._server.failures) if self._server else {}
        if content["code"] not in (0, _NO_ANSWER):
            causes = [error for said, error in failures.items() if said in content["message"]] or [*failures.values()]
            raise self._error(content["code"], self.reword(content["message"])) from next(iter(causes), None)
        # A comparison goes on after a failed run. Messages may differ by a number, so each place is told once.
        for error in {"".join(traceback.format_tb(e.__traceback__)): e for e in failures.values()}.values():
            warn("a component failed:\n" + "".join(traceback.format_exception(error)).rstrip())
        return self.reply

    def _handle(self, kind: str, content: Any) -> None:
        if kind == "listen":
            self._server = self.attached.server(content["token"], self._host.post)
            self._host.send(self._server.start(content["folder"]))
        elif kind == "log" and content.startswith("warning: "):
            warn(self.reword(content.removeprefix("warning: ").rstrip()))
        elif kind == "stderr" or not self._quiet:
            print(content, end="", file=sys.stderr, flush=True)

    def _error(self, code: int, message: str) -> Exception:
        if code != _BAD_INPUT:
            return RunError(message)
        # The host has compared the keyword with a file's keys, but not with the flags.
        if found := _UNKNOWN_KEY.search(message.replace("_", "-")):
            key, listed = found[1], (found[2] or found[3]).split(", ")
            message = self._unknown(key, listed) or f"there is no keyword {_keyword(key)!r}; the keywords are " + (
                ", ".join(map(_keyword, [*listed, *sorted(self.known.difference(listed))]))
            )
        return InputError(message)


def dashed(keyword: str) -> str:
    """Spell a keyword as the host does. A last underscore sets it apart from a word of Python, as in global_."""
    return keyword.removesuffix("_").replace("_", "-")


def _keyword(key: str) -> str:
    return key.replace("-", "_")


def _text(value: Any) -> str:
    return json.dumps(value) if isinstance(value, bool) else str(value)


def _assignments(options: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in options.items():
        if isinstance(value, dict):
            yield from _assignments(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}={_text(value)}"


def _names_in(value: Any, role: bool = False) -> Iterator[str]:
    """Yield the components that are asked for by name."""
    if isinstance(value, str) and role:
        yield value
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from _names_in(item, key in ROLES)
    elif isinstance(value, list | tuple | set):
        for item in value:
            yield from _names_in(item, role)
