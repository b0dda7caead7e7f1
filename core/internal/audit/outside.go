package audit

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// hullRows is the most rows whose contexts are searched for a combination.
	hullRows = 50_000
	// leeway is how far a design may lie beyond the rows of one outcome, as a share of the whole table's range.
	leeway = 0.05
)

// contextOutside says why the problem's context is beyond the rows of some
// outcome, in one number or in their combination. It returns "" if it is not.
func contextOutside(t *dataset.Table) string {
	var context []problem.Variable
	for _, v := range t.Problem.Variables {
		if v.Context && v.Type != problem.Categorical {
			context = append(context, v)
		}
	}
	for j := 0; j < t.Outcomes() && len(context) > 0; j++ {
		name, rows := t.Problem.Outcomes[j].Name, t.RowsOf(j, t.Size())
		some := numeric.Thin(rows, hullRows)
		points, point, scale := sdk.NewMatrix(len(some), len(context)), make([]float64, len(context)), make([]float64, len(context))
		for k, v := range context {
			transform, values := t.Transforms.At(v.Input), t.Input(v.Input, rows)
			if point[k], scale[k] = transform.To(v.Min), numeric.Positive(t.Width[v.Input]); point[k] < slices.Min(values) || point[k] > slices.Max(values) {
				return fmt.Sprintf("the context %s is %v, but %s was measured only where it is from %.6g to %.6g; measure it there",
					v.Name, v.Min, name, transform.From(slices.Min(values)), transform.From(slices.Max(values)))
			}
			for i, value := range t.Input(v.Input, some) {
				points.Row(i)[k] = value
			}
		}
		if len(context) > 1 && (&sdk.Hull{Points: points}).Violation(point, scale) > sdk.Tolerance {
			return fmt.Sprintf("%s was measured around each value of the context, but not around their combination; measure it there", name)
		}
	}
	return ""
}

// Outside says why the data cannot speak for x, whatever the models say, or
// returns "". Its context may be beyond the rows, or an outcome may have been
// measured too seldom, or only elsewhere.
func (f *Finding) Outside(x []float64) string {
	reason := ""
	if f.auditor.outside != "" && f.auditor.trainer.Table.Problem.InContext(x) {
		reason = f.auditor.outside
	}
	for j := 0; j < len(f.views) && reason == "" && f.auditor.rules.Check; j++ {
		reason = f.views[j].unmeasured(x, f.auditor.ranges[j])
	}
	return reason
}

// ranges returns the least and the greatest of each input, on the working scale,
// over the rows of an outcome. It returns nil if that is every row.
func ranges(t *dataset.Table, outcome int) [][2]float64 {
	var all [][2]float64
	for j := 0; j < t.Inputs() && t.Columns[outcome].Rows != nil; j++ {
		values := t.Input(j, t.Columns[outcome].Rows)
		all = append(all, [2]float64{slices.Min(values), slices.Max(values)})
	}
	return all
}

func (v *view) unmeasured(x []float64, ranges [][2]float64) string {
	t := v.model.Table
	name := t.Problem.Outcomes[v.model.Outcome].Name
	if v.trials < dataset.LeastRows {
		return fmt.Sprintf("too few rows: the table holds only %v different measurements of %s; give at least %d", v.trials, name, dataset.LeastRows)
	}
	z := t.Transforms.To(x)
	for _, variable := range t.Problem.Variables {
		for j := variable.Input; ranges != nil && j < variable.Input+variable.Width(); j++ {
			least, most, from := ranges[j][0], ranges[j][1], t.Transforms.At(j).From
			switch {
			case max(least-z[j], z[j]-most) <= leeway*t.Width[j]:
			case variable.Type == problem.Categorical:
				return fmt.Sprintf("too few rows here: %s was never measured where %s is %q; measure it there", name, variable.Name, t.Decode(x)[variable.Name])
			default:
				return fmt.Sprintf("too few rows here: %s was measured only where %s is from %.6g to %.6g; measure it near this design", name, variable.Name, from(least), from(most))
			}
		}
	}
	return ""
}
