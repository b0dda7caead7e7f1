package profile

import (
	"cmp"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

const (
	// A curve has curvePoints points, and rankPoints of them say how much its variable matters.
	curvePoints, rankPoints = 21, 5
	// mostLevels is how many categories or separate values fit into a small panel.
	mostLevels = 12
	// sampleRows is the most rows of a model that are looked through.
	sampleRows = 1000
	// alike is the distance, in standard deviations, up to which a row counts as lying on a curve.
	alike = 0.3
	// In choosing rows, a variable counts by its effect, and at least leastMatter times as much as the strongest.
	leastMatter = 0.1
	// A curve shows up to mostRows rows that lie on it, and others until it has leastRows.
	mostRows, leastRows = 40, 12
)

// A Curve is an outcome against one variable, through the answer. The value of
// a categorical variable is the position of its category.
type Curve struct {
	// Variable is a position among the problem's, and At its value in the answer.
	Variable int     `json:"variable"`
	At       float64 `json:"at"`
	// With lists the variables that move too, as in a mixture. All others stay.
	With []int `json:"with,omitempty"`
	// Discrete reports that there is nothing between the points.
	Discrete bool `json:"discrete,omitempty"`
	// Ends reports, for the first and the last point, that the model's rows end there.
	Ends   [2]bool `json:"ends"`
	Points []Point `json:"points"`
	Rows   []Row   `json:"rows"`
}

// A Point is an estimate on a curve.
type Point struct {
	At        float64 `json:"at"`
	Predicted float64 `json:"predicted"`
	Lower     float64 `json:"lower"`
	Upper     float64 `json:"upper"`
	// Barred reports that the design breaks a bound or a known constraint.
	Barred bool `json:"barred,omitempty"`
}

// A Row is a measurement near a curve.
type Row struct {
	At    float64 `json:"at"`
	Value float64 `json:"value"`
	// Side is −1 if the outcome is at most Value, and +1 if it is at least that.
	Side int `json:"side,omitempty"`
	// Alike reports that the other variables are nearly those of the curve.
	Alike bool `json:"alike,omitempty"`
}

// A drawer makes the curves through one answer.
type drawer struct {
	*Answer
	rules     rules
	relations relations
	// estimates holds those of all outcomes, by variable and value, since an audit gives them together.
	estimates map[[2]float64][]constraint.Estimate
}

func newDrawer(t *dataset.Table, g *constraint.Goals, a *Answer) *drawer {
	return &drawer{a, newRules(t, g), newRelations(t, g, a.X), map[[2]float64][]constraint.Estimate{}}
}

// curves returns those of the variables that move a model's outcome most, and counts the others.
func (d *drawer) curves(m *surrogate.Model, most int) (curves []Curve, omitted int) {
	rows := numeric.Thin(m.Sample.Rows, sampleRows)
	seen, unit := newExtent(m.Table, rows, d.X), units(m.Table)
	var lines []line
	swings := map[int]float64{}
	for k := range m.Table.Problem.Variables {
		l := newLine(m.Table, k, d.X, unit, d.relations, seen)
		if len(l.values) < 2 {
			continue
		}
		if swing := l.survey(m); numeric.Finite(swing) {
			lines, swings[k] = append(lines, l), swing
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(swings[b.Variable], swings[a.Variable]) })
	weights := slices.Repeat([]float64{leastMatter}, len(d.X))
	for _, l := range lines {
		for j := range max(l.categories, 1) {
			weights[l.input+j] = max(swings[l.Variable]/numeric.Positive(swings[lines[0].Variable]), leastMatter)
		}
	}
	for _, l := range lines[:min(len(lines), most)] {
		for _, at := range l.values {
			x := l.design(at)
			if e := d.estimate(m, l.Variable, at, x); numeric.Finite(e.Predicted + e.Lower + e.Upper) {
				l.Points = append(l.Points, Point{at, e.Predicted, e.Lower, e.Upper, at != l.At && !d.rules.allow(x, l.context)})
			}
		}
		if l.Rows = l.near(m, rows, weights); len(l.Points) > 0 {
			curves = append(curves, l.Curve)
		}
	}
	return curves, len(lines) - len(curves)
}

func (d *drawer) estimate(m *surrogate.Model, variable int, at float64, x []float64) constraint.Estimate {
	if d.Finding == nil {
		return constraint.Exact([]float64{m.Predict(x)})[0]
	}
	key := [2]float64{float64(variable), at}
	if d.estimates[key] == nil {
		d.estimates[key] = d.Finding.Estimates(x, 0)
	}
	return d.estimates[key][m.Outcome]
}

// survey returns how far the outcome moves along the line. It puts categories in
// falling order of the outcome and, of too many, keeps the answer's and both extremes.
func (l *line) survey(m *surrogate.Model) (swing float64) {
	values := l.values
	if !l.Discrete {
		values = append(numeric.Thin(values, rankPoints-1), values[len(values)-1])
	}
	predicted, least, most := map[float64]float64{}, math.Inf(1), math.Inf(-1)
	for _, at := range values {
		y := m.Predict(l.design(at))
		predicted[at], least, most = y, min(least, y), max(most, y)
	}
	if l.categories > 0 {
		slices.SortStableFunc(l.values, func(a, b float64) int { return cmp.Compare(predicted[b], predicted[a]) })
		for len(l.values) > mostLevels {
			middle := len(l.values) / 2
			if l.values[middle] == l.At {
				middle++
			}
			l.values = slices.Delete(l.values, middle, middle+1)
		}
	}
	return most - least
}

// near returns the rows that are nearest to the line, as they were measured. The
// weights say how much each input matters.
func (l *line) near(m *surrogate.Model, rows []int, weights []float64) []Row {
	t := m.Table
	type neighbour struct {
		row             int
		plain, weighted float64
	}
	var near []neighbour
	least, most, count := slices.Min(l.values), slices.Max(l.values), 0
	for _, row := range rows {
		at := l.value(t.X.Row(row))
		if at < least || at > most || l.categories > 0 && !slices.Contains(l.values, at) {
			continue
		}
		n := neighbour{row: row}
		n.plain, n.weighted = l.distances(at, row, weights)
		if near = append(near, n); n.plain <= alike {
			count++
		}
	}
	slices.SortStableFunc(near, func(a, b neighbour) int {
		return cmp.Or(cmp.Compare(numeric.Indicator(a.plain > alike), numeric.Indicator(b.plain > alike)), cmp.Compare(a.weighted, b.weighted))
	})
	shown := []Row{}
	for _, n := range numeric.Thin(near[:min(len(near), max(count, leastRows))], mostRows) {
		if y := t.Measurements(n.row)[m.Outcome]; numeric.Finite(y) {
			shown = append(shown, Row{l.value(t.X.Row(n.row)), y, t.Columns[m.Outcome].Side(n.row), n.plain <= alike})
		}
	}
	return shown
}
