package strategy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// An slpRun is trust-region sequential linear programming (SLP) from one start.
//
// Each step minimises the cost over the linearised rows, within a box around the
// current point. The step is judged by the ℓ₁ merit function cost + Σ μᵢ·violationᵢ.
// The penalty μᵢ follows the row's multiplier: one as large as a slack's would
// reject every step along a curved constraint. If curvature spoils a step, it is
// solved again with a second-order correction.
//
// Each input has its own radius, which shrinks when the input turns back. So the run
// also converges to optima that are not vertices.
//
// Penalty methods of this kind are analysed by Byrd, Gould, Nocedal and Waltz, "On
// the convergence of successive linear-quadratic programming algorithms", 2005.
type slpRun struct {
	*local
	current *evaluation
	// radii and last, the previous step, are by input and relative to its width.
	radii, last []float64
	// penalties holds μ, and duals the last multipliers, by nonlinear row.
	penalties, duals []float64
	// quadratic is nil unless the run takes Newton steps.
	quadratic *quadraticModel
	// converged is set when a run ends because no step predicts enough reduction.
	converged bool
	// expectedMerit is the merit that the run is expected to reach.
	expectedMerit float64
	// reduction is what the last LP predicted.
	reduction float64
	// joined counts the other runs that have come to the same place.
	joined int
}

// A stoppingRule says when a run has gone far enough.
type stoppingRule struct {
	// reduction is the least predicted reduction that is worth a step. violation is the
	// most by which a row may be violated.
	reduction, violation float64
	steps                int
}

var (
	// roughStop is enough to rank starts and to branch.
	roughStop = stoppingRule{reduction: 2e-4, violation: 1e-4, steps: 60}
	// fineStop polishes with linear steps, which converge slowly.
	fineStop = stoppingRule{reduction: 1e-7, violation: 1e-8, steps: 200}
	// newtonStop polishes with Newton steps, which get further in fewer steps.
	newtonStop = stoppingRule{reduction: 2e-9, violation: 1e-8, steps: 60}
	// feasibleStop makes a rough point feasible, and asks no more of its cost.
	feasibleStop = stoppingRule{reduction: roughStop.reduction, violation: fineStop.violation, steps: fineStop.steps}
)

const (
	// initialRadius is small, so that a run stays in the basin of its start. Radii are
	// shares of the width of an input.
	initialRadius = 0.08
	// minRadius ends a run, since the LP cannot resolve shorter steps.
	minRadius = 1e-10
	// maxRadius keeps the LP bounded along an input that has no bounds.
	maxRadius = 1e6
	// maxRadiusRatio is how many times smaller a radius may be than the widest one in
	// use. A tiny radius would block the other inputs.
	maxRadiusRatio = 30
	// The ratio of actual to predicted reduction decides what follows a step. Below
	// acceptRatio the step is rejected. Above expandRatio the model is good enough for a
	// larger radius. Below correctRatio a second-order correction is worth its LP.
	acceptRatio  = 0.05
	expandRatio  = 0.4
	correctRatio = 0.5
	// rejectFactor makes the next step much shorter than a rejected one.
	rejectFactor = 0.4
	// reverseFactor shrinks the radius of an input that turned back, as in bisection.
	reverseFactor = 0.5
	// expandFactor is below 1/reverseFactor, so that a radius shrinks if its input keeps
	// overshooting.
	expandFactor = 1.6
	// A step longer than boundaryShare of its radius was stopped by that radius. One
	// shorter than idleShare does not use it.
	boundaryShare = 0.9
	idleShare     = 1e-3
	// penaltyMargin is above 1, since the merit function is exact only if each penalty
	// exceeds its multiplier.
	penaltyMargin = 1.5
	// minPenalty keeps a row with no multiplier from being violated for free.
	minPenalty = 1e-3
	// meritNoise is the relative change in merit that rounding could explain.
	meritNoise = 1e-13
)

// startRun takes the first step of a run, from any point to one that meets the
// linear rows. It widens the trust region until that holds such a point. It returns
// a nil run if the start is of no use. Infeasible and unbounded refer to the linear
// rows.
func (l *local) startRun(start []float64) (*slpRun, sdk.Status) {
	z := make([]float64, len(l.program.Columns))
	for _, j := range l.inputs {
		z[j] = clamp(start[j], l.program.Columns[j].Lower, l.program.Columns[j].Upper)
	}
	if l.holding {
		l.chooseLevels(z)
	}
	r := &slpRun{local: l, current: l.evaluate(z), last: make([]float64, len(l.inputs))}
	r.penalties, r.duals = make([]float64, len(l.nonlinear)), make([]float64, len(l.nonlinear))
	if r.current == nil {
		return nil, sdk.StatusNotFound
	}
	r.linearise()
	// The radii rise quickly, since each costs an LP.
	radii := []float64{initialRadius / 2, 2 * initialRadius, 0.5, 1e3, inf}
	if l.solves > multistartNodes { // Deep in a search, the node's own box is small and often empty.
		radii = []float64{2 * initialRadius, inf}
	}
	for _, radius := range radii {
		r.radii = slices.Repeat([]float64{radius}, len(l.inputs))
		r.setTrustRegion()
		z, status := l.solveLP()
		switch {
		case status == sdk.StatusInfeasible:
			continue
		case status == sdk.StatusUnbounded && finite(radius):
			return nil, status
		case status == sdk.StatusOptimal:
			r.radii = slices.Repeat([]float64{initialRadius}, len(l.inputs))
			if r.current = l.evaluate(z); r.current != nil {
				return r, status
			}
		}
		return nil, sdk.StatusNotFound
	}
	return nil, sdk.StatusInfeasible
}

// converge takes steps until the rule is met, and reports whether the point is
// feasible. A run that is out of steps spends a few more on restoring feasibility.
func (r *slpRun) converge(rule stoppingRule) bool {
	const (
		// Each restoration step shrinks the radii, so that the error of the linearisation
		// vanishes. These halvings take them down by more than 10⁷.
		restorationSteps  = 25
		restorationFactor = 0.5
		// acceptableExcess lets a nearly feasible point go on to be verified.
		acceptableExcess = 100
	)
	for step := range rule.steps + restorationSteps {
		feasible := r.maxViolation(r.current) <= rule.violation
		if step >= rule.steps {
			if feasible {
				return true
			}
			floats.Scale(restorationFactor, r.radii)
		}
		reduction, moved := r.step(rule, feasible)
		if !moved && (reduction <= rule.reduction || floats.Norm(r.radii, inf) < minRadius) {
			break
		}
	}
	return r.maxViolation(r.current) <= acceptableExcess*rule.violation
}

// step tries one step, and returns the reduction in merit that the LP predicted.
func (r *slpRun) step(rule stoppingRule, feasible bool) (reduction float64, moved bool) {
	r.linearise()
	r.setTrustRegion()
	z, status := r.solveLP()
	if status != sdk.StatusOptimal {
		return 0, false
	}
	predicted, elastic := r.updatePenalties(z)
	before := r.merit(r.current)
	reduction, r.expectedMerit = before-predicted, predicted
	r.reduction = reduction
	if relative := reduction / r.costScale(z); relative <= rule.reduction {
		if stuck := elastic > rule.violation; feasible || stuck && relative <= rule.reduction*rule.reduction {
			r.converged = feasible
			return 0, false
		}
	}
	if noise := meritNoise * (1 + math.Abs(before)); reduction <= noise {
		// The merit cannot judge so small a step, so feasibility does.
		if trial := r.evaluate(z); trial != nil && r.maxViolation(trial) < r.maxViolation(r.current)/2 {
			r.current = trial
			return reduction, true
		}
		return 0, false
	}
	trial, ratio := r.reductionRatio(z, before, reduction)
	if ratio < correctRatio && trial != nil {
		if corrected, better := r.reductionRatio(r.secondOrderCorrection(trial), before, reduction); better > ratio {
			trial, ratio = corrected, better
		}
	}
	if ratio < acceptRatio {
		r.rejectStep(z)
		return inf, false
	}
	r.acceptStep(trial, ratio)
	return reduction, true
}

// updatePenalties sets the penalties from the LP's multipliers. It returns the merit
// that the LP predicts at its answer z, and by how much z violates the linearised
// rows.
func (r *slpRun) updatePenalties(z []float64) (predicted, elastic float64) {
	predicted = costOf(r.outline.Program, z)
	if r.quadratic != nil {
		predicted += r.quadratic.cost(r.program, z)
	}
	for i, c := range r.nonlinear {
		rowScale := r.current.rowScales[i]
		r.duals[i] = r.lp.Dual(c.row) * rowScale
		// A penalty rises at once and falls gradually, so that the run does not cycle.
		wanted := clamp(penaltyMargin*math.Abs(r.duals[i]), minPenalty*rowScale, r.elasticCost*rowScale)
		r.penalties[i] = max(wanted, math.Sqrt(wanted*r.penalties[i]))
		predicted += r.penalties[i] * (z[c.over] + z[c.under]) / rowScale
		elastic += z[c.over] + z[c.under]
	}
	return predicted, elastic
}

// costScale returns the unit of reductions. That is 1, unless a slack has made the
// cost large.
func (r *slpRun) costScale(z []float64) float64 {
	// Lowering scales the costs to about 1, so a total beyond this suggests a slack.
	const ordinaryCost = 10
	return max(1, math.Abs(costOf(r.outline.Program, z))/ordinaryCost)
}

// reductionRatio evaluates a trial point. It also returns the ratio of the actual to
// the predicted reduction in merit.
func (r *slpRun) reductionRatio(z []float64, before, reduction float64) (*evaluation, float64) {
	if z != nil {
		if p := r.evaluate(z); p != nil {
			return p, (before - r.merit(p)) / reduction
		}
	}
	return nil, -inf
}

// secondOrderCorrection solves the step again, with each linearised row shifted to
// be exact at the trial point.
func (r *slpRun) secondOrderCorrection(trial *evaluation) []float64 {
	for i := range r.nonlinear {
		r.setLinearisedSides(i, trial)
	}
	z, _ := r.solveLP()
	return z
}

// rejectStep shrinks the trust region after the step to z failed.
func (r *slpRun) rejectStep(z []float64) {
	longest := 0.0
	for k, j := range r.inputs {
		longest = max(longest, math.Abs(z[j]-r.current.z[j])/r.widths[k])
	}
	for k := range r.radii {
		r.radii[k] = rejectFactor * min(r.radii[k], longest)
	}
}

// acceptStep moves to the trial point, and adapts each radius to how its input
// moved.
func (r *slpRun) acceptStep(trial *evaluation, ratio float64) {
	widest := 0.0
	for k, j := range r.inputs {
		step := (trial.z[j] - r.current.z[j]) / r.widths[k]
		switch atLimit := math.Abs(step) > boundaryShare*r.radii[k]; {
		case step*r.last[k] < 0 && r.quadratic == nil:
			r.radii[k] *= reverseFactor
		case atLimit && ratio > expandRatio:
			r.radii[k] *= expandFactor
		}
		if math.Abs(step) > idleShare*r.radii[k] {
			widest = max(widest, r.radii[k])
		}
		r.last[k] = step
	}
	for k := range r.radii {
		r.radii[k] = clamp(r.radii[k], widest/maxRadiusRatio, maxRadius)
	}
	r.current = trial
}
