// Package display words a run for a person at a terminal.
package display

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

// mostVariables is the most decisions that get a column each.
const mostVariables = 4

// The usual most characters in a decision's value. The paper preset rounds none.
const roundedWidth, unroundedWidth = 10, 20

// Iterations is the table of a run. Each line is printed as it happens, so the columns have fixed widths.
type Iterations struct {
	w       io.Writer
	title   string
	columns []column
}

type column struct {
	// group stands above name, in the header's first line.
	group, name string
	width       int
	cell        func(core.Iteration) string
}

// NewIterations returns the table of a run. The truth, which may be nil, fills a
// column and reaches nothing else.
func NewIterations(w io.Writer, p *problem.Problem, truth *problem.Truth, s core.Settings, c core.Components) *Iterations {
	solver := c.Solver.Info().Name
	if s.Solver == "auto" && solver == "highs" {
		solver += " (small LPs on simplex)"
	}
	t := &Iterations{w: w, title: fmt.Sprintf("%s: %d rows; learner %s, region %s, solver %s\n\n",
		text.VisibleCell(p.Name), p.Measurements().X.Rows, c.Learner.Info().Name, c.Region.Info().Name, solver)}
	if s.Starts > 1 && !s.Global {
		t.add("start", 0, func(i core.Iteration) string { return strconv.Itoa(i.Start) })
	}
	t.add("iter", 0, func(i core.Iteration) string { return strconv.Itoa(i.Step) })
	width := roundedWidth
	if s.Preset == core.PresetPaper {
		width = unroundedWidth
	}
	var decisions []problem.Variable
	for _, v := range p.Variables {
		if !v.Context {
			decisions = append(decisions, v)
		}
	}
	for _, v := range decisions {
		if len(decisions) <= mostVariables && (len(p.Outcomes) == 1 || s.Preset == core.PresetPaper) {
			t.add(v.Name, width, func(i core.Iteration) string { return value(v, i.X[v.Name], designDigits) })
		}
	}
	t.add("objective", 10, func(i core.Iteration) string { return number(i.Objective, 8) })
	t.add("slack", 7, func(i core.Iteration) string { return number(i.Slack, 3) })
	for j := range p.Outcomes {
		t.addOutcome(p, truth, s, j)
	}
	if s.Confidence > 0 {
		t.add("audit", len(core.Supported), func(i core.Iteration) string {
			if back := i.Backtrack; back != nil && back.Verdict == core.Supported {
				return fmt.Sprintf("%*s; backtracked to %s", len(core.Supported), i.Verdict, number(back.Objective, 6))
			}
			return string(i.Verdict)
		})
	}
	return t
}

func (t *Iterations) addOutcome(p *problem.Problem, truth *problem.Truth, s core.Settings, j int) {
	name, first := p.Outcomes[j].Name, len(t.columns)
	add := func(title string, width int, cell func(core.Fit) string) {
		t.add(title, width, func(i core.Iteration) string { return cell(i.Models[name]) })
	}
	// With several outcomes, only the columns that matter most fit on a line.
	full := len(p.Outcomes) == 1 || s.Preset == core.PresetPaper
	if truth != nil && full {
		t.add("true", 9, func(i core.Iteration) string { return number(trueValue(truth, j, p.Variables, i.X), 4) })
	}
	if s.CompareGlobal && !s.Global {
		add("global", 9, func(f core.Fit) string {
			if f.Global == nil {
				return "-"
			}
			return number(*f.Global, 4)
		})
	}
	add("model", 9, func(f core.Fit) string { return number(f.Predicted, 4) })
	add("rows", 0, func(f core.Fit) string { return strconv.Itoa(f.Rows) })
	if full {
		add("degree", 0, func(f core.Fit) string { return strconv.Itoa(f.Degree) })
		add("train err", 0, func(f core.Fit) string { return fmt.Sprintf("%.4f", f.TrainError) })
	}
	add("test err", 0, func(f core.Fit) string { return fmt.Sprintf("%.4f", f.TestError) })
	t.columns[first].group = text.VisibleCell(name)
}

func (t *Iterations) add(name string, width int, cell func(core.Iteration) string) {
	name = text.VisibleCell(name)
	t.columns = append(t.columns, column{name: name, width: max(width, utf8.RuneCountInString(name)), cell: cell})
}

// Show prints an iteration, after the header if it is the first.
func (t *Iterations) Show(iteration core.Iteration) {
	var out strings.Builder
	if t.title != "" {
		groups, at := "", 0
		for _, c := range t.columns {
			if c.group != "" {
				groups = fmt.Sprintf("%-*s%s:", at+c.width-len(c.name), groups+" ", c.group)
			}
			at += c.width + 2
		}
		out.WriteString(t.title + groups + "\n" + t.line(func(c column) string { return c.name }))
		t.title = ""
	}
	out.WriteString(t.line(func(c column) string { return text.VisibleCell(c.cell(iteration)) }))
	fmt.Fprint(t.w, out.String())
}

func (t *Iterations) line(cell func(column) string) string {
	cells := make([]string, len(t.columns))
	for i, c := range t.columns {
		cells[i] = fmt.Sprintf("%*s", c.width, cell(c))
	}
	return strings.Join(cells, "  ") + "\n"
}
