package profile

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/sdk"
)

// reach is how far a curve goes to each side of the answer, in standard deviations of its variable.
const reach = 1.5

// An extent holds the least and the greatest of each input over some rows and the answer.
type extent struct{ lower, upper []float64 }

func newExtent(t *dataset.Table, rows []int, x []float64) extent {
	e := extent{slices.Clone(x), slices.Clone(x)}
	for _, row := range rows {
		for j, v := range t.X.Row(row) {
			e.lower[j], e.upper[j] = min(e.lower[j], v), max(e.upper[j], v)
		}
	}
	return e
}

// A line is the designs that a curve passes through.
type line struct {
	Curve
	table             *dataset.Table
	x                 []float64
	input, categories int
	// context lists the variable's inputs if it is context, which no bound holds.
	context []int
	// direction is the change of each input for a unit of a number.
	direction []float64
	// values lists where the curve is read.
	values []float64
	// unit is that of each input in distances.
	unit []float64
}

func newLine(t *dataset.Table, variable int, x, unit []float64, r relations, seen extent) line {
	v := t.Problem.Variables[variable]
	l := line{Curve: Curve{Variable: variable}, table: t, x: x, input: v.Input, categories: len(v.Categories), unit: unit}
	for j := v.Input; v.Context && j < v.Input+v.Width(); j++ {
		l.context = append(l.context, j)
	}
	if l.At = l.value(x); l.categories > 0 {
		for k := range l.categories {
			if seen.upper[v.Input+k] > 0 {
				l.values = append(l.values, float64(k))
			}
		}
		l.Discrete = true
		return l
	}
	l.direction = r.direction(v.Input)
	for k, other := range t.Problem.Variables {
		if k != variable && l.direction[other.Input] != 0 {
			l.With = append(l.With, k)
		}
	}
	least, most := l.within(seen)
	l.space(least, most, v.Values, v.Spacing())
	return l
}

// within returns the values between which every variable that moves stays among the rows.
func (l *line) within(seen extent) (least, most float64) {
	least, most = seen.lower[l.input], seen.upper[l.input]
	for j, slope := range l.direction {
		if slope != 0 && j != l.input {
			a, b := l.At+(seen.lower[j]-l.x[j])/slope, l.At+(seen.upper[j]-l.x[j])/slope
			least, most = max(least, min(a, b)), min(most, max(a, b))
		}
	}
	return least, most
}

// space chooses the values between least and most. Only the listed ones are
// allowed if there are any, and only multiples of a spacing that is not zero.
func (l *line) space(least, most float64, listed []float64, spacing float64) {
	l.values = slices.DeleteFunc(slices.Clone(listed), func(v float64) bool { return v < least || v > most })
	if len(listed) == 0 && spacing > 0 && (most-least)/spacing < mostLevels {
		for k := math.Ceil((least-l.At)/spacing - sdk.Tolerance); k <= (most-l.At)/spacing+sdk.Tolerance; k++ {
			l.values = append(l.values, min(max(l.At+k*spacing, least), most))
		}
	}
	if l.Discrete = len(l.values) > 0 && len(l.values) <= mostLevels; l.Discrete {
		return
	}
	scale, width := l.table.Transforms.At(l.input), reach*l.unit[l.input]
	first, last := max(scale.From(scale.To(l.At)-width), least), min(scale.From(scale.To(l.At)+width), most)
	if l.Ends, l.values = [2]bool{first == least, last == most}, []float64{l.At}; scale.To(last)-scale.To(first) <= sdk.Tolerance*width {
		return
	}
	l.values = append(l.values, first, last)
	for k := 1.0; k < curvePoints-2; k++ {
		l.values = append(l.values, scale.From(scale.To(first)+k/(curvePoints-2)*(scale.To(last)-scale.To(first))))
	}
	slices.Sort(l.values)
	l.values = slices.Compact(l.values)
}

// value returns that of the line's variable in a design.
func (l *line) value(x []float64) float64 {
	if l.categories == 0 {
		return x[l.input]
	}
	inputs := x[l.input : l.input+l.categories]
	return float64(slices.Index(inputs, slices.Max(inputs)))
}

// design returns the one at a value of the line's variable.
func (l *line) design(at float64) []float64 {
	x := slices.Clone(l.x)
	for k := range l.categories {
		x[l.input+k] = numeric.Indicator(k == int(at))
	}
	for j, slope := range l.direction {
		if j == l.input {
			x[j] = at
		} else {
			x[j] += slope * (at - l.At)
		}
	}
	return x
}

// distances returns how far a row is from the design at a value, without and with weights on the inputs.
func (l *line) distances(at float64, row int, weights []float64) (plain, weighted float64) {
	for j, z := range l.table.Transforms.To(l.design(at)) {
		gap := (z - l.table.Z.At(row, j)) / l.unit[j]
		plain, weighted = plain+gap*gap, weighted+gap*gap*weights[j]*weights[j]
	}
	return math.Sqrt(plain), math.Sqrt(weighted)
}

// units returns each number's standard deviation on the working scale, and 1 for
// a category. The table's own scales are not those under the paper preset.
func units(t *dataset.Table) []float64 {
	unit := slices.Repeat([]float64{1}, t.Inputs())
	for _, v := range t.Problem.Variables {
		if len(v.Categories) == 0 {
			unit[v.Input] = numeric.Positive(numeric.Deviation(t.Input(v.Input, t.Survey)), t.Width[v.Input])
		}
	}
	return unit
}
