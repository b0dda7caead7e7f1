package simd

import "math"

// constants are, in the order that the assembly reads them: 5; the largest t;
// −log₂e; ln 2; 1/3; −5/6; 1; the Taylor coefficients of exp from the 12th down
// to the 0th; 1/2; and the bias of an exponent, on a number so large that it has no fraction.
var constants = [22]float64{ //nolint:unused // Only the assembly reads it.
	5, 100, -math.Log2E, math.Ln2, 1.0 / 3, -5.0 / 6, 1,
	1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320, 1.0 / 5040,
	1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2, 1, 1, 0.5, 3<<51 + 1023,
}

// A Shape is a correlation that falls with the distance r.
type Shape struct {
	at            func(r2 float64) (value, slope float64)
	narrow, broad func(n int, values, slopes *float64, stride int)
}

var (
	// Matern is the Matérn 5/2 correlation.
	Matern = &Shape{narrow: maternAVX2, broad: maternAVX512, at: func(r2 float64) (float64, float64) {
		t := math.Sqrt(5 * r2)
		e := math.Exp(-t)
		return (1 + t + t*t/3) * e, -5.0 / 6 * (1 + t) * e
	}}
	// Gaussian is exp(−r²/2).
	Gaussian = &Shape{narrow: gaussianAVX2, broad: gaussianAVX512, at: func(r2 float64) (float64, float64) {
		e := math.Exp(-r2 / 2)
		return e, -e / 2
	}}
)

// Apply replaces each r² in values by the correlation, and writes its derivative by r² to slopes.
func (s *Shape) Apply(values, slopes []float64) {
	done := 0
	if avx2 { // The list is taken as four rows, and what is left as four copies of one.
		n := TileStart(len(values) / TileRows)
		s.Tiles(n, values, slopes, n)
		done = len(values) &^ (lanes - 1)
		if first := TileRows * n; first < done {
			s.narrow(done-first, &values[first], &slopes[first:done][0], 0)
		}
	}
	for i := done; i < len(values); i++ {
		values[i], slopes[i] = s.at(max(values[i], 0))
	}
}

// Tiles is Apply on some tiles side by side, which are n columns wide.
func (s *Shape) Tiles(n int, values, slopes []float64, stride int) {
	if n == 0 {
		return
	}
	last := (TileRows-1)*stride + TileStart(n-1) + TileCols - 1
	switch _, _ = values[last], slopes[last]; {
	case avx512:
		s.broad(n, &values[0], &slopes[0], stride)
	case avx2:
		s.narrow(n, &values[0], &slopes[0], stride)
	default:
		for i := range TileRows {
			s.Apply(values[i*stride:][:n], slopes[i*stride:])
		}
	}
}
