package kriging

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/dcl-project/dcl/sdk"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func positiveDefinite(n int) (*mat.SymDense, *factor) {
	var sym mat.SymDense
	sym.SymOuterK(1/float64(n), mat.NewDense(n, 2*n, normals(rand.New(rand.NewPCG(3, 4)), 2*n*n)))
	var f factor
	f.resize(n, n)
	for i := range f.rows {
		f.row(i)[i] = 1
		for j := i; j < n; j++ {
			f.row(i)[j] = sym.At(i, j)
		}
	}
	return &sym, &f
}

func TestFactorsAgreeWithGonum(t *testing.T) {
	var lower, inverse, thin block // Each size finds the numbers that the last one left.
	for _, n := range []int{61, 1, 3, 8, 13, 32} {
		sym, f := positiveDefinite(n)
		var want mat.Dense
		if err := want.Inverse(sym); err != nil || !f.factorize() {
			t.Fatalf("n = %d: cannot factorise: %v", n, err)
		}
		within(t, "the error in the determinant's logarithm", 2*f.logRoot()-math.Log(mat.Det(sym)), -1e-10, 1e-10)
		thin.resize(n, 1)
		thin.row(0)[0] = 1
		f.forward(&thin)
		first := make([]float64, n)
		for i := range first {
			first[i] = thin.row(i)[0]
		}
		if f.backward(first); !floats.EqualApprox(first, want.RawRowView(0), 1e-10) {
			t.Errorf("n = %d: the solution is %v, want %v", n, first, want.RawRowView(0))
		}
		f.invert(&lower)
		inverse.gram(&lower)
		for i := range n {
			if got := floats.ScaleTo(make([]float64, n-i), -1, inverse.row(i)[i:n]); !floats.EqualApprox(got, want.RawRowView(i)[i:], 1e-10) {
				t.Fatalf("n = %d: row %d of the inverse is %v, want %v", n, i, got, want.RawRowView(i)[i:])
			}
		}
	}
}

// randomRequest has weights and no evidence.
func randomRequest(n, inputs int) sdk.FitRequest {
	rng := rand.New(rand.NewPCG(5, 6))
	req := sdk.FitRequest{X: sdk.Matrix{Rows: n, Cols: inputs, Data: normals(rng, n*inputs)}}
	for i := range n {
		req.Y = append(req.Y, math.Sin(req.X.At(i, 0)+req.X.At(i, 1))+0.1*rng.NormFloat64())
		req.Weights = append(req.Weights, 0.2+rng.Float64())
	}
	return req
}

// process returns one of a request's first n rows.
func process(req sdk.FitRequest, n int, trend bool) *mixed {
	m := choose(req, whole).newMixed(n, &workspace{})
	m.chooseComponents(trend)
	return m
}

func checkGradient(t *testing.T, m *mixed, h []float64) {
	t.Helper()
	m.posterior(h)
	got := m.differentiate(h).gradient
	want := fd.Gradient(nil, m.posterior, h, &fd.Settings{Formula: fd.Central})
	if !floats.EqualApprox(got, want, 1e-5) || floats.Norm(want, 2) == 0 {
		t.Errorf("%s with components %v: the gradient is %v, want %v", m.shape, m.used, got, want)
	}
}

// The two processes share no code for the covariance or the gradient.
func TestWithoutEvidenceBothProcessesAgreeWithDifferences(t *testing.T) {
	m, h := process(randomRequest(45, 5), 45, false), []float64{0.3, 1, -0.2, 2, 0.5, -3}
	p, got := m.newPlain(45, &workspace{}), make([]float64, len(h))
	for _, m.shape = range []sdk.KernelShape{sdk.Matern52, sdk.Gaussian} {
		checkGradient(t, m, h)
		p.shape = m.shape
		within(t, "the gap between the costs", p.posterior(h, got)-m.posterior(h), -1e-5, 1e-5)
		if want := fd.Gradient(nil, m.posterior, h, &fd.Settings{Formula: fd.Central}); !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s: the plain gradient is %v, want %v", m.shape, got, want)
		}
	}
}

func TestNewtonStepsEndNearTheMode(t *testing.T) {
	for _, evidence := range []*sdk.Evidence{nil, {}} {
		for _, inputs := range []int{2, 6, 15} {
			req := randomRequest(120, inputs)
			req.Evidence = evidence
			m := process(req, 120, false)
			h, cost := m.tune(t.Context(), sdk.Matern52)
			polished, _ := optimize.Minimize(optimize.Problem{Func: m.posterior, Grad: func(dst, h []float64) {
				m.posterior(h)
				copy(dst, m.differentiate(h).gradient)
			}}, h, &optimize.Settings{GradientThreshold: 1e-3}, &optimize.BFGS{})
			// Draws from the posterior itself lie 0.5 above the mode for each hyperparameter.
			within(t, "what BFGS still gains for each hyperparameter", (cost-polished.F)/float64(len(h)), 0, 0.1)
		}
	}
}

// BenchmarkInverse reports how many times faster than gonum a 304 × 304 matrix
// is factorised and inverted.
func BenchmarkInverse(b *testing.B) {
	sym, f := positiveDefinite(304)
	original := slices.Clone(f.data)
	var lower, inverse block
	var ours, theirs time.Duration
	for b.Loop() {
		began := time.Now()
		copy(f.data, original)
		f.factorize()
		f.invert(&lower)
		inverse.gram(&lower)
		middle := time.Now()
		var cholesky mat.Cholesky
		cholesky.Factorize(sym)
		if err := cholesky.InverseTo(&mat.SymDense{}); err != nil {
			b.Fatal(err)
		}
		ours, theirs = ours+middle.Sub(began), theirs+time.Since(middle)
	}
	b.ReportMetric(float64(theirs)/float64(ours), "gonum/ours")
}
