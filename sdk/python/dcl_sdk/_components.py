"""The three kinds of component, and what they are asked."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar, Literal

import numpy as np

from ._arrays import Floats, Ints
from ._columns import Column
from ._models import Model
from ._sets import Set
from ._subproblem import Program, Subproblem


@dataclass(frozen=True)
class Option:
    """A setting that users give as --option KIND.NAME=VALUE. Its type is that of its default.

    Attributes:
        name: What users type after KIND and the dot.
        default: The value if users give none.
        help: One line for `dcl-host plugins`.
        min: The least number allowed, or None.
        max: The greatest number allowed, or None.
        choices: If not empty, the values that a string may take.
        file: Whether the value names a file. A problem file gives it relative to itself.
        runs_code: Whether a value can run code, as a pickle can. The host then takes none from a problem file or a
            saved run.
    """

    name: str
    default: bool | int | float | str
    help: str
    min: float | None = None
    max: float | None = None
    choices: Sequence[str] = ()
    file: bool = False
    runs_code: bool = False

    def _describe(self) -> dict[str, Any]:
        names = {bool: "bool", int: "int", float: "float", str: "string"}
        kind = next((name for cls, name in names.items() if isinstance(self.default, cls)), None)
        if kind is None:
            raise TypeError(f"the default of option {self.name!r} must be a bool, an int, a float or a str")
        default = str(self.default).lower() if kind == "bool" else str(self.default)
        bounds = {side: str(bound) for side, bound in (("min", self.min), ("max", self.max)) if bound is not None}
        choices = {"choices": list(self.choices)} if self.choices else {}
        flags = {name: True for name in ("file", "runs_code") if getattr(self, name)}
        return {"name": self.name, "type": kind, "default": default, **bounds, **choices, **flags, "help": self.help}

    def _parse(self, text: str) -> bool | int | float | str:
        if isinstance(self.default, bool):
            return text.lower() in ("1", "t", "true")
        return type(self.default)(text)


@dataclass(frozen=True)
class Degree:
    """What a learner's degree of complexity means, and which degrees are searched when the user does not say.

    Attributes:
        meaning: A few words for users, such as "the depth of the tree".
        min: The least degree searched.
        max: The greatest degree searched.
    """

    meaning: str
    min: int
    max: int


@dataclass(eq=False, kw_only=True)
class _Request:
    """What every request holds.

    Attributes:
        options: A checked value, of the option's type, for every option of the component.
        seed: The only source of randomness that a component may use. It has 64 bits.
        cancelled: Whether the host has stopped waiting. Ask now and then during long work, and return anything if
            so.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0
    cancelled: Callable[[], bool] = lambda: False

    def __init_subclass__(cls) -> None:
        """Add these attributes to a request's own, since help() does not show a base class's text."""
        if cls.__doc__ and _Request.__doc__:
            cls.__doc__ = cls.__doc__.rstrip() + _Request.__doc__.partition("Attributes:")[2]


@dataclass(eq=False)
class Evidence:
    """What is known of the rows beyond y. Each array is None, or has one item for each row.

    Attributes:
        counts: How many replicates each y is the mean of. For a binary outcome, y is then the share of passes.
        scatter: Each row's sum of squared deviations of its replicates from their mean.
        groups: Rows with the same number share an error.
        censored: -1 if the measurement was at most y, 1 if it was at least y, and otherwise 0.
    """

    counts: Ints | None = None
    scatter: Floats | None = None
    groups: Ints | None = None
    censored: Ints | None = None


@dataclass(eq=False)
class FitRequest(_Request):
    """The rows that a learner fits, in the user's units or as `Learner.any_scale` says.

    A categorical input is one 0/1 column per category.

    Attributes:
        x: One row for each observation, and one column for each input.
        y: The outcome of each row.
        weights: Relative and not negative; None means equal. A row of weight zero must have no influence.
        min_degree: The least degree asked for.
        max_degree: The greatest degree asked for.
        binary: Whether y holds only 0 and 1, or shares of passes if the evidence has counts. The model then
            predicts the probability of a 1, and the host clips it; but see `Model.probit`.
        warm: This learner's model of the same outcome on nearby rows, where a search may start.
        evidence: None unless the learner sets `evidence`, and always None under the paper preset. It may also be
            None for plain rows, in a fit that only ranks sizes and degrees.
        inputs: The name, type and scale of each column of x. A request that does not come from a run may leave it
            empty.
        outcome: The same for y.
        plain: Whether to take every input as a plain number, whatever its type. The paper preset sets it.
        probes: Points for `Copy.values`, which must not change the models. The host asks for its answer in this
            way.
    """

    x: Floats
    y: Floats
    weights: Floats | None = None
    min_degree: int = 1
    max_degree: int = 1
    binary: bool = False
    warm: Model | None = None
    evidence: Evidence | None = None
    inputs: Sequence[Column] = ()
    outcome: Column | None = None
    plain: bool = False
    probes: Floats | None = None

    @property
    def degrees(self) -> range:
        """The degrees asked for."""
        return range(self.min_degree, self.max_degree + 1)


@dataclass(eq=False)
class RegionRequest(_Request):
    """The inputs and outcomes of the local rows, nearest first, and the current iterate.

    Attributes:
        x: The inputs, with one row for each observation.
        y: The outcomes of those rows, with one column for each.
        center: The iterate.
        weights: The region's own, if it is a Weigher.
        inputs: The name, type and scale of each column of x. A request that does not come from a run may leave it
            empty.
        outcomes: The same for y.
        plain: As in `FitRequest`.
    """

    x: Floats
    y: Floats
    center: Floats
    weights: Floats | None = None
    inputs: Sequence[Column] = ()
    outcomes: Sequence[Column] = ()
    plain: bool = False


@dataclass(eq=False)
class WeighRequest(_Request):
    """The distances from the iterate to the rows of a neighbourhood, in rising order.

    Attributes:
        distances: One for each row.
        x: The inputs of those rows.
        center: The iterate.
        inputs: As in `RegionRequest`.
    """

    distances: Floats
    x: Floats = field(default_factory=lambda: np.empty((0, 0)))
    center: Floats = field(default_factory=lambda: np.empty(0))
    inputs: Sequence[Column] = ()


@dataclass(eq=False)
class SolveRequest(_Request):
    """What to minimise: a subproblem if the solver is structured, and otherwise a program.

    Attributes:
        task: The subproblem or the program. The properties of those names check which it is.
        time_limit: Seconds until the solver should return its best point.
        gap: A gain in the objective that is too small to matter beside the error of the models.
            A solver may stop when it cannot gain more. Zero asks for its full effort.
        nearby: Whether the start solves a similar subproblem, so that a short search from it is enough.
    """

    task: Subproblem | Program
    time_limit: float | None = None
    gap: float = 0.0
    nearby: bool = False

    @property
    def subproblem(self) -> Subproblem:
        if not isinstance(self.task, Subproblem):
            raise TypeError("only a solver with structured = True gets a subproblem; use request.program")
        return self.task

    @property
    def program(self) -> Program:
        if not isinstance(self.task, Program):
            raise TypeError("a solver with structured = True gets no program; use request.subproblem")
        return self.task


@dataclass(eq=False)
class Solution:
    """A solver's reply.

    "optimal" (globally) and "local" come with a feasible point. "limit" and
    "unbounded" may. "infeasible" (proved) and "not-found" (by a local search) do not.

    Attributes:
        status: Why the solver stopped.
        x: One value for each variable or column, or None.
        objective: The objective at x. The host accepts "optimal" only if it finds the same value.
        rows: With columns, the size of the program that a structured solver worked on.
        columns: See rows.
        message: Advice for the user.
    """

    status: Literal["optimal", "local", "limit", "infeasible", "not-found", "unbounded"]
    x: Floats | None = None
    objective: float = 0.0
    rows: int = 0
    columns: int = 0
    message: str = ""


class Component:
    """What learners, regions and solvers say of themselves. The same request must get the same reply.

    Attributes:
        name: What users type: lower-case letters, digits, '-' and '_'.
        version: Recorded with each result.
        summary: One line for `dcl-host plugins`.
        options: The settings that it takes.
        features: What its models or sets need from a solver, or what a solver accepts: "integer", "nonlinear".
        unavailable: If not empty, why the component cannot run here and what to do about it.
        concurrent: Whether its calls may run beside others, on several threads. By default calls take turns.
    """

    _kind: ClassVar[str]

    name: str
    version: str = "0.1.0"
    summary: str = ""
    options: Sequence[Option] = ()
    features: Sequence[str] = ()
    unavailable: str = ""
    concurrent: bool = False

    def resolve(self, given: Mapping[str, str] | None = None) -> dict[str, Any]:
        """Parse options as users type them, and fill in the defaults of the rest."""
        given = given or {}
        if unknown := sorted(given.keys() - {option.name for option in self.options}):
            raise ValueError(f"{self._kind} {self.name} has no option {unknown[0]!r}")
        return {o.name: o._parse(given[o.name]) if o.name in given else o.default for o in self.options}

    def _describe(self) -> dict[str, Any]:
        info = {"kind": self._kind, "name": self.name, "version": self.version, "summary": self.summary}
        options = [option._describe() for option in self.options]
        return {**info, "options": options, "features": list(self.features), "unavailable": self.unavailable}

    def _flags(self, *names: str) -> dict[str, bool]:
        """Only True sets a flag, since a subclass may use the same name for something else."""
        return {name: True for name in names if getattr(self, name) is True}


class Learner(Component, ABC):
    """Fits surrogates to rows.

    Attributes:
        degree: What its degree of complexity means, and the range that is searched.
        any_scale: Whether it assumes nothing about units. The host may then give it log10 of an input or an outcome
            that spans decades. Otherwise it gets the user's units, unless the problem file says `scale: log`.
        evidence: Whether it reads `FitRequest.evidence`.
        by_name: Whether it finds its columns through `FitRequest.inputs`. The host then sorts the variables by name,
            if the other components allow it, so that their order in the problem cannot change the result.
    """

    _kind = "learner"
    degree: Degree = Degree("none", 1, 1)
    any_scale: bool = False
    evidence: bool = False
    by_name: bool = False

    @abstractmethod
    def fit(self, request: FitRequest) -> Sequence[Model]:
        """Return at least one model, in order of rising degree, each within the range asked for."""

    def _describe(self) -> dict[str, Any]:
        return {**super()._describe(), "degree": asdict(self.degree), **self._flags("any_scale", "evidence", "by_name")}


class Region(Component, ABC):
    """Says where local rows support a model.

    Attributes:
        any_scale: Whether it assumes nothing about units, as in `Learner.any_scale`.
    """

    _kind = "region"
    any_scale: bool = False

    @abstractmethod
    def build(self, request: RegionRequest) -> Sequence[Set]:
        """Return sets to intersect, each over the inputs, or over the inputs followed by the outcomes."""

    def _describe(self) -> dict[str, Any]:
        return {**super()._describe(), **self._flags("any_scale")}


class Weigher(Region):
    """A region that also weights the rows that learners fit.

    A row of weight zero is left out, so weights can stand for any rule that picks neighbours among the nearest rows.
    """

    @abstractmethod
    def weigh(self, request: WeighRequest) -> Floats:
        """Return a weight in [0, 1] for each distance, not all zero."""

    def _describe(self) -> dict[str, Any]:
        return {**super()._describe(), "weighs": True}


class Solver(Component, ABC):
    """Minimises a subproblem.

    Attributes:
        structured: Whether it wants the subproblem itself, not the flat program that the host lowers it to.
        forms: The newer forms that a structured solver takes: "projection", "enlarged_hull", "union", "composite",
            "kernel_shapes". The host rewrites the others with more variables and constraints.
    """

    _kind = "solver"
    structured: bool = False
    forms: Sequence[str] = ()

    @abstractmethod
    def solve(self, request: SolveRequest) -> Solution:
        """Raise only for a fault. Infeasibility and limits are told by the solution's status."""

    def _describe(self) -> dict[str, Any]:
        # A subclass may use the name forms for something else.
        forms = [f for f in self.forms if isinstance(f, str)] if isinstance(self.forms, tuple | list) else []
        return {**super()._describe(), "structured": self.structured, **({"forms": forms} if forms else {})}
