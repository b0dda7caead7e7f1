// Package robust holds the measure of spread that generated noise and scored
// answers share, so that the two are in the same unit.
package robust

import "slices"

// Spread is the interquartile range over 1.349. That is the standard deviation
// of a normal sample, but a few extreme values do not swell it.
func Spread(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)*3/4] - sorted[len(sorted)/4]) / 1.349
}
