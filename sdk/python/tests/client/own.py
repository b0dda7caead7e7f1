"""Components such as a notebook would define."""

import threading

import numpy as np

import dcl_sdk as dcl


class Plane(dcl.Learner):
    name = "plane"
    options = (dcl.Option("shift", 0.0, "added to each prediction"),)

    def __init__(self, name="plane"):
        self.name, self.requests, self.threads = name, [], set()

    def fit(self, request):
        self.requests.append(request)
        self.threads.add(threading.current_thread())
        ones = np.ones((len(request.y), 1))
        coefficients = np.linalg.lstsq(np.hstack([ones, request.x]), request.y + request.options["shift"])[0]
        return [dcl.Model(1, dcl.Polynomial(coefficients, [(), *((j,) for j in range(request.x.shape[1]))]))]


class Broken(dcl.Learner):
    def fit(self, request):
        return self.look_up_licence()

    def look_up_licence(self):
        raise KeyError("no licence")
