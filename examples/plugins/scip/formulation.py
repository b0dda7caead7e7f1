"""A subproblem as a SCIP model."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import quicksum

import dcl_sdk as dcl

FEASIBILITY = 1e-8
SPLIT_GAP = 1e-6
"""How far beyond a threshold the right side of a split begins, in the input's unit. It must dwarf FEASIBILITY."""
SPLIT_MARGIN = 1e-5
"""How far both sides keep from a split on an inner function of a composite, whose value cannot be moved afterwards."""

OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: quicksum(terms),
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / b,
    "pow": lambda a, b: a**b if isinstance(b, float) else pyscipopt.exp(b * pyscipopt.log(a)),
    "min": lambda a, b: (a + b - abs(a - b)) / 2,
    "max": lambda a, b: (a + b + abs(a - b)) / 2,
    "abs": abs,
    "tanh": lambda a: 1 - 2 / (pyscipopt.exp(2 * a) + 1),
    **{name: getattr(pyscipopt, name) for name in ("exp", "log", "sqrt", "sin", "cos")},
}


class Formulation:
    """SCIP's variables are u = (x - origin) / unit, so that its tolerances mean the same for all."""

    def __init__(self, subproblem: dcl.Subproblem) -> None:
        self.subproblem, v = subproblem, subproblem.variables
        self.model = pyscipopt.Model()
        self.model.hideOutput()
        self.model.setParam("numerics/feastol", FEASIBILITY)
        self.model.setParam("misc/catchctrlc", False)
        self.unit = np.where(v.integer, 1.0, v.units)
        self.origin = np.where(np.isfinite(v.lower) & ~v.integer, v.lower, 0.0)
        bounds = zip(self.scaled(v.lower), self.scaled(v.upper), v.integer, strict=True)
        self.u = [self.variable(lower, upper, "I" if integer else "C") for lower, upper, integer in bounds]
        self.x = [
            float(origin) + float(unit) * u for origin, unit, u in zip(self.origin, self.unit, self.u, strict=True)
        ]
        self.leaves: list[tuple[Any, dcl.Floats, dcl.Floats]] = []

        for c in subproblem.constraints:
            self.require(c.lower, self.expression(c.expr, self.x), c.upper)
        for s in subproblem.surrogates:
            self.require(0, (self.function(s.f, self.x[: s.inputs]) - self.x[s.output]) / self.unit[s.output], 0)
        for region in subproblem.sets:
            self.confine(region)
        objective = self.expression(subproblem.objective, self.x)
        linear = isinstance(objective, float) or objective.degree() <= 1
        self.model.setObjective(objective if linear else self.named(objective))

    def point(self) -> dcl.Floats:
        """Return SCIP's best point, moved within its tolerance into the leaves that it chose."""
        v = self.subproblem.variables
        x: dcl.Floats = self.origin + self.unit * [self.model.getVal(u) for u in self.u]
        x = np.clip(np.where(v.integer, np.round(x), x), v.lower, v.upper)
        for chosen, lower, upper in self.leaves:
            if self.model.getVal(chosen) > 0.5:
                x[: len(lower)] = np.clip(x[: len(lower)], lower, upper)
        for s in self.subproblem.surrogates:
            x[s.output] = s.f.predict(x[: s.inputs])[0]
        return x

    def scaled(self, x: dcl.Floats) -> dcl.Floats:
        """Map the leading variables, in one point or in rows of them, to SCIP's units."""
        n = x.shape[-1]
        return (x - self.origin[:n]) / self.unit[:n]

    def variable(self, lower: float = -math.inf, upper: float = math.inf, kind: str = "C") -> Any:
        lb, ub = (float(bound) if math.isfinite(bound) else None for bound in (lower, upper))
        return self.model.addVar(vtype=kind, lb=lb, ub=ub)

    def named(self, value: Any) -> Any:
        """Return a new variable that equals the value."""
        variable = self.variable()
        self.require(0, value - variable, 0)
        return variable

    def require(self, lower: float, value: Any, upper: float) -> None:
        lhs, rhs = (float(side) if math.isfinite(side) else None for side in (lower, upper))
        if lhs is not None or rhs is not None:
            self.model.addCons(pyscipopt.ExprCons(pyscipopt.Expr() + value, lhs, rhs))

    def expression(self, expr: dcl.Expr, x: list[Any]) -> Any:
        """A part that is used twice gets a variable, since PySCIPOpt would write it out twice."""
        steps, values = expr.steps(), list[Any]()
        uses = Counter(a for step in steps for a in step.args)
        for i, (op, args, value) in enumerate(steps):
            operands = [values[a] for a in args]
            if op == "var":
                values.append(x[int(value)])
            elif op == "const":
                values.append(float(value))
            elif all(isinstance(operand, float) for operand in operands):
                values.append(float(dcl.Expr(op, operands).predict([[]])[0]))
            else:
                result = OPERATIONS[op](*operands)
                values.append(self.named(result) if uses[i] > 1 and result.degree() > 1 else result)
        return values[-1]

    def function(self, f: dcl.Function, x: list[Any], outer: bool = False) -> Any:
        """x holds the leading variables or, if outer is set, the values of a composite's inner functions."""
        match f:
            case dcl.Expr():
                return self.expression(f, x)
            case dcl.Ensemble():
                z = standardised(f.scaling, x)
                return f.bias + quicksum(self.outer_tree(t, x, z) if outer else self.tree(t, z) for t in f.trees)
            case dcl.Network():
                h = standardised(f.scaling, x)
                for depth, layer in enumerate(f.layers):
                    h = [self.relu(a) for a in h] if depth else h
                    h = [dot(row, h) + float(bias) for row, bias in zip(layer.weights, layer.bias, strict=True)]
                return h[0]
            case dcl.Polynomial() | dcl.Kernel() | dcl.KernelSpread():
                return self.expression(f.expr(), x)
        values = [self.named(self.function(inner, x, outer)) for inner in f.inner]  # f is a Composite.
        return self.function(f.outer, values, outer=True)

    def relu(self, a: Any) -> Any:
        """a = positive - negative, of which at most one is not zero."""
        positive, negative = self.variable(0), self.variable(0)
        self.require(0, a - positive + negative, 0)
        self.model.addConsSOS1([positive, negative])
        return positive

    def tree(self, tree: dcl.Tree, z: list[Any]) -> Any:
        """One binary a leaf; the chosen leaf's box bounds the inputs."""
        leaves = [(self.variable(0, 1, "B"), *leaf) for leaf in self.boxes(tree, len(z))]
        self.leaves += [(chosen, lower, upper) for chosen, _, lower, upper in leaves]
        self.require(1, quicksum(chosen for chosen, *_ in leaves), 1)
        for j in set(tree.input[tree.left != 0].tolist()):
            self.require(0, self.u[j] - quicksum(float(self.scaled(low)[j]) * c for c, _, low, _ in leaves), math.inf)
            self.require(0, quicksum(float(self.scaled(high)[j]) * c for c, _, _, high in leaves) - self.u[j], math.inf)
        if tree.slopes is None:
            return quicksum(float(tree.value[node]) * chosen for chosen, node, *_ in leaves)
        value = self.variable()
        for chosen, node, *_ in leaves:
            gap = dot(tree.slopes[node], z) + float(tree.value[node]) - value
            self.model.addConsIndicator(gap <= 0, chosen)
            self.model.addConsIndicator(-gap <= 0, chosen)
        return value

    def outer_tree(self, tree: dcl.Tree, x: list[Any], z: list[Any]) -> Any:
        """One binary a node, since the values x have no known bounds. A chosen node holds x to its side."""
        value, chosen = self.variable(), [self.variable(0, 1, "B") for _ in tree.left]
        self.require(1, chosen[0], 1)
        for node, (j, left, right) in enumerate(zip(tree.input, tree.left, tree.right, strict=True)):
            if left == 0:
                gap = float(tree.value[node]) - value + (0 if tree.slopes is None else dot(tree.slopes[node], z))
                self.model.addConsIndicator(gap <= 0, chosen[node])
                self.model.addConsIndicator(-gap <= 0, chosen[node])
                continue
            threshold = float(tree.threshold[node])
            margin = SPLIT_MARGIN * max(1, abs(threshold))
            self.require(0, chosen[left] + chosen[right] - chosen[node], 0)
            self.model.addConsIndicator(x[j] <= threshold - margin, chosen[left])
            self.model.addConsIndicator(-x[j] <= -threshold - margin, chosen[right])
        return value

    def boxes(self, tree: dcl.Tree, n: int) -> Iterator[tuple[int, dcl.Floats, dcl.Floats]]:
        """Yield each leaf that the bounds allow, with its box."""
        stack = [(0, self.subproblem.variables.lower[:n], self.subproblem.variables.upper[:n])]
        while stack:
            node, lower, upper = stack.pop()
            if tree.left[node] == 0:
                yield node, lower, upper
                continue
            j, threshold = tree.input[node], tree.threshold[node]
            here = np.arange(n) == j
            beyond = max(threshold + SPLIT_GAP * self.unit[j], np.nextafter(threshold, math.inf))
            if lower[j] <= threshold:
                stack.append((tree.left[node], lower, np.where(here, min(upper[j], threshold), upper)))
            if upper[j] > threshold:
                stack.append((tree.right[node], np.where(here, np.clip(beyond, lower[j], upper[j]), lower), upper))

    def confine(self, region: dcl.Set) -> None:
        match region:
            case dcl.Box():
                for j, (lower, upper) in enumerate(self.scaled(np.array([region.lower, region.upper])).T):
                    self.require(lower, self.u[j], upper)
            case dcl.Hull():
                caps = np.ones(len(region.points)) if region.caps is None else region.caps
                shares = [self.variable(0, cap) for cap in caps]
                self.require(1, quicksum(shares), 1)
                for j, column in enumerate(self.scaled(region.points).T):
                    self.require(0, dot(column, shares) - self.u[j], 0)
            case dcl.Polyhedron():
                for row, lower, upper in zip(region.a, region.lower, region.upper, strict=True):
                    reach = float(np.abs(row) @ self.unit[: len(row)]) or 1.0
                    self.require(lower / reach, dot(row / reach, self.x), upper / reach)
            case dcl.Ellipsoid():
                self.ball(region.center, region.axes, 2)
            case dcl.Ball():
                self.ball(region.center, np.diag(region.radii), region.p)
            case dcl.Level():
                self.require(region.lower, self.function(region.f, self.x[: region.inputs]), region.upper)

    def ball(self, center: dcl.Floats, axes: dcl.Floats, p: float) -> None:
        """x = center + w @ axes, with ‖w‖ₚ <= 1."""
        w = [self.variable(-1, 1) for _ in axes]
        for j, middle in enumerate(self.scaled(center)):
            self.require(middle, self.u[j] - dot(axes[:, j] / self.unit[j], w), middle)
        if w and p < math.inf:
            self.require(-math.inf, quicksum(a * a if p == 2 else abs(a) ** p for a in w), 1)


def standardised(scaling: dcl.Scaling | None, x: list[Any]) -> list[Any]:
    if scaling is None:
        return x
    return [(a - float(c)) / float(s) for a, c, s in zip(x, scaling.center, scaling.scale, strict=True)]


def dot(coefficients: dcl.Floats, terms: list[Any]) -> Any:
    return quicksum(float(c) * term for c, term in zip(coefficients, terms, strict=False) if c != 0)
