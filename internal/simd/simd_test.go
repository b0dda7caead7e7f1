package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// everyWay runs a test on each path that this processor has, with the same random numbers.
func everyWay(t *testing.T, test func(rng *rand.Rand, same func(name string, got, want []float64))) {
	t.Helper()
	defer func(narrow, broad bool) { avx2, avx512 = narrow, broad }(avx2, avx512)
	for _, path := range [][2]bool{{avx2, avx512}, {avx2, false}, {false, false}} {
		avx2, avx512 = path[0], path[1]
		test(rand.New(rand.NewPCG(1, 2)), func(name string, got, want []float64) {
			t.Helper()
			if !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%s, with AVX2 and AVX-512 %v: got %v, want %v", name, path, got, want)
			}
		})
	}
}

func TestShapesAgreeWithTheirFormulas(t *testing.T) {
	everyWay(t, func(rng *rand.Rand, _ func(string, []float64, []float64)) {
		squares := []float64{0, -1e-17, 1e-300, 1e300}
		for range 1003 {
			squares = append(squares, math.Exp(4*rng.NormFloat64()))
		}
		n := len(squares)
		got, want := slices.Repeat(squares, 4), make([]float64, 4*n)
		Matern.Apply(got[:n], got[n:])
		Gaussian.Apply(got[2*n:3*n], got[3*n:])
		for i, r2 := range squares {
			r, bell := math.Sqrt(5*math.Abs(r2)), math.Exp(-r2/2)
			want[i], want[n+i], want[2*n+i], want[3*n+i] = (1+r+r*r/3)*math.Exp(-r), -5*(1+r)*math.Exp(-r)/6, bell, -bell/2
		}
		if d := floats.Distance(got, want, math.Inf(1)); !(d < 2e-15) {
			t.Errorf("with AVX2 %v and AVX-512 %v, the shapes are off by %g", avx2, avx512, d)
		}
		for _, shape := range []*Shape{Matern, Gaussian} {
			values := []float64{1, math.NaN(), 1, 1}
			if shape.Apply(values, make([]float64, 4)); !math.IsNaN(values[1]) {
				t.Errorf("with AVX2 %v and AVX-512 %v, NaN became %v", avx2, avx512, values[1])
			}
		}
	})
}

func TestTilesAgreeWithGonum(t *testing.T) {
	everyWay(t, func(rng *rand.Rand, same func(string, []float64, []float64)) {
		for _, depth := range []int{1, 7, 40} {
			a, b, c := mat.NewDense(depth, 11, normals(rng, depth*11)), mat.NewDense(depth, 27, normals(rng, depth*27)), normals(rng, 4*25)
			var product mat.Dense
			product.Mul(a.Slice(0, depth, 0, 4).T(), b.Slice(0, depth, 0, 24))
			want := mat.NewDense(4, 25, slices.Clone(c))
			tiles := want.Slice(0, 4, 0, 24).(*mat.Dense)
			tiles.Sub(tiles, &product)
			Subtract(3, depth, a.RawMatrix().Data, 11, b.RawMatrix().Data, 27, c, 25)
			same("Subtract", c, want.RawMatrix().Data)

			if err := product.Solve(mat.NewDense(4, 4, []float64{2, 1, -3, 5, 0, 4, 6, -7, 0, 0, 5, 8, 0, 0, 0, 10}).T(), tiles); err != nil {
				t.Fatal(err)
			}
			tiles.Copy(&product)
			(&Triangle{{0.5, 1, -3, 5}, {0, 0.25, 6, -7}, {0, 0, 0.2, 8}, {0, 0, 0, 0.1}}).Eliminate(3, c, 25)
			same("Eliminate", c, want.RawMatrix().Data)
		}
	})
}

func TestGapsAreCut(t *testing.T) {
	everyWay(t, func(rng *rand.Rand, same func(string, []float64, []float64)) {
		const n, stride, top = 32, 40, 12
		p := Points{Z: normals(rng, 3*stride), Caps: []float64{math.Inf(1), 0.5, 2}, Count: n, Stride: stride}
		gap := func(j, i, k int) float64 {
			d := p.Z[j*stride+i] - p.Z[j*stride+k]
			return min(d*d, p.Caps[j])
		}
		got := normals(rng, n*stride)
		want := slices.Clone(got)
		for i := top; i < top+TileRows; i++ {
			for k := 8; k < n; k++ {
				want[i*stride+k] = gap(0, i, k) + gap(1, i, k) + gap(2, i, k)
			}
		}
		p.Gaps(got, top)
		same("Gaps", got, want)

		slopes, inverse, alpha, traces := normals(rng, n), normals(rng, n), normals(rng, n), normals(rng, 3)
		wantTraces := slices.Clone(traces)
		for j := range traces {
			for k := 8; k < n; k++ {
				s := slopes[k] * gap(j, top, k)
				wantTraces[j] += s * inverse[k]
				want[j*stride+k] += s * alpha[top]
				want[j*stride+top] += s * alpha[k]
			}
		}
		p.Contract(top, slopes, inverse, alpha, got, traces)
		same("Contract", append(got, traces...), append(want, wantTraces...))
	})
}

func TestRowsAgreeWithGonum(t *testing.T) {
	everyWay(t, func(rng *rand.Rand, same func(string, []float64, []float64)) {
		for n := 1; n < 15; n++ {
			const count = 11
			rows, x, weights := normals(rng, count*n), normals(rng, n), normals(rng, count)
			products, distances, sum := make([]float64, count), make([]float64, count), slices.Clone(x)
			for i, row := range slices.Collect(slices.Chunk(rows, n)) {
				products[i], distances[i] = floats.Dot(row, x), math.Pow(floats.Distance(row, x, 2), 2)
				floats.AddScaled(sum, weights[i], row)
			}
			got := normals(rng, count)
			Products(got, rows, x)
			same("Products", got, products)
			Distances(got, rows, x)
			same("Distances", got, distances)
			AddRows(x, rows, weights)
			same("AddRows", x, sum)

			lower := mat.NewDense(n, n, nil)
			var packed []float64
			for i := range n {
				row := append(normals(rng, i), 3+rng.Float64())
				packed = append(packed, row...)
				copy(lower.RawRowView(i), row)
			}
			var plain, transposed mat.VecDense
			plain.MulVec(lower, mat.NewVecDense(n, x))
			transposed.MulVec(lower.T(), mat.NewVecDense(n, x))
			Solve(packed, plain.RawVector().Data)
			SolveTransposed(packed, transposed.RawVector().Data)
			same("Solve", plain.RawVector().Data, x)
			same("SolveTransposed", transposed.RawVector().Data, x)
		}
	})
}
