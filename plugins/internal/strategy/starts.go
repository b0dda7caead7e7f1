package strategy

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// samplesPerStart is how many points are screened for each start.
const samplesPerStart = 12

// chooseStarts draws points of the region, and returns the given number of the
// most promising, kept apart from each other so that they lie in different basins.
func (l *local) chooseStarts(count int) [][]float64 {
	type sample struct {
		z     []float64
		score float64
	}
	samples := make([]sample, 0, samplesPerStart*count)
	for len(samples) < cap(samples) && (len(samples) < count || l.ctx.Err() == nil) {
		z := l.outline.Sample(l.random)
		samples = append(samples, sample{z, l.estimate(z)})
	}
	apart := 0.0
	for k := 1; k < len(samples); k++ {
		apart += l.distance(samples[k-1].z, samples[k].z) / float64(len(samples)-1)
	}
	apart = min(0.8*apart, 1e3) // a share of the mean distance
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.score, b.score) })
	var starts [][]float64
	for ; len(starts) < count; apart /= 2 {
		for _, s := range samples {
			crowds := func(z []float64) bool { return apart > 1e-3 && l.distance(z, s.z) < apart }
			if len(starts) < count && !slices.ContainsFunc(starts, crowds) {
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
		sum += d * d
	}
	return math.Sqrt(sum)
}

// estimate returns the cost at a sample, with each row that it misses paid for
// by that row's slack. It is only for ranking.
func (l *local) estimate(z []float64) float64 {
	p := l.outline.Program
	for j := range z {
		if l.isSlack(j) {
			z[j] = max(p.Columns[j].Lower, 0)
		}
	}
	sum := costOf(p, z)
	for i := range p.Rows {
		if row := &p.Rows[i]; l.priced[i] > 0 {
			sum += l.priced[i] * miss(activity(row, z), row.Lower, row.Upper)
		}
	}
	for _, c := range l.curves {
		// An equality is a surrogate, which a sample meets, or cannot be met by chance.
		if c.linear.Lower == c.linear.Upper {
			continue
		}
		grad := make([]float64, len(c.inputs))
		value := activity(&c.linear, z) + c.gradient(z, grad)
		switch price, unbounded := l.price(&c.linear); {
		case unbounded:
			sum += price * (value - c.linear.Upper)
		case price > 0:
			sum += price * miss(value, c.linear.Lower, c.linear.Upper)
		default: // A hard row costs about as much as the way back to it.
			sum += c.boost(value, grad) * miss(value, c.linear.Lower, c.linear.Upper)
		}
	}
	if math.IsNaN(sum) {
		return inf
	}
	return sum
}

// isSlack reports whether a column has a cost, no upper bound, and no curve that
// decides it.
func (l *local) isSlack(j int) bool {
	p := l.outline.Program
	return p.Cost[j] > 0 && p.Columns[j].Upper == inf && !slices.Contains(l.inputs, j) &&
		!slices.ContainsFunc(l.curves, func(c curve) bool { return c.linear.Lower == c.linear.Upper && slices.Contains(c.linear.Columns, j) })
}

// price returns the cost of missing a row by 1, or 0 if it has no slack. A slack
// without a lower bound stands for the objective, and pays back what is to spare.
func (l *local) price(row *sdk.Row) (price float64, unbounded bool) {
	for k, j := range row.Columns {
		if l.isSlack(j) {
			return l.outline.Program.Cost[j] / math.Abs(row.Values[k]), l.outline.Program.Columns[j].Lower == -inf && finite(row.Upper)
		}
	}
	return 0, false
}
