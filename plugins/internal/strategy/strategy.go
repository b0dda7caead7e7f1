// Package strategy solves subproblems with a linear-programming engine. The
// highs and simplex solvers are this package over two different engines.
//
// One branch-and-bound search splits on integers and on the thresholds of
// trees. At each node it solves a relaxation: an LP, with cutting planes for
// norms, or a sequence of LPs if there are smooth nonlinear rows. An engine that
// solves mixed-integer programs takes over the searches that grow long.
package strategy

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

// An LP is a linear program that can be changed and solved again from its last
// basis. It ignores integrality.
type LP interface {
	SetBounds(column int, lower, upper float64)
	// SetValues gives new coefficients to the columns that the row was opened with.
	SetValues(row int, values []float64)
	SetSides(row int, lower, upper float64)
	// Solve returns optimal, infeasible or unbounded; or else limit, if the
	// context ended or rounding defeated it.
	Solve(ctx context.Context) sdk.Status
	// Point returns a copy of the optimal columns. It is never nil, which means no point.
	Point() []float64
	// Dual returns the rate at which the optimum changes with a row's sides.
	Dual(row int) float64
	Close()
}

// An Engine is what a solver brings to the strategies.
type Engine struct {
	// Open loads a program's columns and linear rows, and does not change it.
	Open func(*sdk.Program) (LP, error)
	// MILP, if not nil, solves a program with its integers and without its
	// nonlinear rows. It may return a point along with [sdk.StatusLimit].
	MILP func(context.Context, *sdk.Program, Limits) (sdk.Status, []float64, error)
	// Advice is what to tell a user whose search met a limit.
	Advice string
}

// Limits say when a mixed-integer search may stop.
type Limits struct {
	// Cutoff is the cost, without the offset, that a point must beat. A search
	// that finds none may call the program infeasible.
	Cutoff float64
	Gap    float64
	Nodes  int
}

// Info returns the description that the solvers have in common.
func Info(name, summary string) sdk.Info {
	return sdk.Info{
		Kind: sdk.KindSolver, Name: name, Version: "1.0.0", Summary: summary, Structured: true,
		Features: []sdk.Feature{sdk.FeatureInteger, sdk.FeatureNonlinear},
		Forms:    []sdk.Form{sdk.FormProjection, sdk.FormEnlargedHull, sdk.FormUnion, sdk.FormComposite, sdk.FormKernelShapes},
		Options: []sdk.Option{
			{Name: "starts", Type: sdk.OptionInt, Default: "8", Min: "1", Max: "10000",
				Help: "starting points of a local search, which nonlinear models and functions need"},
			{Name: "gap", Type: sdk.OptionFloat, Default: "1e-6", Min: "0", Max: "1",
				Help: "how near to the best bound counts as optimal, as a share of the objective's scale"},
			{Name: "nodes", Type: sdk.OptionInt, Default: "200000", Min: "1", Max: "2000000000",
				Help: "branch-and-bound nodes after which the best point so far is returned"},
			{Name: "thorough", Type: sdk.OptionBool, Default: "false",
				Help: "search on for gains that are small beside the error of the models, as the paper preset does"},
		},
	}
}

// Handover is the option of an engine that has a MILP solver.
var Handover = sdk.Option{
	Name: "handover", Type: sdk.OptionInt, Default: "20000", Min: "0", Max: "2000000000",
	Help: "nodes after which the MILP solver takes over the search, times ten if there are trees; 0 starts with it",
}

// Solve answers a request whose options are those of info.
func (e Engine) Solve(ctx context.Context, info sdk.Info, req sdk.SolveRequest) (sdk.Solution, error) {
	options, err := info.Resolve(req.Options)
	if err != nil {
		return sdk.Solution{}, err
	}
	if req.Subproblem == nil {
		return sdk.Solution{}, fmt.Errorf("solver %s needs the subproblem, not a flat program", info.Name)
	}
	if err := req.Subproblem.Validate(); err != nil {
		return sdk.Solution{}, err
	}
	limited := ctx
	if req.TimeLimit > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithDeadline(ctx, time.Now().Add(req.TimeLimit))
		defer cancel()
	}
	j := job{
		ctx: limited, engine: e, seed: req.Seed,
		starts: options.Int("starts"), gap: options.Float("gap"), nodes: options.Int("nodes"), handover: options.Int("handover"),
	}
	if j.effort = fullEffort; req.Gap > 0 && !options.Bool("thorough") {
		j.effort, j.requestGap = thriftyEffort, req.Gap
	}
	if req.Nearby {
		j.starts, j.nodes = 1, nearbyNodes
	}
	solution, err := j.solve(req.Subproblem, true)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return sdk.Solution{}, err
	}
	return solution, nil
}

// solve runs a copy of a job that has only its settings. If split is set, a local search
// takes the members of a union in turn.
func (j job) solve(s *sdk.Subproblem, split bool) (sdk.Solution, error) {
	outline, err := lower.NewOutline(s)
	if errors.Is(err, lower.ErrInfeasible) {
		return sdk.Solution{Status: sdk.StatusInfeasible, Message: err.Error()}, nil
	} else if err != nil {
		return sdk.Solution{}, err
	}
	j.source, j.outline, j.best = s, outline, incumbent{cost: inf}
	j.rows, j.columns = len(outline.Program.Rows)+len(outline.Curves)+len(outline.Norms)+len(outline.Forests)+len(outline.Links), len(outline.Program.Columns)
	if parts := members(s); split && len(parts) > 0 && len(outline.Curves) > 0 {
		return j.solveEach(parts)
	}
	status, err := j.run()
	if err != nil {
		return sdk.Solution{}, err
	}
	return j.solution(status), nil
}

// A job is one call of Solve.
type job struct {
	ctx     context.Context
	engine  Engine
	source  *sdk.Subproblem
	outline *lower.Outline

	seed                    uint64
	starts, nodes, handover int
	gap                     float64
	effort
	// requestGap is as in [sdk.SolveRequest]. It counts only once a thrifty search is
	// long, so that short ones stay exact.
	requestGap float64
	long       bool

	best incumbent
	// inconclusive is set when part of the search was lost to rounding, so that
	// nothing is proved.
	inconclusive  bool
	rows, columns int
}

// An incumbent is the best verified point so far.
type incumbent struct {
	// x holds the subproblem's variables, and z the outline's columns.
	x, z []float64
	cost float64
	// negligible is as [job.negligible] gives it for this point.
	negligible float64
}

const (
	// Even with a gap of zero, a point must be better by more than rounding.
	minGap         = 1e-10
	minRelativeGap = 1e-12
)

// cutoff returns the cost that a point must beat to be worth finding.
func (j *job) cutoff() float64 {
	if j.best.x == nil {
		return inf
	}
	gap := max(j.gap, minGap)
	if j.long {
		gap = max(gap, j.best.negligible)
	}
	return j.best.cost - gap - minRelativeGap*math.Abs(j.best.cost)
}

// lpsPerNode is roughly how many LPs a local search solves at a node.
const lpsPerNode = 20

// run picks the strategy.
func (j *job) run() (sdk.Status, error) {
	if len(j.outline.Curves) > 0 {
		return j.runLocal()
	}
	discrete := len(j.outline.Grids) > 0
	for _, column := range j.outline.Program.Columns {
		discrete = discrete || column.Integer
	}
	if slices.ContainsFunc(j.outline.Links, isWide) {
		return j.branchAndBound(newConvex, max(j.nodes/lpsPerNode, 1))
	}
	if j.engine.MILP == nil || !discrete || slices.ContainsFunc(j.outline.Links, func(l lower.Link) bool { return !l.Linear }) {
		return j.branchAndBound(newConvex, j.nodes)
	}
	if j.handover > 0 {
		nodes := min(j.handover, j.nodes)
		if len(j.outline.Grids) > 0 {
			const treeFactor = 10 // The MILP of a forest is much the weaker, so it comes late.
			nodes = int(min(treeFactor*float64(nodes), float64(j.nodes)))
		}
		status, err := j.branchAndBound(newConvex, nodes)
		if err != nil || j.ctx.Err() != nil || status != sdk.StatusLimit && !j.inconclusive {
			return status, err
		}
	}
	j.inconclusive = false
	return j.runMILP()
}

// runLocal searches with nonlinear rows, and so proves nothing, unless the rest
// of the subproblem is infeasible without them.
func (j *job) runLocal() (sdk.Status, error) {
	status, err := j.branchAndBound(newLocal, max(j.nodes/lpsPerNode, 1))
	j.inconclusive = false
	switch {
	case status == sdk.StatusOptimal:
		return sdk.StatusLocal, err
	case status != sdk.StatusInfeasible || err != nil:
		return status, err
	}
	proof := *j
	proof.source, proof.effort, proof.long = nil, fullEffort, false
	status, err = proof.branchAndBound(newConvex, j.nodes)
	if status != sdk.StatusInfeasible || proof.inconclusive {
		status = sdk.StatusNotFound
	}
	return status, err
}

// outOfTime also reads the clock, since an engine can stop at the deadline before the context's timer fires.
func (j *job) outOfTime() bool {
	deadline, limited := j.ctx.Deadline()
	return j.ctx.Err() != nil || limited && !time.Now().Before(deadline)
}

func (j *job) solution(status sdk.Status) sdk.Solution {
	s := sdk.Solution{Status: status, Rows: j.rows, Columns: j.columns}
	switch {
	case status == sdk.StatusUnbounded:
		return s
	case j.outOfTime() && (status == sdk.StatusLimit || len(j.outline.Curves) > 0 || j.inconclusive):
		s.Status, s.Message = sdk.StatusLimit, "the solver stopped at its time limit; "+j.engine.Advice
	case status == sdk.StatusLimit:
		s.Message = "the solver stopped at its limit of nodes (option solver.nodes); " + j.engine.Advice
	case j.inconclusive:
		s.Status, s.Message = sdk.StatusLimit, "rounding errors kept the solver from searching everywhere; check the scales of the variables"
	}
	if s.X = j.best.x; s.X != nil {
		s.Objective = j.source.Objective.Eval(s.X)
	}
	return s
}

// updateIncumbent makes the columns z the incumbent, if they are better and the point x
// that they stand for is feasible. It returns false only for an infeasible one.
func (j *job) updateIncumbent(z, x []float64) bool {
	cost := costOf(j.outline.Program, z)
	if cost >= j.best.cost {
		return true
	}
	if j.source == nil { // The search asks only whether there is a point, and this ends it.
		j.best = incumbent{x: x, z: z, cost: -math.MaxFloat64 / 2}
		return true
	}
	// A hull is costly to test, and its multipliers are proof if the rows hold.
	check := *j.source
	if meetsRows(j.outline.Program, z) {
		check.Sets = nil
		for _, set := range j.source.Sets {
			if !provedByRows(set) || set.Dim() > j.inputs() {
				check.Sets = append(check.Sets, set)
			}
		}
	}
	if check.Verify(x) != nil || !finite(j.source.Objective.Eval(x)) {
		return false
	}
	j.best = incumbent{x: x, z: z, cost: cost, negligible: j.negligible(z)}
	return true
}

// provedByRows reports whether a set is a hull that lowers to linear rows alone.
func provedByRows(set sdk.Set) bool {
	switch set := set.(type) {
	case *sdk.Projection:
		return provedByRows(set.Set)
	case *sdk.Hull, *sdk.EnlargedHull:
		_, features := sdk.Needs(set)
		return len(features) == 0
	}
	return false
}

// inputs returns the number of variables that come before any model's output.
func (j *job) inputs() int {
	n := len(j.source.Variables)
	for _, s := range j.source.Surrogates {
		n = min(n, s.Output)
	}
	return n
}

func meetsRows(p *sdk.Program, z []float64) bool {
	const tolerance = 1e-8 // It is far inside sdk.Tolerance, so the hull test would pass.
	for j, column := range p.Columns {
		if !(violation(z[j], column.Lower, column.Upper) <= tolerance) {
			return false
		}
	}
	for i := range p.Rows {
		if row := &p.Rows[i]; !(violation(activity(row, z), row.Lower, row.Upper) <= tolerance) {
			return false
		}
	}
	return true
}

func costOf(p *sdk.Program, z []float64) float64 {
	sum := 0.0
	for j, c := range p.Cost {
		sum += c * z[j]
	}
	return sum
}

func activity(row *sdk.Row, z []float64) float64 {
	sum := 0.0
	for k, j := range row.Columns {
		sum += row.Values[k] * z[j]
	}
	return sum
}

// violation returns the distance from v to an interval.
func violation(v, lower, upper float64) float64 { return max(lower-v, v-upper, 0) }

func clamp(v, lower, upper float64) float64 { return min(max(v, lower), upper) }

var inf = math.Inf(1)

func finite(v float64) bool { return math.Abs(v) < inf }
