package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// tailRows is how many independent rows must lie beyond a quantile for them alone to place it.
const tailRows = 5

// A scatter says how far single measurements fell from an auditor that had not seen them.
//
// It follows locally weighted conformal prediction, in Lei, G'Sell, Rinaldo, Tibshirani
// and Wasserman, "Distribution-Free Predictive Inference for Regression", 2018. Each error
// is divided by the deviation that was expected of it, and an interval ends at a quantile
// of those ratios. So neither the estimate of the noise nor a normal law has to be right.
type scatter struct {
	table *dataset.Table
	score *score
	// squares holds each row's squared error over its expected variance, and usual their mean.
	squares map[int]float64
	usual   float64
	// multiples says how many deviations an interval reaches below and above the prediction.
	multiples [2]float64
}

// newScatter sizes intervals whose ends are each passed with probability risk.
func newScatter(t *dataset.Table, outcome int, s *score, risk float64) *scatter {
	c, rows := &t.Columns[outcome], s.rows()
	if len(rows) == 0 {
		multiple := surrogate.Student(0, risk)
		return &scatter{multiples: [2]float64{multiple, multiple}}
	}
	sc := &scatter{table: t, score: s, squares: map[int]float64{}}
	// A trial is of a mean of replicates. Two measurements, one deviation to each side of it, stand for them.
	errors := func(row int) (below, above float64) {
		tried, within := s.trials[row], 0.0
		if c.Scatter != nil {
			within = math.Sqrt(c.Scatter[row] / float64(c.Count(row)))
		}
		deviation := math.Sqrt(tried.claimed + max(c.Deviation(row)*c.Deviation(row), tried.noise))
		return (tried.residual - within) / deviation, (tried.residual + within) / deviation
	}
	for _, row := range rows {
		below, above := errors(row)
		sc.squares[row] = (below*below + above*above) / 2
		sc.usual += sc.squares[row] / float64(len(rows))
	}
	var ratios []float64
	for _, row := range rows {
		below, above := errors(row)
		level := sc.level(t.Z.Row(row), t.Group(row))
		ratios = append(ratios, below/level, above/level)
	}
	slices.Sort(ratios)
	// The count of rows beyond a true quantile varies by its square root. The user has only
	// this table, so the ends lie that much farther out than would be right on average.
	expected := risk * float64(len(rows)+1)
	beyond := max(int(2*(expected-math.Sqrt(expected)))-1, 0)
	sc.multiples = [2]float64{-ratios[beyond], ratios[len(ratios)-1-beyond]}
	if n := independent(t, c, rows); risk*n < tailRows {
		least := surrogate.Student(int(n)-1, risk) * math.Hypot(numeric.Mean(ratios), numeric.Deviation(ratios))
		sc.multiples = [2]float64{max(sc.multiples[0], least), max(sc.multiples[1], least)}
	}
	return sc
}

// independent returns how many independent errors some rows are worth, by Satterthwaite's
// rule. The part of the variance that a group shares is seen only once in each group.
func independent(t *dataset.Table, c *dataset.Column, rows []int) float64 {
	groups, shared := map[int]bool{}, 0.0
	for _, row := range rows {
		groups[t.Group(row)] = true
		shared += c.Noise.Group / numeric.Positive(c.Deviation(row)*c.Deviation(row)) / float64(len(rows))
	}
	return 1 / (shared*shared/float64(len(groups)) + (1-shared*shared)/float64(len(rows)))
}

// noGroup is that of a design which is not in the table.
const noGroup = -1

// level returns the size of the errors near z, beside that of the whole patch. Those of one group are not heard.
func (sc *scatter) level(z []float64, group int) float64 {
	if !(sc.usual > 0) {
		return 1
	}
	total, count := float64(trusted), 0
	for _, n := range sc.score.index.Nearest(z, min(2*nearRows, len(sc.squares))) {
		if count < nearRows && sc.table.Group(n.Row) != group {
			total, count = total+min(sc.squares[n.Row]/sc.usual, largestSquare), count+1
		}
	}
	return math.Sqrt(total / float64(count+trusted))
}

// specimen widens the margins of the expected outcome at x to those of one new measurement.
//
// A search seeks out the model's errors, but not a specimen's. So only the model's
// part grows with the share of the risk that the search takes.
func (v *view) specimen(x []float64, margins [2]float64, risk, specimenRisk float64) [2]float64 {
	z, sc := v.model.Table.Transforms.To(x), v.score.scatter
	noise, level := v.noise(z), sc.level(z, noGroup)
	quantile := min(quantileOf(risk), quantileOf(specimenRisk))
	for end, claimed := range v.model.Margins(x) {
		margins[end] = max(margins[end], sc.multiples[end]*level*math.Hypot(claimed/quantile, noise))
	}
	return margins
}

// quantileOf returns how many deviations a margin is taken to be. It is at least 1, since it divides.
func quantileOf(risk float64) float64 { return max(distuv.UnitNormal.Quantile(1-risk), 1) }
