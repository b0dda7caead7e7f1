package strategy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A walk is trust-region sequential linear programming from one start.
//
// Each step minimises the cost over the curves' tangents, within a box around
// the current point. It is judged by the merit cost + Σ μᵢ·missᵢ, where μᵢ
// follows the row's multiplier: a weight as large as a slack's penalty would
// refuse every step along a curved constraint. A step that curvature spoils is
// solved again with the tangents moved by the error just seen (a second-order
// correction). Each input has its own radius, which halves when the input turns
// back, so the walk also closes in on optima that are not vertices.
type walk struct {
	*local
	at *probe
	// radii and last, the previous step, are by input and relative to its width.
	radii, last []float64
	// weights holds μ, and duals the last multipliers, by curve.
	weights, duals []float64
	// curvature is nil while the walk is linear.
	curvature *curvature
	// converged is set when a run ends because no step promises enough.
	converged bool
	// promise is the merit that the walk is expected to reach.
	promise float64
}

// A goal says when a walk has gone far enough.
type goal struct {
	// gain is the least that a step must promise, and miss the most by which a
	// row may be missed.
	gain, miss float64
	steps      int
}

var (
	roughly = goal{gain: 2e-4, miss: 1e-4, steps: 60}
	finely  = goal{gain: 1e-7, miss: 1e-8, steps: 200}
	exactly = goal{gain: 2e-9, miss: 1e-8, steps: 60}
)

const (
	sprintSteps = 7
	firstRadius = 0.08
	leastRadius = 1e-10
)

// enter takes a walk's first step, from any point to one that meets the linear
// rows, widening the box until it holds one. It returns a nil walk if the start
// is of no use; infeasible and unbounded are verdicts on the linear rows.
func (l *local) enter(start []float64) (*walk, sdk.Status) {
	z := make([]float64, len(l.program.Columns))
	for _, j := range l.inputs {
		z[j] = clamp(start[j], l.program.Columns[j].Lower, l.program.Columns[j].Upper)
	}
	w := &walk{local: l, at: l.evaluate(z), last: make([]float64, len(l.inputs))}
	w.weights, w.duals = make([]float64, len(l.curves)), make([]float64, len(l.curves))
	if w.at == nil {
		return nil, sdk.StatusNotFound
	}
	w.linearise()
	radii := []float64{firstRadius / 2, 2 * firstRadius, 0.5, 1e3, inf}
	if l.solves > thoroughSolves { // Deep in a search, the node's own box is small and often empty.
		radii = []float64{2 * firstRadius, inf}
	}
	for _, radius := range radii {
		w.radii = slices.Repeat([]float64{radius}, len(l.inputs))
		w.confine()
		z, status := l.solveLP()
		switch {
		case status == sdk.StatusInfeasible:
			continue
		case status == sdk.StatusUnbounded && finite(radius):
			return nil, status
		case status == sdk.StatusOptimal:
			w.radii = slices.Repeat([]float64{firstRadius}, len(l.inputs))
			if w.at = l.evaluate(z); w.at != nil {
				return w, status
			}
		}
		return nil, sdk.StatusNotFound
	}
	return nil, sdk.StatusInfeasible
}

// sprint takes the first few steps.
func (w *walk) sprint() {
	w.promise = inf
	for range sprintSteps {
		if gain, moved := w.step(roughly, w.violation(w.at) <= roughly.miss); !moved && gain == 0 {
			break
		}
	}
}

// run walks until the goal is met, and reports whether the point is feasible.
// A walk that runs out of steps spends a few more on becoming feasible.
func (w *walk) run(g goal) bool {
	const closingSteps = 25
	for step := range g.steps + closingSteps {
		feasible := w.violation(w.at) <= g.miss
		if step >= g.steps {
			if feasible {
				return true
			}
			floats.Scale(0.5, w.radii)
		}
		gain, moved := w.step(g, feasible)
		if !moved && (gain <= g.gain || floats.Norm(w.radii, inf) < leastRadius) {
			break
		}
	}
	return w.violation(w.at) <= 100*g.miss
}

// step tries one step, and returns the gain in merit that the LP promised.
func (w *walk) step(g goal, feasible bool) (gain float64, moved bool) {
	w.linearise()
	w.confine()
	z, status := w.solveLP()
	if status != sdk.StatusOptimal {
		return 0, false
	}
	promised, elastic := w.appraise(z)
	before := w.merit(w.at)
	gain, w.promise = before-promised, promised
	if relative := gain / w.costScale(z); relative <= g.gain {
		if stuck := elastic > g.miss; feasible || stuck && relative <= g.gain*g.gain {
			w.converged = feasible
			return 0, false
		}
	}
	if noise := 1e-13 * (1 + math.Abs(before)); gain <= noise {
		// The merit cannot judge so small a step, so feasibility does.
		if trial := w.evaluate(z); trial != nil && w.violation(trial) < w.violation(w.at)/2 {
			w.at = trial
			return gain, true
		}
		return 0, false
	}
	trial, ratio := w.judge(z, before, gain)
	if ratio < 0.5 && trial != nil {
		if corrected, better := w.judge(w.correct(trial), before, gain); better > ratio {
			trial, ratio = corrected, better
		}
	}
	if ratio < 0.05 {
		w.shrink(z)
		return inf, false
	}
	w.advance(trial, ratio)
	return gain, true
}

// appraise updates the weights from the LP's multipliers. It returns the merit
// that the LP promises at its answer z, and by how much z misses the tangents.
func (w *walk) appraise(z []float64) (promised, elastic float64) {
	promised = costOf(w.outline.Program, z)
	if w.curvature != nil {
		promised += w.curvature.cost(w.program, z)
	}
	for i, c := range w.curves {
		boost := w.at.boosts[i]
		w.duals[i] = w.lp.Dual(c.row) * boost
		// A weight rises at once and falls gradually, lest the walk go in circles.
		wanted := clamp(1.5*math.Abs(w.duals[i]), 1e-3*boost, w.elasticCost*boost)
		w.weights[i] = max(wanted, math.Sqrt(wanted*w.weights[i]))
		promised += w.weights[i] * (z[c.over] + z[c.under]) / boost
		elastic += z[c.over] + z[c.under]
	}
	return promised, elastic
}

// costScale returns what gains are measured in. That is 1, unless a penalty has
// made the cost large.
func (w *walk) costScale(z []float64) float64 {
	return max(1, math.Abs(costOf(w.outline.Program, z))/10)
}

// judge returns a point's probe, and the share of the promised gain that it gives.
func (w *walk) judge(z []float64, before, gain float64) (*probe, float64) {
	if z != nil {
		if p := w.evaluate(z); p != nil {
			return p, (before - w.merit(p)) / gain
		}
	}
	return nil, -inf
}

// correct solves the step again, with each tangent moved to pass through the trial.
func (w *walk) correct(trial *probe) []float64 {
	for i := range w.curves {
		w.place(i, trial)
	}
	z, _ := w.solveLP()
	return z
}

// shrink draws the box in after a step to z was refused.
func (w *walk) shrink(z []float64) {
	longest := 0.0
	for k, j := range w.inputs {
		longest = max(longest, math.Abs(z[j]-w.at.z[j])/w.widths[k])
	}
	for k := range w.radii {
		w.radii[k] = 0.4 * min(w.radii[k], longest)
	}
}

// advance moves to the trial, and adapts each radius to how its input moved.
func (w *walk) advance(trial *probe, ratio float64) {
	widest := 0.0
	for k, j := range w.inputs {
		step := (trial.z[j] - w.at.z[j]) / w.widths[k]
		switch atLimit := math.Abs(step) > 0.9*w.radii[k]; {
		case step*w.last[k] < 0 && w.curvature == nil:
			w.radii[k] *= 0.5
		case atLimit && ratio > 0.4:
			w.radii[k] *= 1.6
		}
		if math.Abs(step) > 1e-3*w.radii[k] {
			widest = max(widest, w.radii[k])
		}
		w.last[k] = step
	}
	// No input may fall so far behind the others that it blocks them.
	for k := range w.radii {
		w.radii[k] = clamp(w.radii[k], widest/30, 1e6)
	}
	w.at = trial
}
