"""The life of a plugin's process."""

import faulthandler
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn, TextIO

from ._components import Component
from ._service import PROTOCOL_VERSION, Service, describe


def serve(*components: Component) -> NoReturn:
    """Make this program a plugin that offers the components.

    Started by a host, it answers calls until the host closes or dies. Whatever
    the components print goes to standard error, and an exception becomes the
    error of its call. Started with the argument "describe", it prints the
    components as JSON. Started otherwise, it says how plugins are used.
    """
    stdout, description = _divert_stdout(), describe(components)
    if sys.argv[1:][-1:] == ["describe"]:
        print(description, file=stdout, flush=True)
        sys.exit(0)
    if os.environ.get("DCL_PLUGIN_COOKIE") != "constraint-learning":
        _explain(components)
        sys.exit(2)

    faulthandler.enable(all_threads=False)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The host decides what Ctrl-C ends.
    if sys.platform != "win32":
        signal.signal(signal.SIGHUP, signal.SIG_IGN)  # The host still needs its plugins to save the run.
    service = Service(components, os.environ.get("DCL_PLUGIN_TOKEN", ""))
    server, _, network, address = service.listen("" if os.name == "nt" else os.environ["PLUGIN_UNIX_SOCKET_DIR"])
    server.start()
    print(f"1|{PROTOCOL_VERSION}|{network}|{address}|grpc", file=stdout, flush=True)
    while os.read(0, 4096):  # The host holds the other end, which closes however the host ends.
        pass
    sys.stderr.flush()
    os._exit(0)  # An orderly exit would wait for calls that nobody is waiting for.


def _divert_stdout() -> TextIO:
    """Send descriptor 1 to standard error, for native code too, and return the real standard output."""
    real = os.fdopen(os.dup(1), "w", newline="\n")
    os.dup2(2, 1)
    sys.stdout.flush()
    sys.stdout = sys.stderr
    return real


def _explain(components: Sequence[Component]) -> None:
    path = os.environ.get("DCL_PLUGIN_EXECUTABLE", sys.argv[0])
    name, folder = os.path.basename(path), os.path.dirname(path) or "."
    print(f"{name} is a plugin, which dcl-host starts when it needs it. To use it:\n")
    if not name.startswith("dcl-plugin-"):
        script, path = path, os.path.join(folder, "dcl-plugin-NAME")
        print(f"  python -m dcl_sdk {script} {path}")
    for component in components:
        print(f"  dcl-host --plugin-dir {folder} --{component._kind} {component.name}")
    print(f"\nTo test it:    dcl-host plugins check {path}\nTo see inside: {path} describe")
