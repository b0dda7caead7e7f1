package learner_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/sdk"
)

// leastSquares returns the weighted fit of the features, by gonum's QR.
func leastSquares(t *testing.T, req sdk.FitRequest, features func(x []float64) []float64) func(x []float64) float64 {
	t.Helper()
	a, b := mat.NewDense(req.X.Rows, len(features(req.X.Row(0))), nil), mat.NewVecDense(req.X.Rows, nil)
	for i, y := range req.Y {
		row, root := features(req.X.Row(i)), math.Sqrt(req.Weights[i])
		floats.Scale(root, row)
		a.SetRow(i, row)
		b.SetVec(i, root*y)
	}
	var c mat.VecDense
	if err := c.SolveVec(a, b); err != nil {
		t.Fatal(err)
	}
	return func(x []float64) float64 { return floats.Dot(features(x), c.RawVector().Data) }
}

// noisy returns rows with random weights, whose outcome has nothing to learn.
func noisy(seed uint64, rows, inputs int) sdk.FitRequest {
	rng := rand.New(rand.NewPCG(seed, 1))
	req := draw(seed, rows, inputs, func([]float64) float64 { return rng.NormFloat64() })
	for range rows {
		req.Weights = append(req.Weights, 0.1+rng.Float64())
	}
	return req
}

func TestPolyIsWeightedLeastSquares(t *testing.T) {
	for _, n := range []int{30, 256, 700} {
		req := noisy(1, n, 2)
		for _, m := range fit(t, poly.New(), req) {
			want := leastSquares(t, req, func(x []float64) (terms []float64) {
				for a := range m.Degree + 1 {
					for b := range m.Degree + 1 - a {
						terms = append(terms, math.Pow(x[0], float64(a))*math.Pow(x[1], float64(b)))
					}
				}
				return terms
			})
			if e := rmse(m.Mean, draw(2, 20, 2, want)); !(e < 1e-7) {
				t.Errorf("%d rows, degree %d: the fit is %g from least squares", n, m.Degree, e)
			}
		}
	}
}

func TestPolyRecoversRosenbrockFromASkewedSample(t *testing.T) {
	g := func(x []float64) float64 {
		valley := x[2] - x[1]*x[1]
		return 100*valley*valley + (1-x[1])*(1-x[1]) - x[0]
	}
	rng := rand.New(rand.NewPCG(1, 0))
	req := draw(1, 70, 3, func(x []float64) float64 {
		x[0], x[1], x[2] = 0, 2*rng.NormFloat64(), 2*rng.NormFloat64()
		x[0] = rng.NormFloat64() * g(x)
		return g(x)
	})
	req.MinDegree, req.MaxDegree = 4, 4
	if got := richest(t, poly.New(), req).Eval([]float64{0, 1, 1}); !(math.Abs(got) < 1e-3) {
		t.Errorf("the fit is %g at the optimum, want 0", got)
	}
}

func TestPolyWithMoreTermsThanRows(t *testing.T) {
	req := draw(1, 21, 3, bowl)
	req.MinDegree, req.MaxDegree = 3, 10
	models := fit(t, poly.New(), req)
	if len(models) != 8 {
		t.Fatalf("got %d models for degrees 3 to 10", len(models))
	}
	for _, m := range models {
		if train, test := rmse(m.Mean, req), rmse(m.Mean, draw(2, 100, 3, bowl)); !(train < 1e-6 && test < 0.15) {
			t.Errorf("degree %d has the errors %g on its rows and %g between them", m.Degree, train, test)
		}
	}
	repeats := sdk.FitRequest{X: sdk.MatrixOf([]float64{0, 1, 5, 2}, []float64{0, 1, 5, 2}, []float64{1, 3, 2, 7}), Y: []float64{1, 5, 9}, Weights: []float64{3, 1, 1}}
	if got := richest(t, poly.New(), repeats).Eval(repeats.X.Row(0)); math.Abs(got-2) > 1e-4 {
		t.Errorf("a repeated point predicts %g, want its weighted mean, 2", got)
	}
}

func TestPolyRidge(t *testing.T) {
	// Along a line, ridge λ on n rows shrinks the slope by n/(n+λ). The second
	// case has more terms than rows, and two equal inputs halve the penalty.
	cases := []struct {
		x    sdk.Matrix
		want float64
	}{{sdk.MatrixOf([]float64{-1}, []float64{1}), 2.0 / (2 + 6)}, {sdk.MatrixOf([]float64{-1, -1}, []float64{1, 1}), 2.0 / (2 + 3)}}
	for _, c := range cases {
		f := richest(t, poly.New(), sdk.FitRequest{X: c.x, Y: []float64{-1, 1}, MinDegree: 1, MaxDegree: 1, Options: sdk.Options{"ridge": "6"}})
		if got := f.Eval(c.x.Row(1)); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("%d inputs: got %g, want %g", c.x.Cols, got, c.want)
		}
	}
}

func TestPolyLimitOnTerms(t *testing.T) {
	req := draw(1, 40, 25, bowl) // 26, 351 and 3276 terms
	if models := fit(t, poly.New(), req); len(models) != 2 {
		t.Errorf("got %d models, want degrees 1 and 2", len(models))
	}
	req.MinDegree, req.MaxDegree = 3, math.MaxInt
	if _, err := poly.New().Fit(t.Context(), complete(t, poly.New(), req)); err == nil || !strings.Contains(err.Error(), "2000 terms") {
		t.Errorf("the error %q does not name the limit", err)
	}
}
