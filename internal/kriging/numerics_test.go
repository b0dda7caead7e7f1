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

	"github.com/dcl-project/dcl/sdk"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func TestVectorKernelsAgreeWithPlainGo(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, depth := range []int{0, 1, 7, 40} {
		a, b, got := normals(rng, 40*11), normals(rng, 40*13), normals(rng, 4*9)
		want := slices.Clone(got)
		subtractTile(depth, a, 11, b, 13, got, 9)
		subtractTileGo(depth, a, 11, b, 13, want, 9)
		if !floats.EqualApprox(got, want, 1e-13) {
			t.Errorf("depth %d: tile is %v, want %v", depth, got, want)
		}
	}
	squares := []float64{0, -1e-17, 1e-300, 1e300}
	for range 1003 {
		squares = append(squares, math.Exp(4*rng.NormFloat64()))
	}
	for name, pair := range map[string][2]func(values, slopes []float64){"Matérn": {matern, maternGo}, "Gaussian": {gaussian, gaussianGo}} {
		n := len(squares)
		got, want := slices.Concat(squares, squares), slices.Concat(squares, squares)
		pair[0](got[:n], got[n:])
		pair[1](want[:n], want[n:])
		if d := floats.Distance(got, want, math.Inf(1)); !(d < 2e-15) {
			t.Errorf("the %s kernels differ by %g", name, d)
		}
	}
}

func positiveDefinite(n int) (*mat.SymDense, *block) {
	var sym mat.SymDense
	sym.SymOuterK(1/float64(n), mat.NewDense(n, 2*n, normals(rand.New(rand.NewPCG(3, 4)), 2*n*n)))
	var b block
	b.resize(n, n)
	for i := range b.rows {
		b.row(i)[i] = 1
		for j := i; j < n; j++ {
			b.row(i)[j] = sym.At(i, j)
		}
	}
	return &sym, &b
}

func TestInverseAgreesWithGonum(t *testing.T) {
	for _, n := range []int{1, 3, 8, 13, 32, 61} {
		sym, b := positiveDefinite(n)
		var want mat.Dense
		if err := want.Inverse(sym); err != nil || !b.factorize() {
			t.Fatalf("n = %d: cannot factorise: %v", n, err)
		}
		first := make([]float64, n)
		first[0] = 1
		if b.solve(first); !floats.EqualApprox(first, want.RawRowView(0), 1e-10) {
			t.Errorf("n = %d: solve gives %v, want %v", n, first, want.RawRowView(0))
		}
		b.invert(&block{})
		for i := range n {
			if got := floats.ScaleTo(make([]float64, n-i), -1, b.row(i)[i:n]); !floats.EqualApprox(got, want.RawRowView(i)[i:], 1e-10) {
				t.Fatalf("n = %d: row %d of the inverse is %v, want %v", n, i, got, want.RawRowView(i)[i:])
			}
		}
	}
}

func randomProcess(n, inputs int) *process {
	rng := rand.New(rand.NewPCG(5, 6))
	p := &process{x: sdk.Matrix{Rows: n, Cols: inputs, Data: normals(rng, n*inputs)}, workspace: &workspace{}}
	for j := range inputs {
		p.lengths = append(p.lengths, j)
	}
	for i := range n {
		p.y = append(p.y, math.Sin(p.x.At(i, 0)+p.x.At(i, 1))+0.1*rng.NormFloat64())
		p.weights = append(p.weights, 0.2+rng.Float64())
	}
	return p
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	p := randomProcess(45, 5)
	h := hyper{0.3, 1, -0.2, 2, 0.5, -3}
	got := make([]float64, len(h))
	for _, p.shape = range []sdk.KernelShape{sdk.Matern52, sdk.Gaussian} {
		p.posterior(h, got)
		want := fd.Gradient(nil, func(h []float64) float64 { return p.posterior(h, nil) }, h, &fd.Settings{Formula: fd.Central})
		if !floats.EqualApprox(got, want, 1e-5) || floats.Norm(want, 2) == 0 {
			t.Errorf("%s: the gradient is %v, want %v", p.shape, got, want)
		}
	}
}

// BenchmarkInverse reports how many times faster than gonum a 304 × 304 matrix
// is factorised and inverted.
func BenchmarkInverse(b *testing.B) {
	sym, original := positiveDefinite(304)
	work, scratch := *original, block{}
	work.data = slices.Clone(original.data)
	var ours, theirs time.Duration
	for b.Loop() {
		began := time.Now()
		copy(work.data, original.data)
		work.factorize()
		work.invert(&scratch)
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

func BenchmarkPosterior(b *testing.B) {
	p, h := randomProcess(300, 8), newHyper(8, 3, 0.01)
	grad := make([]float64, len(h))
	for b.Loop() {
		p.posterior(h, grad)
	}
}
