//go:build unix

package core_test

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
)

// referenceCorner bounds each hypervolume, where the true front runs from 0 to 1 in each objective.
const referenceCorner = 1.1

// A knownFront is a built-in trade-off. As u and v run from 0 to 1 in so many steps, its designs include all the best.
type knownFront struct {
	name   string
	us, vs int
	design func(u, v float64) []float64
}

var knownFronts = []knownFront{
	{"bowls", 300, 300, func(u, v float64) []float64 { return []float64{u, v, min(0.5, 0.35+2*(u-0.5)*(u-0.5))} }},
	{"hollow", 1000, 1, func(u, _ float64) []float64 { return []float64{math.Cos(u * math.Pi / 2), math.Sin(u * math.Pi / 2)} }},
	{"terraces", 2000, 1, func(u, _ float64) []float64 { return []float64{u, math.Sqrt(0.4 + 0.1*u)} }},
	{"three-bowls", 100, 100, func(u, v float64) []float64 { return []float64{u, v, 0.4 + 0.3*(u-0.5)*(u-0.5)} }},
	{"dome", 50, 50, func(u, v float64) []float64 {
		sin, cos := math.Sincos(u * math.Pi / 2)
		return []float64{cos * math.Sqrt(1-v*v), sin * math.Sqrt(1-v*v), v}
	}},
}

// trueCosts returns a design's true objectives, each to minimise, and whether it truly meets the constraints.
func trueCosts(p *problem.Problem, truth *problem.Truth, x []float64) (costs []float64, holds bool) {
	point := slices.Clone(x)
	for _, outcome := range truth.Outcomes {
		point = append(point, outcome.Eval(x))
	}
	for _, o := range p.Objectives {
		costs = append(costs, map[bool]float64{true: -1, false: 1}[o.Maximize]*o.Expr.Eval(point))
	}
	return costs, !slices.ContainsFunc(p.Constraints, func(c problem.Constraint) bool {
		return c.Expr.Eval(point) < c.Lower-1e-9 || c.Expr.Eval(point) > c.Upper+1e-9
	})
}

// hypervolume peels off one objective at a time.
func hypervolume(points [][]float64) (volume float64) {
	points = slices.SortedFunc(slices.Values(points), func(a, b []float64) int { return cmp.Compare(a[0], b[0]) })
	var rest [][]float64
	least := referenceCorner
	for i, point := range points {
		next := referenceCorner
		if i+1 < len(points) {
			next = min(next, points[i+1][0])
		}
		if least = min(least, point[1]); len(point) == 2 {
			volume += max(next-point[0], 0) * (referenceCorner - least)
		} else {
			rest = append(rest, point[1:])
			volume += max(next-point[0], 0) * hypervolume(rest)
		}
	}
	return volume
}

// bestVolume returns the greatest hypervolume of count points of a sorted front: exactly for
// two objectives, by dynamic programming, and for three by exchanges from several random choices.
func bestVolume(front [][]float64, count int) (best float64) {
	if len(front[0]) == 2 {
		ending := make([]float64, len(front))
		for range count {
			for j := range slices.Backward(front) {
				ending[j] = (referenceCorner - front[j][0]) * (referenceCorner - front[j][1])
				for i := range j {
					if ending[i] > 0 {
						ending[j] = max(ending[j], ending[i]+(referenceCorner-front[j][0])*(front[i][1]-front[j][1]))
					}
				}
			}
		}
		return slices.Max(ending)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 4 {
		chosen, volume := slices.Clone(front[:count]), 0.0
		for range 40_000 {
			k := rng.IntN(count)
			old := chosen[k]
			if chosen[k] = front[rng.IntN(len(front))]; hypervolume(chosen) < volume {
				chosen[k] = old
			} else {
				volume = hypervolume(chosen)
			}
		}
		best = max(best, volume)
	}
	return best
}

// scorer returns what share a front has of the best true hypervolume of ten points, and
// how many of its points hold. Those that do not hold add no volume.
func (k knownFront) scorer(p *problem.Problem, truth *problem.Truth) func([]core.Solution) (share float64, held int) {
	var all, front [][]float64
	for u := range k.us + 1 {
		for v := range k.vs + 1 {
			if costs, holds := trueCosts(p, truth, k.design(float64(u)/float64(k.us), float64(v)/float64(k.vs))); holds {
				all = append(all, costs)
			}
		}
	}
	slices.SortFunc(all, slices.Compare)
	for _, costs := range all {
		if !slices.ContainsFunc(front, func(other []float64) bool { return noWorse(other, costs) }) {
			front = append(front, costs)
		}
	}
	ideal, nadir := slices.Clone(front[0]), slices.Clone(front[0])
	for _, costs := range front {
		for j, cost := range costs {
			ideal[j], nadir[j] = min(ideal[j], cost), max(nadir[j], cost)
		}
	}
	scale := func(costs []float64) []float64 {
		for j := range costs {
			costs[j] = (costs[j] - ideal[j]) / (nadir[j] - ideal[j])
		}
		return costs
	}
	for _, costs := range front {
		scale(costs)
	}
	best := bestVolume(front, 10)
	return func(found []core.Solution) (float64, int) {
		var points [][]float64
		for _, s := range found {
			if costs, holds := trueCosts(p, truth, testproblem.Must(problem.Encode(p.Variables, s.X))); holds {
				points = append(points, scale(costs))
			}
		}
		return hypervolume(points) / best, len(points)
	}
}

// cpuSeconds solves a problem with the default settings, and returns the processor time that it took.
func cpuSeconds(ctx context.Context, p *problem.Problem, seed uint64) (r *core.Result, seconds float64) {
	s, c := testproblem.Must(core.NewSettings("")), core.Components{Learner: gp.New(), Region: hull.New(), Solver: simplex.New(), Auditor: gp.New()}
	s.Seed = seed
	seconds = testproblem.CPUSeconds(func() { r = testproblem.Must(core.Solve(ctx, p, c, s)) })
	return r, seconds
}

// BenchmarkFront gives the figures of docs/trade-offs.md. One solve is for one of the objectives, each in turn.
func BenchmarkFront(b *testing.B) {
	const seeds = 6
	for _, known := range knownFronts {
		b.Run(known.name, func(b *testing.B) {
			score := known.scorer(loadExample(b, known.name, 1))
			var shares []float64
			var total, held, points, frontTime, solveTime float64
			for b.Loop() {
				for seed := range uint64(seeds) {
					p, _ := loadExample(b, known.name, seed+1)
					r, seconds := cpuSeconds(b.Context(), p, seed+1)
					share, holding := score(r.Front)
					shares, total, held, points = append(shares, share), total+share, held+float64(holding), points+float64(len(r.Front))
					one := p.Objectives[int(seed)%len(p.Objectives)]
					p.Objective, p.Maximize, p.Objectives = one.Expr, one.Maximize, nil
					_, alone := cpuSeconds(b.Context(), p, seed+1)
					frontTime, solveTime = frontTime+seconds, solveTime+alone
				}
			}
			b.ReportMetric(100*total/float64(len(shares)), "%volume")
			b.ReportMetric(100*slices.Min(shares), "%least-volume")
			b.ReportMetric(100*held/points, "%hold")
			b.ReportMetric(points/float64(len(shares)), "points")
			b.ReportMetric(frontTime/solveTime, "solves/front")
		})
	}
}

func TestFrontsComeNearTheBestHypervolume(t *testing.T) {
	fronts := knownFronts
	if testing.Short() {
		fronts = fronts[1:2]
	}
	for _, known := range fronts {
		p, truth := loadExample(t, known.name, 11)
		r, _ := cpuSeconds(t.Context(), p, 11)
		score := known.scorer(p, truth)
		if share, held := score(r.Front); share < 0.95 || share > 1.005 || held < 10 {
			t.Errorf("%s: %d of %d points hold, with %.3f of the best hypervolume", known.name, held, len(r.Front), share)
		}
		if share, _ := score(r.Front[:len(r.Front)/2]); share > 0.95 {
			t.Errorf("%s: half of the front has %.3f too, so the measure cannot fail", known.name, share)
		}
	}
}

func noWorse(a, b []float64) bool {
	for k := range a {
		if a[k] > b[k] {
			return false
		}
	}
	return true
}
