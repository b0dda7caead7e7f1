package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// samplesPerStart is how many points are ranked for each start. A sample needs no
	// LP, so it costs far less than a run.
	samplesPerStart = 12
	// Starts are kept separationShare of the mean distance between samples apart, so
	// that they tend to lie in different basins. The separation halves until there are
	// enough starts.
	separationShare = 0.8
	// maxSeparation keeps the separation finite. Below minSeparation any start will do.
	// Together they make the halving end.
	maxSeparation = 1e3
	minSeparation = 1e-3
)

// chooseStarts draws points of the region. It returns the given number of those with
// the best merit, kept apart from each other.
func (l *local) chooseStarts(count int) [][]float64 {
	type sample struct {
		z     []float64
		score float64
	}
	samples := make([]sample, 0, samplesPerStart*count)
	for len(samples) < cap(samples) && (len(samples) < count || l.ctx.Err() == nil) {
		z := l.outline.Sample(l.random)
		samples = append(samples, sample{z, l.sampleMerit(z)})
	}
	separation := 0.0
	for k := 1; k < len(samples); k++ {
		separation += l.distance(samples[k-1].z, samples[k].z) / float64(len(samples)-1)
	}
	separation = min(separationShare*separation, maxSeparation)
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.score, b.score) })
	var starts [][]float64
	for ; len(starts) < count; separation /= 2 {
		for _, s := range samples {
			tooClose := func(z []float64) bool { return separation > minSeparation && l.distance(z, s.z) < separation }
			if len(starts) < count && !slices.ContainsFunc(starts, tooClose) {
				starts = append(starts, s.z)
			}
		}
	}
	return starts
}

func (l *local) distance(a, b []float64) float64 {
	sum := 0.0
	for k, j := range l.inputs {
		d := (a[j] - b[j]) / l.widths[k]
		if !l.isLevel[j] {
			sum += d * d
		}
	}
	return math.Sqrt(sum)
}

// sampleMerit returns the cost at a sample, with each row that it violates paid for
// by that row's slack. It is only for ranking.
func (l *local) sampleMerit(z []float64) float64 {
	p := l.outline.Program
	for j := range z {
		if l.isSlack(j) {
			z[j] = max(p.Columns[j].Lower, 0)
		}
	}
	sum := costOf(p, z)
	for i := range p.Rows {
		if row := &p.Rows[i]; l.slackCosts[i] > 0 {
			sum += l.slackCosts[i] * violation(activity(row, z), row.Lower, row.Upper)
		}
	}
	for _, c := range l.nonlinear {
		// An equality is a surrogate, which a sample meets, or cannot be met by chance.
		if c.linear.Lower == c.linear.Upper {
			continue
		}
		grad := make([]float64, len(c.inputs))
		value := activity(&c.linear, z) + c.gradient(z, grad)
		switch slackCost, unbounded := l.slackCost(&c.linear); {
		case unbounded:
			sum += slackCost * (value - c.linear.Upper)
		case slackCost > 0:
			sum += slackCost * violation(value, c.linear.Lower, c.linear.Upper)
		default: // A hard row costs about as much as the way back to it.
			sum += c.rowScale(value, grad) * violation(value, c.linear.Lower, c.linear.Upper)
		}
	}
	if math.IsNaN(sum) {
		return inf
	}
	return sum
}

// isSlack reports whether a column has a cost, no upper bound, and no nonlinear
// equality or composite that decides it.
func (l *local) isSlack(j int) bool {
	p := l.outline.Program
	return p.Cost[j] > 0 && p.Columns[j].Upper == inf && !slices.Contains(l.inputs, j) && !slices.Contains(l.outline.Defined, j) &&
		!slices.ContainsFunc(l.nonlinear, func(c nonlinearRow) bool {
			return c.linear.Lower == c.linear.Upper && slices.Contains(c.linear.Columns, j)
		})
}

// slackCost returns the cost of violating a row by 1, or 0 if it has no slack. A slack
// without a lower bound stands for the objective, and pays back what is to spare.
func (l *local) slackCost(row *sdk.Row) (slackCost float64, unbounded bool) {
	for k, j := range row.Columns {
		if l.isSlack(j) {
			return l.outline.Program.Cost[j] / math.Abs(row.Values[k]), l.outline.Program.Columns[j].Lower == -inf && finite(row.Upper)
		}
	}
	return 0, false
}
