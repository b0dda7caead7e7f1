package clusters

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// restarts is how often k-means starts, since one start often ends in a poor optimum.
	restarts = 3
	// maxRounds ends a run. By then only rows on the borders still change sides.
	maxRounds = 20
)

// kMeans returns the rows of at most count clusters, none of them empty.
func (c clusterer) kMeans(z sdk.Matrix, count int) [][]int {
	var best [][]int
	least := math.Inf(1)
	for range restarts {
		if groups, scatter := c.lloyd(z, c.seeds(z, count)); best == nil || scatter < least {
			best, least = groups, scatter
		}
		if count == 1 {
			break
		}
	}
	return slices.DeleteFunc(best, func(rows []int) bool { return len(rows) == 0 })
}

// seeds draws each centre with a probability that follows its squared distance from the
// centres so far. See Arthur and Vassilvitskii, "k-means++", SODA 2007.
func (c clusterer) seeds(z sdk.Matrix, count int) sdk.Matrix {
	chosen := []int{c.random.IntN(z.Rows)}
	nearest, running := slices.Repeat([]float64{math.Inf(1)}, z.Rows), make([]float64, z.Rows)
	for len(chosen) < count && c.ctx.Err() == nil {
		for i := range nearest {
			nearest[i] = min(nearest[i], squaredDistance(z.Row(i), z.Row(chosen[len(chosen)-1])))
		}
		total := floats.CumSum(running, nearest)[z.Rows-1]
		if total == 0 {
			break
		}
		next, _ := slices.BinarySearch(running, (1-c.random.Float64())*total)
		chosen = append(chosen, next)
	}
	return z.Select(chosen)
}

// lloyd gives each row to the nearest centre and moves each centre to the mean of its
// rows, in turn. It also returns the sum of the squared distances.
func (c clusterer) lloyd(z, centers sdk.Matrix) (groups [][]int, scatter float64) {
	distances, before := make([]float64, centers.Rows), math.Inf(1)
	for range maxRounds {
		groups, scatter = make([][]int, centers.Rows), 0
		for i := range z.Rows {
			for k := range distances {
				distances[k] = squaredDistance(z.Row(i), centers.Row(k))
			}
			k := floats.MinIdx(distances)
			groups[k], scatter = append(groups[k], i), scatter+distances[k]
		}
		if scatter >= before || c.ctx.Err() != nil {
			break
		}
		before = scatter
		for k, rows := range groups {
			clear(centers.Row(k))
			for _, i := range rows {
				floats.AddScaled(centers.Row(k), 1/float64(len(rows)), z.Row(i))
			}
		}
	}
	return groups, scatter
}

func squaredDistance(a, b []float64) (sum float64) {
	for j, v := range a {
		sum += (v - b[j]) * (v - b[j])
	}
	return sum
}
