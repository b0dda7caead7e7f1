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
    """A setting that users give as --option KIND.NAME=VALUE. Its type is that of its default."""

    name: str
    default: bool | int | float | str
    help: str
    min: float | None = None
    max: float | None = None
    choices: Sequence[str] = ()
    file: bool = False
    """Whether the value names a file. A problem file gives it relative to itself."""
    runs_code: bool = False
    """Whether a value can run code, as a pickle can. The host then takes none from a problem file or a saved run."""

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
    """What a learner's degree of complexity means, and which degrees are searched when the user does not say."""

    meaning: str
    min: int
    max: int


@dataclass(eq=False, kw_only=True)
class _Request:
    options: Mapping[str, Any] = field(default_factory=dict)
    """A checked value, of the option's type, for every option of the component."""
    seed: int = 0
    """The only source of randomness that a component may use. It has 64 bits."""
    cancelled: Callable[[], bool] = lambda: False
    """Whether the host has stopped waiting. Ask now and then during long work, and return anything if so."""


@dataclass(eq=False)
class Evidence:
    """What is known of the rows beyond y. Each array is None, or has one item for each row."""

    counts: Ints | None = None
    """How many replicates each y is the mean of. For a binary outcome, y is then the share of passes."""
    scatter: Floats | None = None
    """Each row's sum of squared deviations of its replicates from their mean."""
    groups: Ints | None = None
    """Rows with the same number share an error."""
    censored: Ints | None = None
    """-1 if the measurement was at most y, 1 if it was at least y, and otherwise 0."""


@dataclass(eq=False)
class FitRequest(_Request):
    """The rows that a learner fits, in the user's units or as `Learner.any_scale` says.

    A categorical input is one 0/1 column per category.
    """

    x: Floats
    y: Floats
    weights: Floats | None = None
    """Relative and not negative; None means equal. A row of weight zero must have no influence."""
    min_degree: int = 1
    max_degree: int = 1
    binary: bool = False
    """Whether y holds only 0 and 1, or shares of passes if the evidence has counts.

    The model then predicts the probability of a 1, and the host clips it; but see `Model.probit`.
    """
    warm: Model | None = None
    """This learner's model of the same outcome on nearby rows, where a search may start."""
    evidence: Evidence | None = None
    """None unless the learner sets `evidence`, and always None under the paper preset.

    It may also be None for plain rows, in a fit that only ranks sizes and degrees.
    """
    inputs: Sequence[Column] = ()
    """The name, type and scale of each column of x. A request that does not come from a run may leave it empty."""
    outcome: Column | None = None
    """The same for y."""
    plain: bool = False
    """Whether to take every input as a plain number, whatever its type. The paper preset sets it."""
    probes: Floats | None = None
    """Points for `Copy.values`, which must not change the models. The host asks for its answer in this way."""

    @property
    def degrees(self) -> range:
        """The degrees asked for."""
        return range(self.min_degree, self.max_degree + 1)


@dataclass(eq=False)
class RegionRequest(_Request):
    """The inputs and outcomes of the local rows, nearest first, and the current iterate."""

    x: Floats
    y: Floats
    center: Floats
    weights: Floats | None = None
    """The region's own, if it is a Weigher."""
    inputs: Sequence[Column] = ()
    """The name, type and scale of each column of x. A request that does not come from a run may leave it empty."""
    outcomes: Sequence[Column] = ()
    """The same for y."""
    plain: bool = False
    """As in `FitRequest`."""


@dataclass(eq=False)
class WeighRequest(_Request):
    """The distances from the iterate to the rows of a neighbourhood, in rising order."""

    distances: Floats
    x: Floats = field(default_factory=lambda: np.empty((0, 0)))
    """The inputs of those rows."""
    center: Floats = field(default_factory=lambda: np.empty(0))
    """The iterate."""
    inputs: Sequence[Column] = ()
    """As in `RegionRequest`."""


@dataclass(eq=False)
class SolveRequest(_Request):
    """What to minimise: a subproblem if the solver is structured, and otherwise a program."""

    task: Subproblem | Program
    time_limit: float | None = None
    """Seconds until the solver should return its best point."""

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
    """

    status: Literal["optimal", "local", "limit", "infeasible", "not-found", "unbounded"]
    x: Floats | None = None
    objective: float = 0.0
    rows: int = 0
    columns: int = 0
    """With rows, the size of the program that a structured solver worked on."""
    message: str = ""
    """Advice for the user."""


class Component:
    """What learners, regions and solvers say of themselves. The same request must get the same reply."""

    _kind: ClassVar[str]

    name: str
    """What users type: lower-case letters, digits, '-' and '_'."""
    version: str = "0.1.0"
    summary: str = ""
    options: Sequence[Option] = ()
    features: Sequence[str] = ()
    """What its models or sets need from a solver, or what a solver accepts: "integer", "nonlinear"."""
    unavailable: str = ""
    """If not empty, why the component cannot run here and what to do about it."""
    concurrent: bool = False
    """Whether its calls may run beside others, on several threads. By default calls take turns."""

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
    """Fits surrogates to rows."""

    _kind = "learner"
    degree: Degree = Degree("none", 1, 1)
    any_scale: bool = False
    """Whether it assumes nothing about units.

    The host may then give it log10 of an input or an outcome that spans decades. Otherwise it gets the user's units,
    unless the problem file says `scale: log`.
    """
    evidence: bool = False
    """Whether it reads `FitRequest.evidence`."""

    @abstractmethod
    def fit(self, request: FitRequest) -> Sequence[Model]:
        """Return at least one model, in order of rising degree, each within the range asked for."""

    def _describe(self) -> dict[str, Any]:
        return {**super()._describe(), "degree": asdict(self.degree), **self._flags("any_scale", "evidence")}


class Region(Component, ABC):
    """Says where local rows support a model."""

    _kind = "region"
    any_scale: bool = False
    """Whether it assumes nothing about units, as in `Learner.any_scale`."""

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
    """Minimises a subproblem."""

    _kind = "solver"
    structured: bool = False
    """Whether it wants the subproblem itself, not the flat program that the host lowers it to."""
    forms: Sequence[str] = ()
    """The newer forms that a structured solver takes: "projection", "enlarged_hull", "union".

    The host rewrites the others with more variables and constraints.
    """

    @abstractmethod
    def solve(self, request: SolveRequest) -> Solution:
        """Raise only for a fault. Infeasibility and limits are told by the solution's status."""

    def _describe(self) -> dict[str, Any]:
        # A subclass may use the name forms for something else.
        forms = [f for f in self.forms if isinstance(f, str)] if isinstance(self.forms, tuple | list) else []
        return {**super()._describe(), "structured": self.structured, **({"forms": forms} if forms else {})}
