package strategy

import "math"

// An effort says how hard the searches try. The results of the full effort must never
// change, since the paper preset rests on them.
type effort struct {
	// thrifty allows the shortcuts that may miss a small or an unlikely gain.
	thrifty bool
	// A Hessian takes a gradient for each input, so it serves for all points within
	// hessianReach of its own, in widths.
	hessianReach float64
	// With more than newtonInputs inputs a point is not polished, but only made feasible.
	newtonInputs int
}

var (
	fullEffort = effort{newtonInputs: math.MaxInt}
	// thriftyEffort is for a request that says what gain is too small to matter.
	thriftyEffort = effort{thrifty: true, hessianReach: 0.005, newtonInputs: 20}
)

const (
	// nearbyNodes is the length of a short search from a point that is nearly the answer.
	nearbyNodes = 2000
	// objectiveShare caps the request's gap by the objective's own size. Near the minimum of
	// a steep function, the host's guess is too large.
	objectiveShare = 0.01
	// slackShare is the share of a slack that does not matter. A point with slack misses a
	// learned constraint, so it only shows where to fit the next models.
	slackShare = 0.02
)

// negligible returns the gain on the point z that is too small to matter.
func (j *job) negligible(z []float64) float64 {
	p := j.outline.Program
	sum := min(j.requestGap/j.outline.Unit(), objectiveShare*math.Abs(p.Offset+costOf(p, z)))
	for k, cost := range p.Cost {
		if column := &p.Columns[k]; cost > 0 && column.Lower == 0 && column.Upper == inf {
			sum += slackShare * cost * z[k]
		}
	}
	return sum
}
