package core

import (
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/problem"
)

// format numbers the JSON of a result and of a saved run. A run with a model on
// a log or probit scale is saved as scaledFormat, since a reader of the first
// would take that model's numbers for the user's. So is one with a set or a model of a newer form.
const format, scaledFormat = 1, 2

// Result is the record of a run. All of it but Seconds is the same for the same
// seed on any number of cores, unless a time limit was reached.
type Result struct {
	Format int  `json:"format"`
	Stop   Stop `json:"stop"`
	// Solution is nil when no point meets the known constraints.
	Solution *Solution `json:"solution"`
	// Attraction is nil when no iterate can be trusted.
	Attraction *Attraction `json:"attraction"`
	// Front holds the points of a trade-off, and Solution is then its knee.
	Front []Solution `json:"front,omitzero"`
	// Alternatives holds further designs that can be trusted, if [Settings.Alternatives] asks for them.
	Alternatives []Solution `json:"alternatives,omitzero"`
	// Prices lists what holds the answer back, and what asking for more would cost.
	// It is nil without an answer, on a trade-off and under [PresetPaper].
	Prices []Price `json:"prices,omitzero"`
	// Notes says why there are fewer points on the front, or fewer alternatives, than were
	// asked for, and why an alternative seems to beat the answer.
	Notes []string `json:"notes,omitempty"`
	// BestRow is nil when no measured row meets the constraints. On a trade-off
	// it is the best compromise among them, by the measure that chose the knee.
	BestRow *BestRow `json:"best_row"`
	// Diagnosis says why there is no answer, and how near the data comes to one.
	Diagnosis []string `json:"diagnosis,omitempty"`
	Warnings  []string `json:"warnings,omitempty"`
	// Suspect lists the cells that were doubted, and Calibration is keyed by
	// outcome. Both are nil under [PresetPaper], and the second without an audit.
	Suspect     []Suspect              `json:"suspect,omitzero"`
	Calibration map[string]Calibration `json:"calibration,omitempty"`
	Iterations  []Iteration            `json:"iterations"`
	Starts      []Start                `json:"starts"`

	Problem  Summary  `json:"problem"`
	Data     Data     `json:"data"`
	Settings Settings `json:"settings"`
	// Components is keyed by "learner", "region", "solver" and "auditor", and by
	// "learner:NAME" for each outcome with a learner or options of its own.
	Components map[string]Component `json:"components"`
	Seconds    Seconds              `json:"seconds"`

	// Trace is there if [Settings.Keep] was set, and in a saved run.
	Trace *Trace `json:"-"`
}

// Answered reports whether the solution meets the learned constraints at the
// confidence asked for.
func (r *Result) Answered() bool {
	return r.Solution != nil && constraint.Point{Verdict: constraint.Verdict(r.Solution.Verdict), Slack: r.Solution.Slack}.Accepted()
}

// Stop names the rule that ended a start or a run.
type Stop string

// The reasons to stop.
const (
	StopStep        Stop = "step-small"
	StopInaccurate  Stop = "model-inaccurate"
	StopIterations  Stop = "iteration-limit"
	StopStalled     Stop = "objective-stalled"
	StopAccurate    Stop = "model-accurate"
	StopHeldOut     Stop = "held-out-feasible"
	StopCycle       Stop = "cycle"
	StopMerged      Stop = "merged"
	StopSettled     Stop = "settled"
	StopGlobal      Stop = "global-solved"
	StopInfeasible  Stop = "infeasible"
	StopNotFound    Stop = "not-found"
	StopSolverLimit Stop = "solver-limit"
	StopTime        Stop = "time-limit"
	StopInterrupted Stop = "interrupted"
	StopFault       Stop = "fault"
)

// Verdict is the audit's judgement of a point.
type Verdict string

// The verdicts.
const (
	// Supported means that every learned constraint holds across the outcomes' intervals.
	Supported Verdict = "supported"
	// Uncertain means that the predictions meet the constraints, but the intervals do not.
	Uncertain Verdict = "uncertain"
	// Violated means that a prediction misses a constraint.
	Violated Verdict = "violated"
	// Unchecked means that the audit was off.
	Unchecked Verdict = "unchecked"
)

// Solution is the answer of a run, or the best point if there is no answer.
type Solution struct {
	// X holds a number or a category for each variable, context included.
	X         map[string]any `json:"x"`
	Objective float64        `json:"objective"`
	// Objectives holds the value of each of a trade-off's, in the problem's order. Objective is the first.
	Objectives []float64           `json:"objectives,omitempty"`
	Verdict    Verdict             `json:"verdict"`
	Outcomes   map[string]Estimate `json:"outcomes"`
	// Slack is by how much the outcomes' intervals miss the learned constraints.
	Slack float64 `json:"slack"`
	// Source is "iterate", "backtrack", "row" for a measured row, or "start" for
	// a point of [Settings.From].
	Source string `json:"source"`
	// Iteration is the position in [Result.Iterations] of an iterate or a backtrack.
	Iteration *int `json:"iteration,omitempty"`
	// Nearest lists the nearest measured rows.
	Nearest []Row `json:"nearest"`
	// Models puts each outcome's local model into words.
	Models map[string]string `json:"models"`
	// Copies lists those models that only approximate another.
	Copies []Copy `json:"copies,omitempty"`
}

// A Price is about one limit that holds the answer back.
type Price struct {
	// Kind is "learned" or "known" for a constraint, "bound" for a variable's min or
	// max, "data" for the edge of the measured rows, or "confidence".
	Kind string `json:"kind"`
	// Name is the constraint as it was written, or the variable. It may be empty.
	Name string `json:"name"`
	// Step is nil where nothing more can be asked, as at the edge of the data.
	Step *PriceStep `json:"step,omitempty"`
	// Words says all of this in one sentence.
	Words string `json:"words"`
}

// A PriceStep makes a limit a little stricter.
type PriceStep struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	// Cost is by how much the best objective gets worse, and X a design that meets
	// the new limit by the answer's audit. Both are nil if none was found.
	Cost *float64       `json:"cost"`
	X    map[string]any `json:"x,omitempty"`
}

// A Copy sets a model's value at a solution beside that of the original that it
// approximates. Error is their usual difference, in the outcome's units.
type Copy struct {
	Outcome   string  `json:"outcome"`
	Predicted float64 `json:"predicted"`
	Original  float64 `json:"original"`
	Error     float64 `json:"error"`
}

// An Estimate is the expected value of an outcome, with its interval. Without
// an audit the interval has no width.
type Estimate struct {
	Predicted float64 `json:"predicted"`
	Lower     float64 `json:"lower"`
	Upper     float64 `json:"upper"`
}

// A Row is a measured row of the table.
type Row struct {
	Line     int            `json:"line"`
	Distance float64        `json:"distance"`
	X        map[string]any `json:"x"`
	// Outcomes leaves out those that the row lacks. Bounds has "<" or ">" for each that is a bound.
	Outcomes map[string]float64 `json:"outcomes"`
	Bounds   map[string]string  `json:"bounds,omitempty"`
	// Objectives is set for the best row of a trade-off, as in [Solution].
	Objectives []float64 `json:"objectives,omitempty"`
}

// BestRow is the best design that the table already holds, by its own
// measurements. Its outcomes are the means of its replicates.
type BestRow struct {
	Row
	Objective float64 `json:"objective"`
}

// Attraction is the region of attraction: the iterates that can be trusted and
// are nearly as good as the answer.
type Attraction struct {
	// Iterations are positions in [Result.Iterations].
	Iterations []int            `json:"iterations"`
	Objective  Range            `json:"objective"`
	X          map[string]Range `json:"x"`
	// Categories takes the place of X for categorical variables.
	Categories map[string][]string `json:"categories,omitempty"`
}

// A Range holds the least and the greatest of some numbers.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// An Iteration is one step of one start.
type Iteration struct {
	// Start is a position in [Result.Starts], and Step counts within it from 0.
	Start int            `json:"start"`
	Step  int            `json:"step"`
	X     map[string]any `json:"x"`
	// Objective leaves out the penalty, and takes outcomes from the local models. On a trade-off it is the first.
	Objective float64 `json:"objective"`
	// Slack is by how much the local models, less their margins, miss the
	// learned constraints.
	Slack      float64             `json:"slack"`
	Models     map[string]Fit      `json:"models"`
	Verdict    Verdict             `json:"verdict"`
	Outcomes   map[string]Estimate `json:"outcomes"`
	Subproblem Subproblem          `json:"subproblem"`
	// Backtrack is there if X failed its audit and a point on the way back to a
	// safe one promised a gain.
	Backtrack *Backtrack `json:"backtrack,omitempty"`
}

// A Backtrack is a point between a failed iterate and a safe point, with the
// objective, the verdict and the estimates of its own audit.
type Backtrack struct {
	X         map[string]any      `json:"x"`
	Objective float64             `json:"objective"`
	Verdict   Verdict             `json:"verdict"`
	Outcomes  map[string]Estimate `json:"outcomes"`
}

// Fit describes the local model of one outcome.
type Fit struct {
	Rows   int `json:"rows"`
	Degree int `json:"degree"`
	// The errors are rRMSE under [PresetPaper], and otherwise RMSE in units of
	// the outcome's standard deviation over the table.
	TrainError float64 `json:"train_error"`
	TestError  float64 `json:"test_error"`
	// Predicted is the model's value at the new iterate, and Margin what the
	// subproblem added to it or took from it.
	Predicted float64 `json:"predicted"`
	Margin    float64 `json:"margin"`
	// Global is a global model's value there, if [Settings.CompareGlobal] is set.
	Global *float64 `json:"global,omitempty"`
}

// Subproblem gives the size of a subproblem and the solver's status.
type Subproblem struct {
	Rows    int    `json:"rows"`
	Columns int    `json:"columns"`
	Status  string `json:"status"`
}

// Start describes one search from one starting point.
type Start struct {
	// Origin is "random", "row", "given", "center" for a global run, or "earlier" for a
	// search for an alternative or a point of a front that goes on from earlier work.
	Origin string         `json:"origin"`
	X      map[string]any `json:"x"`
	Stop   Stop           `json:"stop"`
}

// Summary describes the problem that was solved. A variable's scale is log if the search took it so.
type Summary struct {
	Name      string             `json:"name"`
	Variables []problem.Variable `json:"variables"`
	Outcomes  []problem.Outcome  `json:"outcomes"`
	Maximize  bool               `json:"maximize"`
	// Objectives holds the formulas. It is empty in a run that the first release saved.
	Objectives  []problem.Objective `json:"objectives,omitempty"`
	Constraints []string            `json:"constraints"`
	// Thresholds holds the numbers that constraints compare a lone outcome with.
	Thresholds map[string][]float64 `json:"thresholds"`
}

// Data identifies the rows that the run ended with: those that gave at least one outcome.
type Data struct {
	Rows     int    `json:"rows"`
	Checksum string `json:"checksum"`
}

// Component identifies a component that ran, with all its options.
type Component struct {
	Name    string            `json:"name"`
	Version string            `json:"version"`
	Options map[string]string `json:"options"`
}

// Seconds says where the time went. Learn, Region, Solve and Audit are summed
// over starts that run at once, so they can add up to more than Total.
type Seconds struct {
	Total float64 `json:"total"`
	// Setup is the part of Total before the first iteration.
	Setup  float64 `json:"setup"`
	Learn  float64 `json:"learn"`
	Region float64 `json:"region"`
	Solve  float64 `json:"solve"`
	Audit  float64 `json:"audit"`
}
