"""The Python twin of the actor in main_test.go."""

import ctypes
import os
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

import dcl_sdk as dcl

print("a banner that an import printed")


class Actor(dcl.Learner):
    name = "actor"
    options = (dcl.Option("act", "", ""), dcl.Option("file", "", ""))

    def fit(self, request: dcl.FitRequest) -> Any:
        act, file = request.options["act"], Path(request.options["file"])
        print("about to", act)
        match act:
            case "fail":
                raise ValueError("no licence")
            case "exit":
                sys.exit(7)
            case "crash":
                ctypes.string_at(0)
            case "forget":
                return None
            case "nan":
                return [dcl.Model(1, dcl.Polynomial(np.array([np.nan]), [()]))]
            case "chatter":
                os.write(1, b"x" * (300 << 10))
            case "wait" if not file.exists():
                file.write_text("waiting")
                while not request.cancelled():
                    time.sleep(0.005)
                Path(f"{file}.cancelled").write_text("cancelled")
            case "spawn":
                file.write_text(f"{os.getpid()} {subprocess.Popen(['sleep', '3600']).pid}")
                re.match("(a+)+$", "a" * 99 + "!")  # This holds the interpreter's lock, so no other thread runs.
        return [dcl.Model(1, dcl.const(request.x.sum()), noise=os.getpid())]


class Echo(dcl.Weigher):
    name = "actor"

    def build(self, request: dcl.RegionRequest) -> list[dcl.Set]:
        return [dcl.Hull(np.hstack([request.x, request.y]), request.weights)]

    def weigh(self, request: dcl.WeighRequest) -> dcl.Floats:
        return 1 / (1 + request.distances)


dcl.serve(Actor(), Echo())
