package constraint

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/numeric"
)

// Caution is how many standard deviations worse than its prediction a learned
// objective is taken to be, so that ignorance does not look like gain.
const Caution = 1.0

// A Verdict says how far the learned constraints can be trusted at a point.
type Verdict string

// The verdicts, as package core describes them.
const (
	Supported Verdict = "supported"
	Uncertain Verdict = "uncertain"
	Violated  Verdict = "violated"
	Unchecked Verdict = "unchecked"
)

// A Point is a design with the judgement of it.
type Point struct {
	X         []float64
	Estimates []Estimate
	Verdict   Verdict
	// Objective takes outcomes at their predictions. Where that is undefined, it
	// keeps the value of the judgement before.
	Objective float64
	// Score ranks accepted points: the objective to minimise, with outcomes taken cautiously.
	Score float64
	// Slack and Shortfall are as in [Goals.Misses]. Shortfall ranks the other points.
	Slack, Shortfall float64
}

// Accepted reports whether the point can be an answer.
func (p Point) Accepted() bool {
	return p.Verdict == Supported || p.Verdict == Unchecked && p.Slack == 0
}

// Compare puts the better point first.
func Compare(a, b Point) int {
	return cmp.Or(cmp.Compare(a.Shortfall, b.Shortfall), cmp.Compare(a.Score, b.Score))
}

// Evaluate scores a point by estimates that no audit has checked.
func (g *Goals) Evaluate(p Point, estimates []Estimate) Point {
	p.Estimates, p.Verdict = estimates, Unchecked
	p.Slack, p.Shortfall = g.Misses(p.X, estimates)
	point := slices.Clone(p.X)
	for _, e := range estimates {
		point = append(point, e.Predicted)
	}
	objective := g.Objective.Eval(point)
	if !numeric.Finite(objective) { // As with the logarithm of an outcome that is predicted below zero.
		p.Verdict, p.Score, p.Shortfall = Violated, math.Inf(1), math.Inf(1)
		return p
	}
	p.Objective, p.Score = objective, g.Sense*objective
	return p
}

// Judge scores a point by an audit's estimates, and gives the verdict.
func (g *Goals) Judge(p Point, estimates []Estimate) Point {
	if p = g.Evaluate(p, estimates); p.Verdict == Violated {
		return p
	}
	p.Score = ceiling(g.Objective, g.Sense, p.X, g.cautious(estimates), math.Inf(-1))
	p.Verdict = g.verdict(p.X, estimates)
	return p
}

// cautious returns the estimates with intervals of [Caution] deviations.
func (g *Goals) cautious(estimates []Estimate) []Estimate {
	return narrowed(estimates, Caution/max(distuv.UnitNormal.Quantile(1-g.Risk), Caution))
}

// Hope returns a judged point's score if its outcomes turn out as much better than
// predicted as its Score takes them to be worse.
func (g *Goals) Hope(p Point) float64 {
	return -ceiling(g.Objective, -g.Sense, p.X, g.cautious(p.Estimates), math.Inf(-1))
}

func (g *Goals) verdict(x []float64, estimates []Estimate) Verdict {
	verdict, predicted := Supported, narrowed(estimates, 0)
	for i := range g.Learned {
		switch c := &g.Learned[i]; {
		case c.Miss(x, estimates) == 0:
		case c.Miss(x, predicted) == 0:
			verdict = Uncertain
		case c.Equality() && numeric.Finite(c.Miss(x, predicted)) && c.straddles(x, estimates):
			verdict = Uncertain
		default:
			return Violated
		}
	}
	return verdict
}

// narrowed returns the estimates with a share of their intervals.
func narrowed(estimates []Estimate, share float64) []Estimate {
	narrow := make([]Estimate, len(estimates))
	for j, e := range estimates {
		if narrow[j] = (Estimate{e.Predicted, e.Predicted, e.Predicted}); share > 0 {
			narrow[j].Lower -= share * (e.Predicted - e.Lower)
			narrow[j].Upper += share * (e.Upper - e.Predicted)
		}
	}
	return narrow
}
