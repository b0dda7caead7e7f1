package bench

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/robust"
	"github.com/dcl-project/dcl/sdk"
)

// tolerance is how far a true outcome may miss a constraint, in units of its
// spread. It forgives rounding and no more.
const tolerance = 1e-6

// An instance is a problem with one table, which every arm gets. The truth
// stays here: only the Problem goes to a solve.
type instance struct {
	*problem.Problem
	truth *problem.Truth
	// screen is nil unless the truth is a table.
	screen *screen
	// hidden is nil unless rows were kept from the Problem.
	hidden *hidden
	// learned says, for each constraint, whether it has an outcome.
	learned []bool
	// checksum covers every row, the partial ones too.
	checksum string
	// spreads has one entry for each input and then for each outcome.
	spreads []float64
	typical float64
}

func newInstance(p *problem.Problem, truth *problem.Truth, err error) (*instance, error) {
	const mostRows = 10_000
	if err != nil {
		return nil, err
	}
	if len(p.Objectives) > 1 {
		return nil, fault.Inputf("%s has %d objectives, but a benchmark scores one answer by one objective; keep one, and make the others constraints", p.Name, len(p.Objectives))
	}
	rows := p.Measurements()
	in := &instance{Problem: p, truth: truth, checksum: rows.Checksum}
	for _, c := range p.Constraints {
		in.learned = append(in.learned, slices.ContainsFunc(c.Expr.Variables(), func(j int) bool { return j >= rows.X.Cols }))
	}
	var sample []int
	for i := 0; i < rows.X.Rows; i += 1 + rows.X.Rows/mostRows {
		sample = append(sample, i)
	}
	for _, m := range []sdk.Matrix{rows.X, rows.Y} {
		column := make([]float64, len(sample))
		for j := range m.Cols {
			for k, i := range sample {
				column[k] = m.At(i, j)
			}
			in.spreads = append(in.spreads, spread(slices.DeleteFunc(column, math.IsNaN)))
		}
	}
	if truth == nil {
		return in, nil
	}
	if truth.Lookup != nil {
		in.screen = newScreen(in)
	}
	var objectives []float64
	for _, i := range sample {
		if objective := p.Objective.Eval(in.truePoint(rows.X.Row(i))); !math.IsNaN(objective) {
			objectives = append(objectives, math.Abs(objective))
		}
	}
	in.typical = robust.Median(objectives)
	return in, nil
}

// spread is [robust.Spread] or, for a column of mostly one value, the range.
func spread(column []float64) float64 {
	if len(column) == 0 {
		return 1
	}
	return cmp.Or(robust.Spread(column), slices.Max(column)-slices.Min(column), 1)
}

// truePoint returns the inputs followed by the true outcomes, or nil if the truth is a table that lacks them.
func (in *instance) truePoint(x []float64) []float64 {
	if in.screen != nil {
		if design, found := in.screen.find(x); found {
			return slices.Concat(x, in.screen.Y.Row(design))
		}
		return nil
	}
	point := slices.Clone(x)
	for _, outcome := range in.truth.Outcomes {
		point = append(point, outcome.Eval(x))
	}
	return point
}

// score records a run. After an error the best point so far is no answer.
func (in *instance) score(result *core.Result, failure error) comparison.Record {
	record := comparison.NewRecord()
	record.Data = in.checksum
	if in.truth != nil {
		record.Holds = 0
	}
	if in.screen != nil {
		record.Gap, record.New, record.Unmeasured = 1, 0, 0
	}
	if failure != nil {
		record.Error = failure.Error()
		return record
	}
	var rows, columns, count comparison.Number
	for _, iteration := range result.Iterations {
		rows, columns, count = rows+comparison.Number(iteration.Subproblem.Rows), columns+comparison.Number(iteration.Subproblem.Columns), count+1
	}
	record.Stop, record.Iterations, record.Rows, record.Columns = string(result.Stop), count, rows/count, columns/count
	answer := result.Solution
	if answer == nil {
		return record
	}
	record.Objective, record.Verdict = comparison.Number(answer.Objective), string(answer.Verdict)
	record.X, _ = json.Marshal(answer.X) // The host has checked that the point is finite.
	if in.truth == nil {
		return record
	}
	x, err := problem.Encode(in.Variables, answer.X)
	if err != nil {
		return in.score(nil, err)
	}
	point := in.truePoint(x)
	if point == nil {
		record.New, record.Unmeasured = 1, 1
		return record
	}
	if in.holds(point) { // The host has verified the known constraints.
		record.Holds = 1
	}
	if in.screen != nil {
		in.screen.score(&record, in, point)
	}
	worst := 0.0
	for j, outcome := range in.Outcomes {
		worst = max(worst, math.Abs(answer.Outcomes[outcome.Name].Predicted-point[len(x)+j])/in.spreads[len(x)+j])
	}
	record.PredictionError = comparison.Number(worst)
	record.TrueObjective, record.Typical = comparison.Number(in.Objective.Eval(point)), comparison.Number(in.typical)
	return record
}
