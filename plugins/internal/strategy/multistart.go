package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// screeningSteps is kept small, since every start pays for them.
	screeningSteps = 7
	// startsPerFinalist keeps the best third of the runs after screening, since
	// convergence takes most of the steps.
	startsPerFinalist = 3
	// A thrifty search uses at least half of its starts. It leaves out the rest once one in
	// startsPerJoin has joined the best run, since a basin that is found twice is likely the best.
	startsPerJoin = 8
	// joinDistance is how near two runs are in one basin, as a share of each input's width.
	// It is about two first steps.
	joinDistance = 0.15
	// hopefulSteps is how many more steps like its last a screened run may have in it.
	hopefulSteps = 3
)

// multistart takes the screening steps from the starts. It runs the best of them to rough
// convergence, and returns those, the best first. The status is for when none is of use.
func (l *local) multistart(starts [][]float64) (finalists []*slpRun, status sdk.Status) {
	var runs []*slpRun
	used := 0
	for _, start := range starts {
		if len(runs) > 0 && startsPerJoin*runs[0].joined >= l.starts && 2*used >= l.starts {
			break
		}
		r, status := l.startRun(start)
		if status == sdk.StatusInfeasible && !l.holding || status == sdk.StatusUnbounded {
			return nil, status
		}
		if used++; r == nil {
			continue
		}
		if k := r.screen(runs); k < 0 {
			runs = append(runs, r)
		} else {
			joined := runs[k].joined + 1
			runs[k] = slices.MinFunc([]*slpRun{runs[k], r}, byMerit)
			runs[k].joined = joined
		}
		slices.SortStableFunc(runs, byMerit)
	}
	for _, r := range runs {
		hopeless := l.thrifty && len(finalists) > 0 && !r.mayBeat(finalists[0]) && !r.apart(finalists[0])
		if startsPerFinalist*len(finalists) < used && !hopeless && r.finish() {
			finalists = append(finalists, r)
			slices.SortStableFunc(finalists, byMerit)
		}
	}
	return finalists, sdk.StatusNotFound
}

func byMerit(a, b *slpRun) int { return cmp.Compare(a.expectedMerit, b.expectedMerit) }

// screen takes the first few steps, after which multistart ranks the runs. A thrifty run
// stops when it joins one of the others, and returns that one's place. Otherwise it returns −1.
func (r *slpRun) screen(others []*slpRun) int {
	r.expectedMerit = inf
	for range screeningSteps {
		reduction, moved := r.step(roughStop, r.maxViolation(r.current) <= roughStop.violation)
		ended := !moved && reduction == 0
		if k := slices.IndexFunc(others, func(other *slpRun) bool { return r.thrifty && !r.apart(other) && r.joins(other, ended) }); k >= 0 {
			return k
		}
		if ended {
			break
		}
	}
	return -1
}

// joins reports whether a run has come near to another, or has ended at the same merit.
// They may differ in one category, since [local.improveLevels] tries all its levels.
func (r *slpRun) joins(other *slpRun, ended bool) bool {
	return r.distance(r.current.z, other.current.z) < joinDistance*math.Sqrt(float64(r.numbers())) ||
		ended && math.Abs(r.expectedMerit-other.expectedMerit) <= min(roughStop.reduction*r.costScale(r.current.z), r.negligible(r.current.z))
}

// mayBeat reports whether a screened run still falls fast enough to pass a finished one.
func (r *slpRun) mayBeat(other *slpRun) bool {
	return r.expectedMerit-hopefulSteps*max(r.reduction, 0) < other.expectedMerit
}

// finish runs to rough convergence, and reports whether the point is feasible.
func (r *slpRun) finish() bool {
	feasible := r.converged || r.converge(roughStop)
	r.expectedMerit = r.merit(r.current)
	return feasible
}
