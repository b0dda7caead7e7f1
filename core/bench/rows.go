package bench

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/sdk"
)

// farOff is how many spreads beyond a detection limit a value is taken to be, at worst.
const farOff = 1e3

// cost is the objective as something to minimise, at inputs followed by outcomes.
func (in *instance) cost(point []float64) float64 {
	if in.Maximize {
		return -in.Objective.Eval(point)
	}
	return in.Objective.Eval(point)
}

// miss returns the worst miss, in spreads, of the constraints on outcomes or of the others.
func (in *instance) miss(point []float64, learned bool) (worst float64) {
	for k, c := range in.Constraints {
		if in.learned[k] == learned {
			level := sdk.Level{Inputs: len(point), F: c.Expr, Lower: c.Lower, Upper: c.Upper}
			worst = max(worst, level.Violation(point, in.spreads))
		}
	}
	return worst
}

// holds checks the constraints on outcomes.
func (in *instance) holds(point []float64) bool { return in.miss(point, true) <= tolerance }

// outside returns how far a point is, in spreads, from the values that the
// variables may take and from the known constraints. A wrong category counts as one.
func (in *instance) outside(variables []problem.Variable, point []float64) float64 {
	worst := in.miss(point, false)
	for _, v := range variables {
		value := point[v.Input]
		distance := max(v.Min-value, value-v.Max, 0)
		switch {
		case v.Type == problem.Categorical:
			if !slices.Contains(v.Allowed, v.Categories[slices.Index(point[v.Input:], 1)]) {
				worst = max(worst, 1)
			}
			continue
		case len(v.Values) > 0:
			above, _ := slices.BinarySearch(v.Values, value)
			distance = min(math.Abs(value-v.Values[max(above-1, 0)]), math.Abs(value-v.Values[min(above, len(v.Values)-1)]))
		case v.Spacing() > 0:
			distance = max(distance, math.Abs(value-decimal.Step(v.Spacing()).Nearest(value)))
		}
		worst = max(worst, distance/in.spreads[v.Input])
	}
	return worst
}

// A reading is a row judged as an answer, by its own measurements.
type reading struct {
	// outside is as [instance.outside] gives it, and shortfall is the miss of the constraints on outcomes.
	outside, shortfall, cost float64
	// unsure reports that a gap or a bound leaves open whether the row meets those constraints.
	unsure bool
}

func (r reading) qualifies() bool {
	return r.outside <= sdk.Tolerance && r.shortfall <= tolerance && !math.IsNaN(r.cost)
}

// read judges a row. An outcome that is a bound counts at its worst.
func (in *instance) read(rows problem.Measurements, i int) reading {
	point := slices.Concat(rows.X.Row(i), rows.Y.Row(i))
	r := reading{outside: in.outside(in.Variables, point), shortfall: in.miss(point, true), cost: in.cost(point)}
	r.unsure = math.IsInf(r.shortfall, 1) && slices.ContainsFunc(point, math.IsNaN)
	if rows.Censored == nil {
		return r
	}
	for j, side := range rows.Censored[i*rows.Y.Cols:][:rows.Y.Cols] {
		point[rows.X.Cols+j] += float64(side) * farOff * in.spreads[rows.X.Cols+j]
	}
	beyond := in.miss(point, true)
	r.unsure = r.unsure || (beyond <= tolerance) != (r.shortfall <= tolerance)
	r.shortfall, r.cost = max(r.shortfall, beyond), max(r.cost, in.cost(point))
	return r
}

// bestRow answers as someone who sorts the table does: with the best row that
// qualifies by its own measurements, and of equals the first. A run's own best row
// would not do as a baseline, since it comes from the table as the run has screened it.
func (in *instance) bestRow() *core.Result {
	rows, best, least := in.Measurements(), -1, math.Inf(1)
	for i := range rows.X.Rows {
		// The constraints take far longer to work out than the cost.
		if !(in.cost(slices.Concat(rows.X.Row(i), rows.Y.Row(i))) < least) {
			continue
		}
		if r := in.read(rows, i); r.qualifies() && r.cost < least {
			best, least = i, r.cost
		}
	}
	if best < 0 {
		return &core.Result{}
	}
	x, y := rows.X.Row(best), rows.Y.Row(best)
	answer := &core.Solution{X: problem.Decode(in.Variables, x), Objective: in.Objective.Eval(slices.Concat(x, y)), Outcomes: map[string]core.Estimate{}}
	for j, outcome := range in.Outcomes {
		answer.Outcomes[outcome.Name] = core.Estimate{Predicted: y[j]}
	}
	return &core.Result{Solution: answer}
}

// scoreBestRow makes the run of the baseline best-row. It fits no model, so it has no audit and no time to speak of.
func (in *instance) scoreBestRow() comparison.Record {
	record := in.score(in.bestRow(), nil)
	record.Verdict, record.Seconds = string(core.Unchecked), 0
	return record
}
