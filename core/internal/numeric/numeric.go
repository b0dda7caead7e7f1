// Package numeric holds the small sums and guards that the loop's packages share.
package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Sum adds in order. gonum's floats.Sum, and with it stat.Mean, adds in an order
// that depends on the slice's address, so its last bit varies between runs.
func Sum(values []float64) float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	return total
}

// Mean returns the arithmetic mean.
func Mean(values []float64) float64 { return Sum(values) / float64(len(values)) }

// Deviation returns the standard deviation, which is exactly zero for equal values.
func Deviation(values []float64) float64 {
	if len(values) == 0 || slices.Min(values) == slices.Max(values) {
		return 0
	}
	centered := slices.Clone(values)
	floats.AddConst(-Mean(values), centered)
	return floats.Norm(centered, 2) / math.Sqrt(float64(len(values)))
}

// Positive returns the first value that can serve as a scale, or 1.
func Positive(values ...float64) float64 {
	for _, v := range values {
		if v > 0 && Finite(v) {
			return v
		}
	}
	return 1
}

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// FiniteOrZero returns v, or zero in place of NaN and infinity.
func FiniteOrZero(v float64) float64 {
	if Finite(v) {
		return v
	}
	return 0
}

// Spaced returns up to most evenly spaced numbers below n.
func Spaced(n, most int) []int {
	picks := make([]int, min(n, most))
	for i := range picks {
		picks[i] = i * n / len(picks)
	}
	return picks
}

// Thin returns up to most evenly spaced elements of a list.
func Thin[T any](list []T, most int) []T {
	picks := make([]T, min(len(list), most))
	for k, i := range Spaced(len(list), most) {
		picks[k] = list[i]
	}
	return picks
}

// Indicator is 1 for true and 0 for false.
func Indicator(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
