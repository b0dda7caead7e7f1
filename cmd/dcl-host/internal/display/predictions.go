package display

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

// Predictions holds a saved run's predictions at some points.
type Predictions struct {
	Format int         `json:"format"`
	Points []predicted `json:"points"`
	// Errors holds each outcome's measured errors, "near" the run's path and on "all" rows.
	Errors map[string]map[string]core.StackError `json:"errors"`

	problem core.Summary
}

type predicted struct {
	Line     int                `json:"line"`
	X        map[string]any     `json:"x"`
	Outcomes map[string]float64 `json:"outcomes"`
	Covered  bool               `json:"covered"`
}

// NewPredictions predicts at each of the points.
func NewPredictions(run *core.Result, points problem.Data) (*Predictions, error) {
	p := &Predictions{Format: 1, Points: []predicted{}, Errors: map[string]map[string]core.StackError{}, problem: run.Problem}
	for i := range points.X.Rows {
		values, err := run.Predict(points.X.Row(i))
		if err != nil {
			return nil, err
		}
		point := predicted{Line: points.Lines[i], X: problem.Decode(run.Problem.Variables, points.X.Row(i)), Outcomes: map[string]float64{}, Covered: true}
		for j, prediction := range values {
			point.Outcomes[run.Problem.Outcomes[j].Name] = prediction.Value
			point.Covered = point.Covered && prediction.Covered
		}
		p.Points = append(p.Points, point)
	}
	for j, stack := range run.Trace.Stacks {
		p.Errors[run.Problem.Outcomes[j].Name] = map[string]core.StackError{"near": stack.Near, "all": stack.All}
	}
	return p, nil
}

// WriteErrors says how the stack did on held-out rows, and on the covered ones
// among them if that differs.
func (p *Predictions) WriteErrors(w io.Writer) {
	for _, outcome := range p.problem.Outcomes {
		for _, scope := range [][2]string{{"near", "that the local models cover"}, {"all", "in all"}} {
			if e := p.Errors[outcome.Name][scope[0]]; e.Rows > 0 && (scope[0] == "all" || e != p.Errors[outcome.Name]["all"]) {
				fmt.Fprintf(w, "%s: RMSE %s stacked, %s global, on %d held-out rows %s\n",
					outcome.Name, number(e.Stacked, 4), number(e.Global, 4), e.Rows, scope[1])
			}
		}
	}
}

// WriteCSV writes one row for each point.
func (p *Predictions) WriteCSV(w io.Writer) error {
	record := func(last string, variable, outcome func(name string) any) []string {
		var cells []string
		for _, v := range p.problem.Variables {
			cells = append(cells, csvCell(variable(v.Name)))
		}
		for _, o := range p.problem.Outcomes {
			cells = append(cells, csvCell(outcome(o.Name)))
		}
		return append(cells, last)
	}
	itself := func(name string) any { return name }
	records := [][]string{record("covered", itself, itself)}
	for _, point := range p.Points {
		records = append(records, record(strconv.FormatBool(point.Covered),
			func(name string) any { return point.X[name] }, func(name string) any { return point.Outcomes[name] }))
	}
	return csv.NewWriter(w).WriteAll(records)
}
