// Package interval estimates shares, medians and means with 95% confidence intervals.
// The first two assume nothing about the shape of a distribution.
package interval

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	tail = 0.025             // Each side of a 95% interval.
	z    = 1.959963984540054 // The normal quantile of 1 − tail.
)

// An Estimate is a value with its interval. What the sample is too small to
// give is NaN.
type Estimate struct{ Value, Low, High float64 }

// None returns the estimate from an empty sample.
func None() Estimate { return Estimate{math.NaN(), math.NaN(), math.NaN()} }

// Share estimates the mean of a sample of zeros and ones.
func Share(sample []float64) Estimate {
	if len(sample) == 0 {
		return None()
	}
	return Wilson(count(sample, 1), float64(len(sample)))
}

// Wilson estimates a share from the successes among n trials.
//
// The interval is from Wilson (Journal of the American Statistical Association 22,
// 1927), as given in the documentation of scipy.stats.binomtest.
func Wilson(successes, n float64) Estimate {
	p := min(successes/n, 1) // A sum of shares can pass n by rounding.
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	shrink := 1 + z*z/n
	return Estimate{p, min(p, max(0, (centre-half)/shrink)), max(p, min(1, (centre+half)/shrink))}
}

// ShareDifference estimates the mean of paired differences, each −1, 0 or 1. The
// interval is Wald's, after adding one pair of each discordant kind. So it does not
// collapse when all pairs agree.
//
// The adjustment is from Bonett and Price (Journal of Educational and Behavioral
// Statistics 37, 2012), as given in the R packages statpsych and contingencytables.
func ShareDifference(differences []float64) Estimate {
	if len(differences) == 0 {
		return None()
	}
	n, wins, losses := float64(len(differences)), count(differences, 1), count(differences, -1)
	up, down := (wins+1)/(n+2), (losses+1)/(n+2)
	half := z * math.Sqrt((up+down-(up-down)*(up-down))/(n+2))
	return Estimate{(wins - losses) / n, max(-1, up-down-half), min(1, up-down+half)}
}

// Median estimates the median. The interval runs from the kth least value to
// the kth greatest, for the largest k with P(Binomial(n, ½) < k) ≤ 2.5%, so it
// takes at least six values.
//
// This is the binomial interval of Conover's Practical Nonparametric Statistics, as
// cited for quantileCI in the R package rcompanion.
func Median(sample []float64) Estimate {
	estimate, n := None(), len(sample)
	if n == 0 {
		return estimate
	}
	sorted := slices.Sorted(slices.Values(sample))
	estimate.Value = (sorted[(n-1)/2] + sorted[n/2]) / 2
	below := distuv.Binomial{N: float64(n), P: 0.5}
	for k := n / 2; k >= 1; k-- {
		if below.CDF(float64(k-1)) <= tail {
			estimate.Low, estimate.High = sorted[k-1], sorted[n-k]
			break
		}
	}
	return estimate
}

// leastValues is the fewest that a median's interval takes. A mean of fewer
// values that are far from normal deserves none either.
const leastValues = 6

// Mean estimates the mean of values that lie between least and most, with
// Student's interval kept within those.
func Mean(sample []float64, least, most float64) Estimate {
	estimate, n := None(), float64(len(sample))
	if n == 0 {
		return estimate
	}
	sum, squares := 0.0, 0.0
	for _, v := range sample {
		sum += v
	}
	if estimate.Value = sum / n; n < leastValues {
		return estimate
	}
	for _, v := range sample {
		squares += (v - estimate.Value) * (v - estimate.Value)
	}
	half := distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(1-tail) * math.Sqrt(squares/(n-1)/n)
	estimate.Low, estimate.High = max(estimate.Value-half, least), min(estimate.Value+half, most)
	return estimate
}

func count(sample []float64, value float64) float64 {
	n := 0.0
	for _, v := range sample {
		if v == value {
			n++
		}
	}
	return n
}
