package core

import (
	"cmp"
	"runtime"
	"time"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// ErrInput is matched, through [errors.Is], by every error that is due to the
// problem, its data or the settings, and not to a fault.
var ErrInput = fault.ErrInput

// The presets.
const (
	// PresetDefault adds margins, an audit and several starts to the method.
	PresetDefault = "default"
	// PresetPaper is the method as published.
	PresetPaper = "paper"
)

// The values of [Settings.Assure].
const assureMean, assureSpecimen = "mean", "specimen"

// Settings control a run. Start from [NewSettings].
type Settings struct {
	// Preset also decides what has no field of its own: the paper's distances
	// are unscaled, its error is rRMSE, and it does not refit on held-out rows.
	Preset string `json:"preset"`

	// These name the components for [Lookup].
	Learner string `json:"learner"`
	Region  string `json:"region"`
	Solver  string `json:"solver"`
	Auditor string `json:"auditor"`
	// Options maps names such as "region.p" to values. One such as
	// "learner:yield.trees" is for the learner of that outcome alone.
	Options map[string]string `json:"options"`

	// Global fits one model on all rows and solves once.
	Global bool `json:"global"`
	// CompareGlobal records a global model's prediction at each iterate.
	CompareGlobal bool `json:"compare_global"`
	// TrustCells takes every cell to be right, so that none is left out as a slip or a code.
	TrustCells bool `json:"trust_cells,omitempty"`
	// Confidence is how sure a supported answer must be. Zero turns the margin
	// and the audit off.
	Confidence float64 `json:"confidence"`
	// Assure is "specimen" if the confidence is about one new measurement. It is
	// "mean", or empty, if it is about the expected outcome.
	Assure string `json:"assure,omitempty"`
	// Alternatives is how many more designs to seek beside the answer, and
	// FrontPoints how many on a trade-off; zero stands for ten.
	Alternatives int    `json:"alternatives,omitempty"`
	FrontPoints  int    `json:"front_points,omitempty"`
	Seed         uint64 `json:"seed"`
	Starts       int    `json:"starts"`
	// Penalty is ρ, the cost of a unit of slack. Zero derives it from the data.
	Penalty float64 `json:"penalty"`

	// Enumerate is the most designs that the run tries one by one, in place of the
	// solver, where each decision has only a few values.
	Enumerate int `json:"enumerate,omitempty"`

	// The search of Algorithm 2. Zero leaves a size to the preset and a degree
	// to the learner.
	MinRows   int `json:"min_rows"`
	RowStep   int `json:"row_step"`
	MaxRows   int `json:"max_rows"`
	AuditRows int `json:"audit_rows"`
	MinDegree int `json:"min_degree"`
	MaxDegree int `json:"max_degree"`
	// DegreeSearch is "all", or "first" to stop at the first degree that is no better.
	DegreeSearch string `json:"degree_search"`

	// MaxIter limits the iterations of each start.
	MaxIter int `json:"max_iter"`
	// TimeLimit and SolveTimeLimit are in seconds, for the run and for one
	// subproblem. Zero turns these and the following stops off.
	TimeLimit      float64 `json:"time_limit"`
	SolveTimeLimit float64 `json:"solve_time_limit"`
	StepTol        float64 `json:"step_tol"`
	ModelTol       float64 `json:"model_tol"`
	StallWindow    int     `json:"stall_window"`
	StallTol       float64 `json:"stall_tol"`
	ErrorTol       float64 `json:"error_tol"`
	HoldoutShare   float64 `json:"holdout_share"`
	CycleTol       float64 `json:"cycle_tol"`

	// From lists points to start from, by variable name, before any that the run
	// chooses. [Result.Resume] gives those of an earlier run.
	From []map[string]any `json:"from,omitempty"`

	// Workers limits how many starts advance at once; zero means two per core, since
	// a start often waits for a plugin or for a shared fit. It does not change the result.
	Workers int `json:"-"`
	// Keep fills in [Result.Trace], which [Save] needs.
	Keep bool `json:"-"`
	// SkipPrices leaves out [Result.Prices], which take further solves. It changes nothing else.
	SkipPrices bool `json:"-"`
	// Observe, if not nil, receives each iteration in order.
	Observe func(Iteration) `json:"-"`
	// Inspect, if not nil, receives each iteration's subproblem, after Observe.
	Inspect func(Iteration, *sdk.Subproblem) error `json:"-"`
	// Refresh, if not nil, is called between iterations. It returns the problem
	// with more rows (see [problem.Problem.Append]), or nil if there are none.
	Refresh func() *problem.Problem `json:"-"`

	// Inherited holds the options that came from a saved run, and were not set
	// again. A run refuses those among them that can run code.
	Inherited map[string]string `json:"-"`
}

// NewSettings returns the settings of a preset; "" stands for [PresetDefault].
func NewSettings(preset string) (Settings, error) {
	s := Settings{
		Preset: PresetDefault, Learner: "gp", Region: "hull", Solver: "auto", Auditor: "gp",
		Options: map[string]string{}, Seed: 1, DegreeSearch: "all", SolveTimeLimit: 30,
	}
	switch preset {
	case "", PresetDefault:
		s.Confidence, s.Starts, s.MaxIter, s.TimeLimit = 0.95, 4, 20, 600
		s.StepTol, s.CycleTol, s.StallWindow, s.StallTol = 1e-3, 1e-6, 3, 1e-3
		s.ErrorTol, s.HoldoutShare, s.Enumerate = 0.01, 0.95, 50_000
	case PresetPaper:
		s.Preset, s.Learner, s.CompareGlobal = PresetPaper, "poly", true
		s.Starts, s.MaxIter, s.StepTol, s.Penalty = 1, 30, 1e-6, 1e4
	default:
		return s, fault.Inputf("there is no preset %q; %s", preset, fault.Suggest(preset, []string{PresetDefault, PresetPaper}))
	}
	return s, nil
}

func (s *Settings) audited() bool { return s.Confidence > 0 }

func (s *Settings) workers() int { return cmp.Or(max(s.Workers, 0), 2*runtime.GOMAXPROCS(0)) }

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }
