package clusters

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// gapLevel bounds the probability that evenly spread rows show a gap in any direction.
	gapLevel = 0.01
	// sideValues is the fewest distinct values on each side of a gap. With fewer, the gap
	// could be that between the levels of a designed experiment, or before a stray row.
	sideValues = 4
)

// splitAtGap returns the rows on the two sides of the clearest gap along an input or a
// principal axis, or nil if no gap is clear. Among many inputs such a gap adds little to
// the distances between rows, so k-means would miss it.
func splitAtGap(x sdk.Matrix) ([][]int, error) {
	rows := sample.Standardise(x)
	axes, err := locality.Axes(rows)
	if err != nil {
		return nil, err
	}
	views := slices.Clone(rows.Columns)
	for _, axis := range axes {
		if axis.Deviation > 0 {
			views = append(views, locality.Project(rows, axis.Direction))
		}
	}
	var sides [][]int
	least := math.Log(gapLevel / float64(len(views)))
	for _, values := range views {
		if at, logChance := widestGap(values); logChance < least {
			sides, least = make([][]int, 2), logChance
			for i, v := range values {
				side := 0
				if v > at {
					side = 1
				}
				sides[side] = append(sides[side], i)
			}
		}
	}
	return sides, nil
}

// widestGap returns the middle of the widest gap among standardised values, and the log of
// a bound on its chance. Of n evenly spread values, two neighbours are the share g of the
// range apart with a probability of at most (n − 1)·(1 − g)ⁿ⁻². The gap must also exceed
// the deviations of its two sides together, which the gaps in a thin tail do not.
func widestGap(values []float64) (at, logChance float64) {
	const rounding = 1e-9 // Values this near are the same level, seen along a computed axis.
	sorted := slices.CompactFunc(slices.Sorted(slices.Values(values)), func(a, b float64) bool { return math.Abs(a-b) < rounding })
	n, first, gap := len(sorted), 0, 0.0
	for i := sideValues; i <= n-sideValues; i++ {
		if width := sorted[i] - sorted[i-1]; width > gap {
			first, gap = i, width
		}
	}
	if first == 0 || gap <= stat.PopStdDev(sorted[:first], nil)+stat.PopStdDev(sorted[first:], nil) {
		return 0, math.Inf(1)
	}
	return sorted[first] - gap/2, math.Log(float64(n-1)) + float64(n-2)*math.Log1p(-gap/(sorted[n-1]-sorted[0]))
}

const (
	// probes is how many midpoints are tried. It puts ten beyond the quantile.
	probes = 100
	// The distance to the third nearest row is much steadier than that to the nearest.
	neighbour = 3
	// probeQuantile lets a hull count as hollow when a tenth of it is empty.
	probeQuantile = 0.9
	// hollowRatio is above the ratio of the quantiles in a convex cloud, which is at most
	// about 1, by more than its noise.
	hollowRatio = 1.5
)

// hollow reports whether the hull of standardised rows has much empty space. In a convex
// cloud, the midpoint of two rows is as near to the rows as they are to each other.
// Across a bend or a gap it is farther. A midpoint keeps the discrete inputs of one end,
// since no design lies between their values.
func (c clusterer) hollow(z sdk.Matrix) bool {
	if z.Rows < rowsPerCluster {
		return false
	}
	between, among, midpoint := make([]float64, probes), make([]float64, probes), make([]float64, z.Cols)
	order := c.random.Perm(z.Rows)
	for k := range probes {
		a, b := z.Row(order[k%z.Rows]), z.Row(c.random.IntN(z.Rows))
		for j := range midpoint {
			if midpoint[j] = a[j]; !c.discrete[j] {
				midpoint[j] = (a[j] + b[j]) / 2
			}
		}
		// A row is its own nearest.
		between[k], among[k] = reach(z, midpoint, neighbour), reach(z, a, neighbour+1)
	}
	slices.Sort(between)
	slices.Sort(among)
	return stat.Quantile(probeQuantile, stat.Empirical, between, nil) > hollowRatio*stat.Quantile(probeQuantile, stat.Empirical, among, nil)
}

// reach returns the distance from a point to its k-th nearest row.
func reach(z sdk.Matrix, point []float64, k int) float64 {
	nearest := slices.Repeat([]float64{math.Inf(1)}, k)
	for i := range z.Rows {
		if d := squaredDistance(z.Row(i), point); d < nearest[k-1] {
			nearest[k-1] = d
			slices.Sort(nearest)
		}
	}
	return math.Sqrt(nearest[k-1])
}
