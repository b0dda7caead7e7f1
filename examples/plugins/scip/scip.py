"""A solver on PySCIPOpt that proves global optimality, also for polynomials and ellipsoids.

It asks for the subproblem's structure and formulates all of it afresh, so it
shares nothing with the stock solvers and can check them.
"""

import threading

import pyscipopt
from formulation import Formulation

import dcl_sdk as dcl


class Scip(dcl.Solver):
    name = "scip"
    version = pyscipopt.__version__
    summary = "SCIP's spatial branch and bound, for global optima"
    features = ("integer", "nonlinear")
    structured = True
    forms = ("composite", "kernel_shapes")
    options = (dcl.Option("gap", 1e-6, "the relative gap that counts as optimal", min=0, max=1),)

    def solve(self, request: dcl.SolveRequest) -> dcl.Solution:
        formulation = Formulation(request.subproblem)
        model = formulation.model
        model.setParam("limits/gap", request.options["gap"])
        model.setParam("randomization/randomseedshift", request.seed % 2**30)
        if request.time_limit is not None:
            model.setParam("limits/time", request.time_limit)
        rows, columns = model.getNConss(), model.getNVars()
        optimize(model, request)

        status = model.getStatus()
        if status == "infeasible":
            return dcl.Solution("infeasible")
        if status == "unbounded" or (status == "inforunbd" and model.getNSols() > 0):
            return dcl.Solution("unbounded")
        if model.getNSols() == 0:
            return dcl.Solution("not-found" if status == "inforunbd" else "limit")
        # This is the value that SCIP's proof is about. The host compares it with the point's own.
        x, objective = formulation.point(), model.getObjVal()
        return dcl.Solution("optimal" if status in ("optimal", "gaplimit") else "limit", x, objective, rows, columns)


def optimize(model: pyscipopt.Model, request: dcl.SolveRequest) -> None:
    """Solve, but stop when the host no longer waits."""
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            if request.cancelled():
                model.interruptSolve()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        model.optimizeNogil()
    finally:
        done.set()
        watcher.join()


if __name__ == "__main__":
    dcl.serve(Scip())
