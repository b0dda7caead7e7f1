package display

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

// Evaluations holds the judgements of a table of points.
type Evaluations struct {
	Designs []evaluated
	problem *problem.Problem
	points  *problem.Designs
}

type evaluated struct {
	Line int `json:"line"`
	core.Evaluation
	// Other holds the cells of the columns that are no variable.
	Other map[string]string `json:"other,omitempty"`
}

// NewEvaluations pairs the points with their judgements.
func NewEvaluations(p *problem.Problem, points *problem.Designs, judged []core.Evaluation) *Evaluations {
	e := &Evaluations{problem: p, points: points}
	for i, evaluation := range judged {
		other := map[string]string{}
		for k, name := range points.Others {
			other[name] = points.Cells[i][k]
		}
		e.Designs = append(e.Designs, evaluated{points.Lines[i], evaluation, other})
	}
	return e
}

// A field is a column of the CSV. It has a header, and a number, a text or nil for each design.
type field struct {
	header string
	cell   func(design int) any
}

// columns begins with the points' other columns, but for those that a column of the result replaces.
func (e *Evaluations) columns() (columns []field) {
	add := func(header string, cell func(d *evaluated) any) {
		columns = append(columns, field{header, func(i int) any { return cell(&e.Designs[i]) }})
	}
	for _, v := range e.problem.Variables {
		add(v.Name, func(d *evaluated) any { return d.X[v.Name] })
	}
	add("verdict", func(d *evaluated) any { return string(d.Verdict) })
	add("inside", func(d *evaluated) any { return strconv.FormatBool(d.Inside) })
	for k, header := range objectiveHeaders(e.problem.Objectives) {
		add(header, func(d *evaluated) any { return objectiveOf(d.Evaluation, k) })
	}
	for _, o := range e.problem.Outcomes {
		for k, suffix := range []string{"_predicted", "_lower", "_upper"} {
			add(o.Name+suffix, func(d *evaluated) any {
				if estimate, made := d.Outcomes[o.Name]; made {
					return [...]float64{estimate.Predicted, estimate.Lower, estimate.Upper}[k]
				}
				return nil
			})
		}
	}
	add("broken", func(d *evaluated) any { return strings.Join(d.Broken, "; ") })
	add("reasons", func(d *evaluated) any { return strings.Join(d.Reasons, "; ") })
	var carried []field
	for k, header := range e.points.Others {
		if !slices.ContainsFunc(columns, func(c field) bool { return c.header == header }) {
			carried = append(carried, field{header, func(i int) any { return e.points.Cells[i][k] }})
		}
	}
	return append(carried, columns...)
}

func objectiveHeaders(objectives []problem.Objective) (headers []string) {
	if len(objectives) < 2 {
		return []string{"objective"}
	}
	for k := range objectives {
		headers = append(headers, fmt.Sprint("objective_", k+1))
	}
	return headers
}

// objectiveOf returns a design's kth objective, or nil if it is undefined.
func objectiveOf(e core.Evaluation, k int) any {
	switch {
	case e.Objective == nil:
		return nil
	case k == 0:
		return *e.Objective
	}
	return e.Objectives[k]
}

// WriteCSV writes one row for each design.
func (e *Evaluations) WriteCSV(w io.Writer) error {
	records := make([][]string, 1+len(e.Designs))
	for _, c := range e.columns() {
		records[0] = append(records[0], csvCell(c.header))
		for i := range e.Designs {
			records[1+i] = append(records[1+i], csvCell(c.cell(i)))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

// csvCell writes a number, a text or nil. Text that is no number is kept from running as a formula.
func csvCell(v any) string {
	if f, ok := v.(float64); ok {
		return strconv.FormatFloat(f, 'g', -1, 64)
	}
	word, _ := v.(string)
	if _, err := strconv.ParseFloat(strings.Replace(word, ",", ".", 1), 64); err == nil {
		return word
	}
	return text.Inert(word)
}

// WriteSummary counts the verdicts, and says what they are about.
func (e *Evaluations) WriteSummary(w io.Writer, s core.Settings) {
	counts, outside := map[core.Verdict]int{}, 0
	for _, d := range e.Designs {
		if counts[d.Verdict]++; !d.Inside {
			outside++
		}
	}
	fmt.Fprintf(w, "At %s%% confidence: %d supported, %d uncertain, %d violated; %d of %d outside the data.\n",
		number(100*s.Confidence, 8), counts[core.Supported], counts[core.Uncertain], counts[core.Violated], outside, len(e.Designs))
	if s.Assure == "specimen" {
		fmt.Fprintln(w, "The intervals are for one new specimen.")
	} else {
		fmt.Fprintln(w, "The intervals are for the expected outcome. Single specimens scatter more; --assure specimen includes that.")
	}
}
