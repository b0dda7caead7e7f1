package kriging

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A model with a trend is written as expressions, since no other form has one. Sending
// them costs more than the fit, so they have as few nodes as they can.

func times(factor float64, e *sdk.Expr) *sdk.Expr { return sdk.Mul(sdk.Const(factor), e) }

func square(e *sdk.Expr) *sdk.Expr { return sdk.Mul(e, e) }

// relate returns, for each row, its product with a standardised point and their squared
// distance in length scales, and that point's squared norm. Rows with one value of a variable share its terms.
func (m *mixed) relate(h []float64) (products, distances []*sdk.Expr, norm *sdk.Expr) {
	productTerms, gapTerms := make([][]*sdk.Expr, len(m.y)), make([][]*sdk.Expr, len(m.y))
	var squares []*sdk.Expr
	for a := range m.variables {
		v, reach := &m.variables[a], math.Exp(-h[a])
		var x, z, unseen []*sdk.Expr
		for _, j := range v.columns {
			standard := sdk.Div(sdk.Sub(sdk.Var(j), sdk.Const(m.center[j])), sdk.Const(v.unit))
			x, z, squares = append(x, standard), append(z, times(reach, standard)), append(squares, square(standard))
		}
		for _, j := range v.unseen {
			unseen = append(unseen, sdk.Var(j))
		}
		known := map[float64][2]*sdk.Expr{}
		for k := range m.y {
			value := m.standard(k, v.columns[0], v)
			if v.levels != nil {
				value = float64(v.levels[k])
			}
			if known[value][0] == nil {
				var product, gap []*sdk.Expr
				for place, j := range v.columns {
					own := m.standard(k, j, v)
					product, gap = append(product, times(own, x[place])), append(gap, square(sdk.Sub(z[place], sdk.Const(reach*own))))
				}
				if unseen != nil {
					gap = append(gap, square(times(reach/v.unit, sdk.Add(unseen...))))
				}
				known[value] = [2]*sdk.Expr{sdk.Add(product...), sdk.Add(gap...)}
			}
			productTerms[k], gapTerms[k] = append(productTerms[k], known[value][0]), append(gapTerms[k], known[value][1])
		}
	}
	for k := range m.y {
		products, distances = append(products, sdk.Add(productTerms[k]...)), append(distances, sdk.Add(gapTerms[k]...))
	}
	return products, distances, sdk.Add(squares...)
}

// formulas returns the posterior of a process with a trend, given the weights of the rows' covariances.
func (m *mixed) formulas(h, weights []float64) (mean, spread *sdk.Expr) {
	n, v := len(m.y), m.variances(h)
	products, distances, norm := m.relate(h)
	level, slopes, curvature := sdk.Const(levelVariance), sdk.Const(v[linear]), sdk.Const(v[quadratic])
	// trend is its covariance with a point, given their product and that point's squared norm.
	trend := func(product, otherNorm *sdk.Expr) *sdk.Expr {
		return sdk.Add(level, sdk.Mul(product, sdk.Add(slopes, sdk.Mul(curvature, product))), sdk.Mul(times(bowl*v[quadratic], otherNorm), norm))
	}
	amplitude, five, third, minus := sdk.Const(v[smooth]), sdk.Const(5), sdk.Const(5.0/3), sdk.Const(-1)
	kernel := func(r2 *sdk.Expr) *sdk.Expr {
		if m.shape == sdk.Gaussian {
			return sdk.Mul(amplitude, sdk.Exp(times(-0.5, r2)))
		}
		t := sdk.Sqrt(sdk.Mul(five, r2))
		return sdk.Mul(amplitude, sdk.Mul(sdk.Add(sdk.Const(1), t, sdk.Mul(third, r2)), sdk.Exp(sdk.Mul(minus, t))))
	}
	rows, cholesky := m.inputs(n), m.k.packed(n, 1)
	means, solved, explained := []*sdk.Expr{sdk.Const(m.yCenter)}, make([]*sdk.Expr, n), make([]*sdk.Expr, n)
	for i := range n {
		covariance := sdk.Add(kernel(distances[i]), trend(products[i], sdk.Const(floats.Dot(rows.Row(i), rows.Row(i)))))
		means = append(means, times(weights[i], covariance))
		// Forward substitution gives L⁻¹k, whose square is what the rows explain.
		row := cholesky[i*(i+1)/2:]
		terms := append(make([]*sdk.Expr, 0, i+1), times(1/row[i], covariance))
		for j := range i {
			terms = append(terms, times(-row[j]/row[i], solved[j]))
		}
		solved[i] = sdk.Add(terms...)
		explained[i] = square(solved[i])
	}
	variance := sdk.Sub(sdk.Add(amplitude, trend(norm, norm)), sdk.Add(explained...))
	return sdk.Add(means...), times(m.yScale, sdk.Sqrt(sdk.Max(variance, sdk.Const(leastNugget))))
}
