package sdk

import (
	"context"
	"time"
)

// A Component is a [Learner], a [Region] or a [Solver].
//
// Its methods may be called from several goroutines at once. They must not
// change their request, must return soon after their context ends, and must
// give the same reply to the same request.
type Component interface {
	Info() Info
}

// Kind tells the three sorts of component apart.
type Kind string

// The kinds of component.
const (
	KindLearner Kind = "learner"
	KindRegion  Kind = "region"
	KindSolver  Kind = "solver"
)

// A Feature is something that a subproblem holds beyond linear rows.
type Feature string

// The features of a subproblem.
const (
	// FeatureInteger stands for integer columns: integer decisions, trees, networks and unions.
	FeatureInteger Feature = "integer"
	// FeatureNonlinear stands for nonlinear rows: polynomials, kernels, expressions and round sets.
	FeatureNonlinear Feature = "nonlinear"
)

// Info describes a component to the host and to its users.
type Info struct {
	Kind Kind `json:"kind"`
	// Name is what users type: lower-case letters, digits, '-' and '_'.
	Name    string   `json:"name"`
	Version string   `json:"version"`
	Summary string   `json:"summary"`
	Options []Option `json:"options"`
	// Features lists what a learner's models or a region's sets need from a
	// solver, or what a solver accepts.
	Features []Feature `json:"features,omitempty"`
	// Unavailable, if not empty, says why the component cannot run here and
	// what to do about it.
	Unavailable string `json:"unavailable,omitempty"`

	// AnyScale is set by learners and regions that assume nothing about units.
	// The host may then give them log10 of an input or an outcome that spans
	// decades. Others get the user's units, unless the problem file says `scale: log`.
	AnyScale bool `json:"any_scale,omitempty"`
	// Degree is set by learners.
	Degree Degree `json:"degree,omitzero"`
	// Evidence is set by learners that read [FitRequest.Evidence].
	Evidence bool `json:"evidence,omitempty"`
	// ByName is set by learners that find their columns through [FitRequest.Inputs].
	// If the other components allow it, the host then sorts the variables by name,
	// so that their order in the problem cannot change the result.
	ByName bool `json:"by_name,omitempty"`
	// Weighs is set by regions that implement [Weigher].
	Weighs bool `json:"weighs,omitempty"`
	// Structured is set by solvers that want the [Subproblem] itself, not the
	// [Program] that the host lowers it to.
	Structured bool `json:"structured,omitempty"`
	// Forms lists the newer forms that a structured solver takes. A host ignores
	// the names that it does not know.
	Forms []Form `json:"forms,omitempty"`
}

// Degree says what a learner's degree of complexity means, and which degrees
// are searched when the user does not say.
type Degree struct {
	Meaning string `json:"meaning"`
	Min     int    `json:"min"`
	Max     int    `json:"max"`
}

// A Learner fits surrogates to rows.
type Learner interface {
	Component
	// Fit returns at least one model, in order of rising degree, each within
	// the range asked for. It may leave out a degree that would repeat the one
	// before or that the rows cannot support. A [Model.Nested] one comes alone.
	Fit(ctx context.Context, req FitRequest) ([]Model, error)
}

// FitRequest holds the rows that a learner fits.
type FitRequest struct {
	// X has one row per observation, in the user's units or as [Info.AnyScale]
	// says. A categorical input arrives as one 0/1 column per category.
	X Matrix
	Y []float64
	// Weights are relative and not negative; nil means equal. A row of weight
	// zero has no influence on the models.
	Weights []float64
	// Binary reports that Y holds only 0 and 1, or shares of passes if there are
	// [Evidence.Counts]. The model then predicts the probability of a 1, and the
	// host clips it to [0, 1]; but see [Model.Probit].
	Binary               bool
	MinDegree, MaxDegree int
	// Warm, if not nil, is this learner's model of the same outcome on nearby
	// rows. A learner may start its search there.
	Warm    *Model
	Seed    uint64
	Options Options
	// Evidence may be nil for plain rows in a fit that only ranks sizes and degrees.
	// It is nil unless the learner sets [Info.Evidence], and always nil
	// under the paper preset. It may be present with all its lists nil.
	Evidence *Evidence
	// Inputs describes each column of X, and Outcome describes Y. A request that
	// does not come from a run may leave them empty.
	Inputs  []Column
	Outcome Column
	// Plain asks that every input be taken as a plain number, whatever its type.
	// The paper preset sets it.
	Plain bool
	// Probes holds points, often none, for [Copy.Values]. They must not change the
	// models. To check a copy at its answer, the host repeats a request with that point.
	Probes Matrix
}

// A Region says where local rows support a model.
type Region interface {
	Component
	// Build returns sets whose intersection is the trust region. A set is over
	// the inputs, or over the inputs followed by the predicted outcomes.
	Build(ctx context.Context, req RegionRequest) ([]Set, error)
}

// RegionRequest holds the local rows that a region is built on.
type RegionRequest struct {
	// X and Y hold the inputs and the outcomes of the rows, nearest first.
	X, Y Matrix
	// Weights are the region's own, if it is a [Weigher]; otherwise nil.
	Weights []float64
	// Center is the current iterate.
	Center  []float64
	Seed    uint64
	Options Options
	// Inputs and Outcomes describe the columns of X and Y. A request that does not
	// come from a run may leave them empty.
	Inputs, Outcomes []Column
	// Plain is as in [FitRequest].
	Plain bool
}

// A Weigher is a region that also weights the rows that learners fit. The host
// calls it for each neighbourhood size that it tries, and keeps the size whose
// model validates best. A row of weight zero is left out, so weights can stand
// for any rule that picks neighbours from among the nearest rows.
type Weigher interface {
	Region
	// Weigh returns a weight in [0, 1] for each distance, not all zero.
	Weigh(ctx context.Context, req WeighRequest) ([]float64, error)
}

// WeighRequest describes one neighbourhood.
type WeighRequest struct {
	// Distances run from the iterate to each row, in rising order.
	Distances []float64
	Options   Options
	// X holds the inputs of those rows, and Center the iterate. Inputs is as in [RegionRequest].
	X      Matrix
	Center []float64
	Inputs []Column
}

// A Solver minimises a subproblem.
type Solver interface {
	Component
	// Solve returns an error only for a fault. Infeasibility and limits are
	// told by the solution's status.
	Solve(ctx context.Context, req SolveRequest) (Solution, error)
}

// SolveRequest holds Subproblem if the solver is [Info.Structured], and
// otherwise Program.
type SolveRequest struct {
	Subproblem *Subproblem
	Program    *Program
	// TimeLimit is when to give up and return the best point; zero means never.
	TimeLimit time.Duration
	Seed      uint64
	Options   Options
	// Gap is a gain in the objective that is too small to matter beside the error of
	// the models. A solver may stop when it cannot gain more. Zero asks for its full
	// effort, and the paper preset always sends that.
	Gap float64
	// Nearby reports that the start solves a similar subproblem, so a short search
	// from it is enough.
	Nearby bool
}

// Status says why a solver stopped.
type Status string

// The reasons for a solver to stop.
const (
	// StatusOptimal comes with a point that is proved globally optimal.
	StatusOptimal Status = "optimal"
	// StatusLocal comes with a feasible point that a local search could not improve.
	StatusLocal Status = "local"
	// StatusLimit means that time or work ran out. There may be a feasible point.
	StatusLimit Status = "limit"
	// StatusInfeasible means that there is provably no feasible point.
	StatusInfeasible Status = "infeasible"
	// StatusNotFound means that a local search found no feasible point.
	StatusNotFound Status = "not-found"
	// StatusUnbounded means that the objective has no lower bound.
	StatusUnbounded Status = "unbounded"
)

// Solution is a solver's reply.
type Solution struct {
	Status Status
	// X is a feasible point, with one value per variable of the subproblem or
	// column of the program. It is nil when the solver holds none.
	X []float64
	// Objective is the objective at X, as the solver has it. A host works it out
	// again, and accepts the status optimal only if the two agree.
	Objective float64
	// Rows and Columns give the size of the program that a structured solver
	// worked on. Other solvers may leave them zero.
	Rows, Columns int
	// Message is advice for the user, such as what to do about a limit.
	Message string
}
