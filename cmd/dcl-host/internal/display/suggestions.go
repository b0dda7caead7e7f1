package display

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

// A Suggested is a suggestion as JSON has it.
type Suggested struct {
	core.Suggestion
	// Cells holds the variables by their columns, and nil for each outcome's.
	Cells map[string]any `json:"cells"`
}

// WithCells adds to each suggestion its row of the table.
func WithCells(p *problem.Problem, suggestions []core.Suggestion) []Suggested {
	all := make([]Suggested, len(suggestions))
	for i, s := range suggestions {
		all[i] = Suggested{s, map[string]any{}}
		for _, v := range p.Variables {
			all[i].Cells[v.Column] = s.X[v.Name]
		}
		for _, o := range p.Outcomes {
			all[i].Cells[o.Column] = nil
		}
	}
	return all
}

// Suggestions writes the answer that experiments are to improve on, and what is expected of each.
func Suggestions(w io.Writer, r *core.Result, suggestions []core.Suggestion) {
	switch s := r.Solution; {
	case len(r.Front) > 0:
		fmt.Fprintln(w, "These experiments seek to improve on the trade-off between the objectives.")
	case r.Answered():
		fmt.Fprintf(w, "The answer so far has objective %s. These experiments seek to improve on it.\n", number(s.Objective, 6))
	case s != nil && s.Verdict == core.Uncertain:
		fmt.Fprintf(w, "The best point so far, with objective %s, is uncertain. The first experiment measures it.\n", number(s.Objective, 6))
	default:
		fmt.Fprintln(w, "There is no answer so far. These experiments come nearest to meeting the constraints.")
	}
	table, objectives := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0), objectiveHeaders(r.Problem.Objectives)
	fmt.Fprint(table, "  row\t", strings.Join(objectives, "\t"))
	for _, o := range r.Problem.Outcomes {
		fmt.Fprint(table, "\t", text.VisibleCell(o.Name))
	}
	fmt.Fprintln(table, "\tmeets the constraints")
	for i, s := range suggestions {
		fmt.Fprint(table, "  ", i+1)
		for k := range objectives {
			if value, defined := objectiveOf(s.Evaluation, k).(float64); defined {
				fmt.Fprint(table, "\t", number(value, 6))
			} else {
				fmt.Fprint(table, "\t-")
			}
		}
		for _, o := range r.Problem.Outcomes {
			e := s.Outcomes[o.Name]
			fmt.Fprintf(table, "\t%s (%s to %s)", number(e.Predicted, 4), number(e.Lower, 4), number(e.Upper, 4))
		}
		if fmt.Fprintf(table, "\t%.0f%%", 100*s.Probability); !s.Inside {
			fmt.Fprint(table, ", but outside the data")
		}
		fmt.Fprintln(table)
	}
	_ = table.Flush() // A closed standard error stops nothing.
}
