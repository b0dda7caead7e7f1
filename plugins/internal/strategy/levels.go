package strategy

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A smooth model says nothing of a blend of a category's levels, so the relaxation of
// its binaries is no guide. A run therefore holds each category at one level. The
// levels are then improved as in a coordinate search: every other level is screened
// at the best point, and runs go on from the most promising few.

const (
	// refinedLevels is the most levels that get a run after one screening. The tangents rank
	// the levels only roughly, so the first is not always the best.
	refinedLevels = 3
	// shortlist is how many levels of a category are screened again after a move. One that is
	// far down the list at a good point is unlikely to be the best at the next.
	shortlist = 20
)

// findCategories finds the choices that a nonlinear row depends on, and counts all
// their columns among the inputs.
func (l *local) findCategories() {
	for _, columns := range l.outline.Choices {
		if slices.ContainsFunc(columns, func(j int) bool { return slices.Contains(l.inputs, j) }) {
			l.categories, l.inputs = append(l.categories, columns), append(l.inputs, columns...)
		}
	}
	for _, j := range slices.Concat(l.categories...) {
		l.isLevel[j] = true
	}
}

// numbers counts the inputs that are no level of a category.
func (l *local) numbers() int {
	count := len(l.inputs)
	for _, columns := range l.categories {
		count -= len(columns)
	}
	return count
}

// held reports whether runs keep a column at its value.
func (l *local) held(column int) bool { return l.holding && l.isLevel[column] }

// chooseLevels gives each category the level that z leans to, among those that the node allows.
func (l *local) chooseLevels(z []float64) {
	claim := func(j int) float64 { return z[j] + l.program.Columns[j].Lower + l.program.Columns[j].Upper }
	for _, columns := range l.categories {
		setLevel(z, columns, slices.MaxFunc(columns, func(a, b int) int { return cmp.Compare(claim(a), claim(b)) }))
	}
}

func setLevel(z []float64, columns []int, level int) {
	for _, j := range columns {
		z[j] = 0
	}
	z[level] = 1
}

// levelsOf names the levels of a point.
func (l *local) levelsOf(z []float64) string {
	var levels []int
	for _, columns := range l.categories {
		levels = append(levels, levelAt(z, columns))
	}
	return fmt.Sprint(levels)
}

func levelAt(z []float64, columns []int) int {
	return slices.IndexFunc(columns, func(j int) bool { return z[j] > 0.5 })
}

// apart reports whether two runs differ in more than one category, so that no swap leads from one to the other.
func (r *slpRun) apart(other *slpRun) bool {
	differences := 0
	for _, columns := range r.categories {
		if levelAt(r.current.z, columns) != levelAt(other.current.z, columns) {
			differences++
		}
	}
	return differences > 1
}

// bestLevels returns the best run that swaps lead to from some finalists. It leaves out
// those that are one swap from a better run.
func (l *local) bestLevels(finalists []*slpRun) *slpRun {
	tried := map[string]bool{}
	best := l.improveLevels(finalists[0], tried)
	for _, r := range finalists[1:] {
		if r.apart(finalists[0]) && r.apart(best) {
			best = slices.MinFunc([]*slpRun{best, l.improveLevels(r, tried)}, byMerit)
		}
	}
	return best
}

// improveLevels changes one category at a time, for as long as that lowers the merit.
// It returns the last run, which has converged roughly, as the given one has.
func (l *local) improveLevels(best *slpRun, tried map[string]bool) *slpRun {
	tried[l.levelsOf(best.current.z)] = true
	open := slices.Clone(l.categories)
	for from := (*slpRun)(nil); from != best && l.ctx.Err() == nil; {
		from = best
		own, swaps := from.screenLevels(open, tried)
		for k, s := range swaps[:min(len(swaps), refinedLevels)] {
			// The runner-up gets a run even if it looks worse here, since its best point may lie elsewhere.
			if compareSwaps(s, own) > 0 && (k > 0 || l.starts == 1) {
				break
			}
			tried[l.levelsOf(s.z)] = true
			r, _ := l.startRun(s.z)
			if r == nil {
				continue
			}
			if r.screen(nil); r.mayBeat(best) && r.finish() && r.expectedMerit < best.expectedMerit-roughStop.reduction {
				best = r
			}
		}
	}
	return best
}

// A swap is a run's point with another level of one category.
type swap struct {
	z     []float64
	level int
	// cost is the least that the run's tangents allow with that level. The change in the
	// Lagrangian breaks ties, as between levels that all meet a constraint with ease.
	cost, change float64
}

// screenLevels rates the run's own levels, and the untried swaps to an open level that the
// linear rows allow, the most promising first. Each takes one value of the nonlinear rows,
// and one warm LP. It leaves only the shortlist of each category open.
func (r *slpRun) screenLevels(open [][]int, tried map[string]bool) (own swap, swaps []swap) {
	r.linearise()
	r.clearTrustRegion()
	hold := func(z []float64, columns []int) {
		for _, j := range columns {
			r.lp.SetBounds(j, z[j], z[j])
		}
	}
	hold(r.current.z, slices.Concat(r.categories...))
	own, _ = r.estimate(r.current.z)
	for c, columns := range r.categories {
		var rated []swap
		for _, level := range open[c] {
			z := slices.Clone(r.current.z)
			if setLevel(z, columns, level); r.program.Columns[level].Upper == 0 || tried[r.levelsOf(z)] ||
				slices.ContainsFunc(columns, func(j int) bool { return z[j] < r.program.Columns[j].Lower }) {
				continue
			}
			hold(z, columns)
			if s, ok := r.estimate(z); ok {
				s.level = level
				rated = append(rated, s)
			}
		}
		hold(r.current.z, columns)
		if swaps = append(swaps, rated...); len(rated) > shortlist {
			slices.SortStableFunc(rated, compareSwaps)
			open[c] = nil
			for _, s := range rated[:shortlist] {
				open[c] = append(open[c], s.level)
			}
		}
	}
	slices.SortStableFunc(swaps, compareSwaps)
	return own, swaps
}

func compareSwaps(a, b swap) int {
	return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.change, b.change))
}

// estimate shifts the run's tangents to be exact at z, and solves the LP.
func (r *slpRun) estimate(z []float64) (s swap, ok bool) {
	p := &evaluation{z: z, values: make([]float64, len(r.nonlinear))}
	for i := range r.nonlinear {
		if p.values[i] = r.nonlinear[i].value(z); !finite(p.values[i]) {
			return s, false
		}
		r.setLinearisedSides(i, p)
		s.change -= r.duals[i] * (p.values[i] - r.current.values[i])
	}
	answer, _ := r.solveLP()
	if answer == nil {
		return s, false
	}
	// Rounding makes equal costs tie.
	s.z, s.cost = z, math.Round(costOf(r.program, answer)/roughStop.reduction)
	return s, true
}
