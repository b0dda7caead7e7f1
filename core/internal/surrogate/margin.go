package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/numeric"
)

// leastFreedom keeps Student's t from the tails of 1 and 2 degrees of freedom,
// which have no variance.
const leastFreedom = 3

// A Margin gives a model the interval ± (Factor·spread + Width).
type Margin struct{ Factor, Width float64 }

// Fixed returns the part of the margin that does not vary with x, once audits
// have added to it. They may take back a Width, which covers noise that an audit
// sees through.
func (m Margin) Fixed(added float64) float64 { return max(m.Width+added, 0) }

// A MarginRule sizes a model's interval.
type MarginRule interface {
	// Margin returns a margin whose ends are each passed with probability risk.
	Margin(m *Model, risk float64) Margin
}

// NoMargin takes predictions as they are, as the paper does.
type NoMargin struct{}

// Margin implements [MarginRule].
func (NoMargin) Margin(*Model, float64) Margin { return Margin{} }

// Quantile takes a quantile of Student's t times the model's spread. For a model
// without a spread it takes a quantile of the held-out residuals.
type Quantile struct{}

// Margin implements [MarginRule].
func (Quantile) Margin(m *Model, risk float64) Margin {
	if m.Spread != nil && m.Probit { // No noise level was estimated.
		return Margin{Factor: distuv.UnitNormal.Quantile(1 - risk)}
	}
	if m.Spread != nil { // A length scale for each input, a mean and a noise level were fitted.
		return Margin{Factor: Student(m.Size()+replicates(m)-m.Table.Variables()-2, risk)}
	}
	residuals := m.Table.Outcome(m.Outcome, m.Test.Rows)
	for k, predicted := range m.Predicted {
		residuals[k] = math.Abs(residuals[k] - predicted)
	}
	slices.Sort(residuals)
	// The model is chosen by these residuals and fitted again, and a solver picks the
	// point, so the margin has no conformal guarantee. Only the rank is that of Lei, G'Sell, Rinaldo, Tibshirani
	// and Wasserman, "Distribution-Free Predictive Inference for Regression", 2018.
	n := len(residuals)
	if rank := int(math.Ceil(float64(n+1) * (1 - 2*risk))); rank <= n {
		return Margin{Width: residuals[max(rank, 1)-1]}
	}
	// That quantile lies beyond the largest residual: extend by a normal tail.
	return Margin{Width: max(residuals[n-1], Student(n, risk)*floats.Norm(residuals, 2)/math.Sqrt(float64(n)))}
}

// Student returns the value that Student's t passes with probability risk.
func Student(freedom int, risk float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(max(freedom, leastFreedom))}.Quantile(1 - risk)
}

// Specimen is [Quantile] for one new measurement, which passes each end with probability Risk.
// It adds the scatter that is usual on the model's rows, and audits correct that.
type Specimen struct{ Risk float64 }

// Margin implements [MarginRule].
func (s Specimen) Margin(m *Model, risk float64) Margin {
	const usualRows = 16
	margin, c := Quantile{}.Margin(m, risk), &m.Table.Columns[m.Outcome]
	if m.Binary() {
		return margin
	}
	quantile, rows, added := distuv.UnitNormal.Quantile(1-s.Risk), numeric.Thin(m.Sample.Rows, usualRows), 0.0
	for _, row := range rows {
		own, variance := margin.Width, c.Deviation(row)*c.Deviation(row)
		if m.Spread == nil { // Residuals lack only what the mean of replicates has averaged away.
			variance = max(variance-c.Variance(row), 0)
		} else {
			own = margin.Factor * m.Spreads(m.Table.X.Row(row))[0]
		}
		added += (math.Hypot(own, quantile*math.Sqrt(variance)) - own) / float64(len(rows))
	}
	margin.Width += added
	return margin
}

// replicates returns the degrees of freedom that replicates add. They say
// nothing of an error that they share, and never count for more than the designs.
func replicates(m *Model) int {
	c, count := &m.Table.Columns[m.Outcome], 0
	for _, row := range m.Sample.Rows {
		count += c.Count(row) - 1
	}
	own := c.Noise.Scatter / numeric.Positive(c.Noise.Scatter+c.Noise.Design+c.Noise.Group)
	return min(int(math.Round(own*float64(count))), m.Size())
}
