// Package nearest finds the rows of a table that are nearest to a point. Ties
// go to the lower row number, so the result depends on the data alone.
package nearest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// thinning is the ratio between the sizes of two levels of an index. A large
	// ratio keeps the levels few.
	thinning = 8
	// minLevelRows is the least size of a thinned level. A smaller table needs none.
	minLevelRows = 1000
)

// An Index answers queries on one table. It is safe for concurrent use.
type Index struct {
	space *space
	// levels[0] holds every row, and each later level a random part of the one before.
	levels []*tree
}

// A Neighbour is a row and its distance from a query.
type Neighbour struct {
	Row      int
	Distance float64
}

// New indexes the rows of x under the Euclidean distance with column j in units
// of scale[j]. It keeps x. If it is told the columns of each category, as
// [sdk.Categories] lists them, the time to compare two rows does not grow with the levels.
func New(x sdk.Matrix, scale []float64, categories ...[]int) *Index {
	rows := make([]int32, x.Rows)
	for i := range rows {
		rows[i] = int32(i)
	}
	return build(newSpace(x, scale, categories), rows)
}

// Among is [New] for only some of the rows.
func Among(x sdk.Matrix, scale []float64, some []int, categories ...[]int) *Index {
	return (&Index{space: newSpace(x, scale, categories)}).Among(some)
}

// Among indexes some rows of the same table, under the same distance.
func (index *Index) Among(some []int) *Index {
	rows := make([]int32, len(some))
	for k, i := range some {
		rows[k] = int32(i)
	}
	return build(index.space, rows)
}

func build(s *space, rows []int32) *Index {
	index := &Index{space: s}
	rng := rand.New(rand.NewPCG(1, 1))
	for {
		var thinned []int32
		if len(rows) >= thinning*minLevelRows {
			for _, row := range rows {
				if rng.IntN(thinning) == 0 {
					thinned = append(thinned, row)
				}
			}
		}
		index.levels = append(index.levels, newTree(s, rows))
		if rows = thinned; rows == nil {
			return index
		}
	}
}

// Distance returns the distance between two points.
func (index *Index) Distance(a, b []float64) float64 {
	return math.Sqrt(squaredDistance(a, b, index.space.weight))
}

// Nearest returns the k rows nearest to center, nearest first.
func (index *Index) Nearest(center []float64, k int) []Neighbour {
	return takeRoots(index.levels[0].search(center, k, 1, math.Inf(1)))
}

// Within is [Index.Nearest] among the rows within a radius. A small one makes it quick in any number of dimensions.
func (index *Index) Within(center []float64, k int, radius float64) []Neighbour {
	return takeRoots(index.levels[0].search(center, k, 1, radius*radius*(1+tieTolerance)))
}

// Graded returns k rows around center, nearest first: dense close by, and
// sparser farther out. On a small table they are the nearest k. On a large one
// those would span too little to show a slope through the noise, so each level
// of the index gives an equal share.
func (index *Index) Graded(center []float64, k int) []Neighbour {
	if len(index.levels) == 1 {
		return index.Nearest(center, k)
	}
	var found []Neighbour
	taken := map[int]bool{}
	fill := func(level *tree, want int) {
		for _, n := range level.search(center, want, level.factor, math.Inf(1)) {
			if len(found) < want && !taken[n.Row] {
				taken[n.Row] = true
				found = append(found, n)
			}
		}
	}
	for l, level := range index.levels {
		fill(level, k*(l+1)/len(index.levels))
	}
	if len(found) < k { // The thinned levels have too few rows.
		fill(index.levels[0], k)
	}
	slices.SortFunc(found, compare)
	return takeRoots(found)
}

// takeRoots turns squared distances into distances.
func takeRoots(found []Neighbour) []Neighbour {
	for i := range found {
		found[i].Distance = math.Sqrt(found[i].Distance)
	}
	return found
}

func (a Neighbour) before(b Neighbour) bool {
	return a.Distance < b.Distance || a.Distance == b.Distance && a.Row < b.Row
}

// compare orders two different rows.
func compare(a, b Neighbour) int {
	if a.before(b) {
		return -1
	}
	return 1
}
