// Package around draws points where a search may go, given some rows.
package around

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

const (
	// Each point starts as a blend of this many rows. A corner of a hull's face is a blend of few.
	parents = 3
	// The shares of points that then move a little in any direction, and towards a
	// random point of the box. The rest stay in the hull, which is the default region.
	nudged, outwards = 0.25, 0.2
	// step is a small move, in deviations of each column.
	step = 0.3
	// overhang widens the box on each side, as a share of its width: some regions reach a little beyond their rows.
	overhang = 0.05
	// crossed is the share of points whose category comes from an unrelated row, which gives combinations that no row has.
	crossed = 0.3
)

// Scaling gives each number the mean 0 and the deviation 1. Constant columns keep
// their scale, and so do categories: by its deviation, a rare one would lie far from all others.
func Scaling(x sdk.Matrix, columns []sdk.Column) sdk.Scaling {
	s := sdk.Scaling{Center: make([]float64, x.Cols), Scale: make([]float64, x.Cols)}
	for j := range x.Cols {
		if s.Center[j], s.Scale[j] = Moments(Column(x, j)); s.Scale[j] == 0 || describe(columns, j).Type == sdk.ColumnCategory {
			s.Scale[j] = 1
		}
	}
	return s
}

// Moments returns the mean and the deviation, which is exactly zero for equal values.
// Unlike gonum's, its sums do not depend on the address of the slice.
func Moments(values []float64) (mean, deviation float64) {
	n := float64(len(values))
	for _, v := range values {
		mean += (v - values[0]) / n
	}
	mean += values[0]
	for _, v := range values {
		deviation += (v - mean) * (v - mean) / n
	}
	return mean, math.Sqrt(deviation)
}

// Column returns a copy of column j.
func Column(x sdk.Matrix, j int) []float64 {
	values := make([]float64, x.Rows)
	for i := range values {
		values[i] = x.At(i, j)
	}
	return values
}

func describe(columns []sdk.Column, j int) sdk.Column {
	if j < len(columns) {
		return columns[j]
	}
	return sdk.Column{Name: fmt.Sprintf("x[%d]", j), Type: sdk.ColumnContinuous}
}

// Words writes a point for a message, as in "time=2.5, solvent=water".
func Words(point []float64, columns []sdk.Column) string {
	var parts []string
	for j, v := range point {
		switch c := describe(columns, j); {
		case c.Type != sdk.ColumnCategory:
			parts = append(parts, fmt.Sprintf("%s=%.6g", c.Name, c.Natural(v)))
		case v == 1:
			parts = append(parts, c.Name+"="+c.Category)
		}
	}
	return strings.Join(parts, ", ")
}

// Draw returns independent points between and around the rows x, more of them near the first rows.
//
// A column without a description is continuous. No point passes zero in a column
// whose rows do not, since many functions are undefined there. A category or a
// discrete number takes only values that some row has. Context is only blended
// between rows, because no search moves it.
func Draw(x sdk.Matrix, columns []sdk.Column, count int, random *rand.Rand) sdk.Matrix {
	row := func() []float64 { // Half of them come from the nearest third.
		return x.Row(int(float64(x.Rows) * math.Pow(random.Float64(), 1.5)))
	}
	axes, categories := axesOf(x, columns), sdk.Categories(columns)
	points := sdk.NewMatrix(count, x.Cols)
	for i := range count {
		point := points.Row(i)
		var main []float64
		total, largest := 0.0, -1.0
		for range parents {
			// Squares of normals give Dirichlet(½) shares: most blends lie near a row or on an edge.
			parent, share := row(), math.Pow(random.NormFloat64(), 2)
			floats.AddScaled(point, share, parent)
			if total += share; share > largest {
				main, largest = parent, share
			}
		}
		kind, reach := random.Float64(), random.Float64()
		for j := range point {
			point[j] = axes[j].move(point[j]/total, kind, reach, random)
		}
		for _, group := range categories {
			source := main
			if random.Float64() < crossed {
				source = row()
			}
			copy(point[group[0]:], source[group[0]:][:len(group)])
		}
	}
	return points
}

// An axis says where one column may go.
type axis struct {
	// The rows run from lower to upper, and the points from least to most.
	lower, upper, least, most float64
	deviation                 float64
	context                   bool
	// values lists, in rising order, those of a discrete number.
	values []float64
}

func axesOf(x sdk.Matrix, columns []sdk.Column) []axis {
	axes := make([]axis, x.Cols)
	for j := range axes {
		values, c := Column(x, j), describe(columns, j)
		a := axis{lower: slices.Min(values), upper: slices.Max(values), context: c.Context}
		_, a.deviation = Moments(values)
		a.least, a.most = a.lower-overhang*(a.upper-a.lower), a.upper+overhang*(a.upper-a.lower)
		if a.lower >= 0 {
			a.least = max(a.least, a.lower/2)
		}
		if a.upper <= 0 {
			a.most = min(a.most, a.upper/2)
		}
		if c.Type == sdk.ColumnDiscrete {
			slices.Sort(values)
			a.values = slices.Compact(values)
		}
		axes[j] = a
	}
	return axes
}

// move takes a blend to a point. Kind and reach are uniform, and the same for all its columns.
func (a *axis) move(v, kind, reach float64, random *rand.Rand) float64 {
	switch v = min(max(v, a.lower), a.upper); {
	case a.context:
	case kind < nudged:
		v += step * a.deviation * random.NormFloat64()
	case kind > 1-outwards:
		v += reach * (a.least + random.Float64()*(a.most-a.least) - v)
	}
	if a.values == nil {
		return min(max(v, a.least), a.most)
	}
	k, _ := slices.BinarySearch(a.values, v)
	if k == len(a.values) || k > 0 && v-a.values[k-1] <= a.values[k]-v {
		k--
	}
	return a.values[k]
}
