package approximate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

const (
	// The search ends at an error of this share of the values' deviation, which is below the noise of most tables.
	closeEnough = 0.005
	// A form that is slower to solve must leave at most this share of the error.
	worth = 0.85
	// A quadratic is tried only if there are this many points for each of its terms.
	pointsPerTerm = 5
	// The metric takes many fits to learn, so it is learned on this many of the points.
	searchPoints = 800
)

// ridges are penalties on the weights, relative to the mean square of a feature.
// Rough functions do best with the larger ones.
var ridges = []float64{1e-10, 1e-7, 1e-4, 1e-2}

// A sample holds points x, and z, the same on a common scale. The last [choose]
// of them choose among the fits, and the others are fitted.
type sample struct {
	x, z    sdk.Matrix
	scaling sdk.Scaling
	// varying lists the columns that are not constant.
	varying []int
}

func newSample(x sdk.Matrix, scaling sdk.Scaling) *sample {
	s := &sample{x: x, scaling: scaling}
	s.z = s.scaled(x)
	lower, upper := x.Range()
	for j := range lower {
		if lower[j] < upper[j] {
			s.varying = append(s.varying, j)
		}
	}
	return s
}

func (s *sample) scaled(x sdk.Matrix) sdk.Matrix {
	z := sdk.NewMatrix(x.Rows, x.Cols)
	for i := range x.Rows {
		copy(z.Row(i), s.scaling.Apply(x.Row(i)))
	}
	return z
}

// A candidate is a form with its error at the points held out.
type candidate struct {
	form  sdk.Smooth
	error float64
}

// fit returns the simplest of a plane, a quadratic and kernel expansions that no
// other clearly beats. An expansion has the first few of the centres, as many as
// one of the rising sizes. The first only learns the metric.
func (s *sample) fit(ctx context.Context, y []float64, centers sdk.Matrix, sizes []int) sdk.Smooth {
	level, deviation := around.Moments(y)
	if len(s.varying) == 0 || deviation <= 1e-12*math.Abs(level) {
		return &sdk.Polynomial{Terms: []sdk.Term{{Coefficient: level}}}
	}
	var linear, quadratic []sdk.Term
	for k, j := range s.varying {
		linear = append(linear, sdk.Term{Factors: []int{j}})
		for _, i := range s.varying[:k+1] {
			quadratic = append(quadratic, sdk.Term{Factors: []int{i, j}})
		}
	}
	done := func(c candidate) bool { return c.error <= closeEnough*deviation || ctx.Err() != nil }
	best := s.polynomial(y, linear)
	consider := func(other candidate) {
		if other.error < worth*best.error {
			best = other
		}
	}
	if terms := slices.Concat(linear, quadratic); !done(best) && pointsPerTerm*len(terms) <= train {
		consider(s.polynomial(y, terms))
	}
	if done(best) {
		return best.form
	}
	centers = s.scaled(centers)
	const skipped = train - searchPoints
	part := sdk.Matrix{Rows: s.x.Rows - skipped, Cols: s.x.Cols, Data: s.x.Data[skipped*s.x.Cols:]}
	last := newSample(part, s.scaling).learnMetric(y[skipped:], head(centers, sizes[0]), done)
	for _, size := range sizes[1:] {
		next := s.expand(y, head(centers, size), last.metric)
		if consider(next.candidate); done(best) || next.error >= worth*last.error { // What is left is too rough for more kernels.
			break
		}
		last = next
	}
	return best.form
}

func (s *sample) polynomial(y []float64, terms []sdk.Term) candidate {
	features := sdk.NewMatrix(len(terms), s.z.Rows)
	for k, term := range terms {
		for i := range s.z.Rows {
			product := 1.0
			for _, j := range term.Factors {
				product *= s.z.At(i, j)
			}
			features.Row(k)[i] = product
		}
	}
	weights, bias, miss := regress(features, y)
	p := &sdk.Polynomial{Scaling: s.scaling, Terms: []sdk.Term{{Coefficient: bias}}}
	for k, term := range terms {
		p.Terms = append(p.Terms, sdk.Term{Coefficient: weights[k], Factors: term.Factors})
	}
	return candidate{p, miss}
}

// regress returns the ridge regression that does best on the points held out, and
// its error there. Each row of features holds one feature at all the points.
func regress(features sdk.Matrix, y []float64) (weights []float64, bias, miss float64) {
	n, fitted := features.Rows, len(y)-choose
	centred, means := sdk.NewMatrix(n, len(y)), make([]float64, n)
	level, _ := around.Moments(y[:fitted])
	target := slices.Clone(y)
	floats.AddConst(-level, target)
	gram, moments, unit := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), 0.0
	for a := range n {
		row := centred.Row(a)
		for _, v := range features.Row(a)[:fitted] {
			means[a] += v
		}
		means[a] /= float64(fitted)
		copy(row, features.Row(a))
		floats.AddConst(-means[a], row)
		for b := range a + 1 {
			gram.SetSym(b, a, floats.Dot(row[:fitted], centred.Row(b)[:fitted]))
		}
		moments.SetVec(a, floats.Dot(row[:fitted], target[:fitted]))
		unit += gram.At(a, a) / float64(n)
	}
	weights, miss = make([]float64, n), math.Inf(1)
	added := 0.0
	for _, ridge := range ridges {
		for a := range n {
			gram.SetSym(a, a, gram.At(a, a)+unit*(ridge-added))
		}
		added = ridge
		var factor mat.Cholesky
		var w mat.VecDense
		if !factor.Factorize(gram) || factor.SolveVecTo(&w, moments) != nil {
			continue
		}
		residuals := slices.Clone(target[fitted:])
		for a := range n {
			floats.AddScaled(residuals, -w.AtVec(a), centred.Row(a)[fitted:])
		}
		e := math.Sqrt(floats.Dot(residuals, residuals) / float64(len(residuals)))
		if e >= miss { // Larger penalties will be worse still.
			break
		}
		weights, miss = w.RawVector().Data, e
	}
	return weights, level - floats.Dot(means, weights), miss
}
