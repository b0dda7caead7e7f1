// Package robust holds statistics that a few extreme values do not move. Generated
// noise and scored answers share its spread, so that the two are in the same unit.
package robust

import (
	"math"
	"slices"
)

// Median is the middle value, or the mean of the two in the middle. It is NaN if there are none.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// Spread is the interquartile range over 1.349. That is the standard deviation
// of a normal sample, but a few extreme values do not swell it.
func Spread(values []float64) float64 {
	sorted := slices.Clone(values)
	slices.Sort(sorted)
	return (sorted[len(sorted)*3/4] - sorted[len(sorted)/4]) / 1.349
}
