package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

const (
	// designsAcross is how many designs stand side by side, so that a table fits on paper.
	designsAcross = 4
	// A comparison with more lines than longTable is folded.
	longTable = 15
)

func (r run) design() section {
	s, t := r.Solution, &table{Header: []string{"variable", "value", "allowed"}, Footed: true}
	for _, v := range r.Problem.Variables {
		t.Rows = append(t.Rows, []cell{{Value: v.Name, Tone: "words"}, {Value: exact(s.X[v.Name]), Tone: "strong"}, {Aside: allowed(v)}})
	}
	title, lead := "The design", "It has "+r.objectives(s)+"."
	if slices.ContainsFunc(r.Problem.Objectives, func(o problem.Objective) bool { return r.learned(o.Formula) }) {
		lead = "It is predicted to have " + r.objectives(s) + "."
	}
	if len(r.Front) > 1 {
		lead += fmt.Sprintf(" It is the knee of the trade-off: a compromise among the %d designs that are shown further down.", len(r.Front))
	}
	if !r.Answered() {
		title, lead = "The best point", "This is not an answer, but the nearest that the search came to one. "+lead
	}
	if len(s.Nearest) > 0 && s.Nearest[0].Distance == 0 {
		lead += fmt.Sprintf(" It has been measured, on line %d of the table.", s.Nearest[0].Line)
	} else {
		lead += " It is new: no row of the table has these values."
	}
	blocks := []block{{Text: lead}, {Table: t}}
	if r.audited() {
		blocks = append(blocks, block{Note: "The verdict is about exactly these values. A rounded design needs a verdict of its own: dcl-host evaluate gives one."})
	}
	return section{Title: title, Blocks: blocks}
}

func allowed(v problem.Variable) string {
	const mostListed = 5
	switch {
	case v.Context:
		return "only this, as given"
	case v.Type == problem.Categorical && len(v.Allowed) == 1, v.Type != problem.Categorical && v.Min == v.Max:
		return "only this"
	case v.Type == problem.Categorical:
		return fmt.Sprint("one of ", len(v.Allowed))
	case len(v.Values) > mostListed:
		return fmt.Sprintf("%d values, %s", len(v.Values), span(v.Min, v.Max))
	case len(v.Values) > 0:
		var values []string
		for _, value := range v.Values {
			values = append(values, number(value))
		}
		return strings.Join(values, ", ")
	case v.Step > 0:
		return span(v.Min, v.Max) + ", in steps of " + exact(v.Step)
	case v.Type == problem.Integer:
		return span(v.Min, v.Max) + ", whole"
	}
	return span(v.Min, v.Max)
}

// values returns a design's objectives, of which there is at least one.
func (r run) values(s *core.Solution) []float64 {
	if r.tradeOff() && len(s.Objectives) == len(r.Problem.Objectives) {
		return s.Objectives
	}
	return []float64{s.Objective}
}

// objectives names a design's objectives with their values.
func (r run) objectives(s *core.Solution) string {
	var all []string
	for k, v := range r.values(s) {
		if r.tradeOff() {
			all = append(all, r.objectiveName(k)+" = "+number(v))
		} else {
			all = append(all, "objective "+number(v))
		}
	}
	return text.Series(all, mostNamed)
}

// gain sets the answer beside the best measured row, and the nearest ones.
func (r run) gain() []block {
	best, s := r.BestRow, r.Solution
	var lead string
	switch {
	case best == nil && (r.Trace.Review == nil || r.Stop == core.StopFault): // It may not have been sought.
	case best == nil:
		lead = "No measured row meets all the bounds and constraints, so there is none to compare with."
	case r.tradeOff():
		lead = fmt.Sprintf("The best compromise among the measured rows is on line %d. %s", best.Line, r.rivals())
	case s != nil && best.Distance == 0:
		lead = fmt.Sprintf("This design is the best measured row (line %d). By its own measurements its objective is %s.", best.Line, number(best.Objective))
	case r.Answered():
		lead = fmt.Sprintf("Of the rows that meet the constraints, the best (line %d) has objective %s; %s.",
			best.Line, number(best.Objective), text.Gain(s.Objective, best.Objective, r.Problem.Maximize))
		if !r.audited() {
			lead += " That counts only if the design really meets them, which was not checked."
		}
	default:
		lead = fmt.Sprintf("Line %d meets the constraints, with objective %s. That is by its own measurements alone, which may be luck.", best.Line, number(best.Objective))
	}
	var blocks []block
	if lead != "" {
		blocks = append(blocks, block{Text: lead})
	}
	if s == nil {
		return blocks
	}
	if best != nil && best.Distance > 0 {
		beside := r.rowTable([]core.Row{best.Row})
		if len(beside[0].Table.Rows) > longTable {
			beside = []block{{Heading: "Where the two differ", Folded: beside}}
		}
		blocks = append(blocks, beside...)
	}
	if len(s.Nearest) > 0 {
		blocks = append(blocks, block{Heading: "The nearest measured rows", Folded: r.rowTable(s.Nearest)})
	}
	return blocks
}

// rowTable sets measured rows beside the solution.
func (r run) rowTable(rows []core.Row) []block {
	t := &table{Header: []string{"", r.answerName()}}
	for _, row := range rows {
		t.Header = append(t.Header, "line "+strconv.Itoa(row.Line))
	}
	add := func(name cell, own string, of func(core.Row) string) {
		cells := []cell{name, {Value: own}}
		for _, row := range rows {
			cells = append(cells, cell{Value: of(row)})
		}
		t.Rows = append(t.Rows, cells)
	}
	for k, own := range r.values(r.Solution) {
		if name := r.objectiveName(k); r.tradeOff() && !r.isName(name) && !slices.ContainsFunc(rows, func(row core.Row) bool { return k >= len(row.Objectives) }) {
			add(cell{Value: name, Tone: "strong"}, number(own), func(row core.Row) string { return number(row.Objectives[k]) })
		}
	}
	for _, o := range r.Problem.Outcomes {
		add(cell{Value: o.Name, Tone: "strong"}, number(r.Solution.Outcomes[o.Name].Predicted), func(row core.Row) string { return measurement(row, o.Name) })
		t.Rows[len(t.Rows)-1][1].Aside = "predicted"
	}
	var same []string
	for _, v := range r.Problem.Variables {
		if own := exact(r.Solution.X[v.Name]); slices.ContainsFunc(rows, func(row core.Row) bool { return exact(row.X[v.Name]) != own }) {
			add(cell{Value: v.Name, Tone: "words"}, own, func(row core.Row) string { return exact(row.X[v.Name]) })
		} else {
			same = append(same, v.Name)
		}
	}
	if len(same) > 0 {
		return []block{{Table: t}, {Note: "They do not differ in " + text.Series(same, mostNamed) + "."}}
	}
	return []block{{Table: t}}
}

// measurement returns a row's value of an outcome, or its bound.
func measurement(row core.Row, outcome string) string {
	if v, measured := row.Outcomes[outcome]; measured {
		return row.Bounds[outcome] + number(v)
	}
	return "–"
}

func (r run) prices() section {
	var sentences []string
	for _, price := range r.Prices {
		sentences = append(sentences, price.Words)
	}
	return section{Title: "What holds it back, and what more would cost", Blocks: r.list(sentences)}
}

func (r run) alternatives() section {
	var blocks []block
	if len(r.Alternatives) > 0 {
		names := []string{r.answerName()}
		for k := range r.Alternatives {
			names = append(names, fmt.Sprint("alternative ", k+1))
		}
		blocks = append([]block{{Text: "These designs really differ from the answer. Each has a verdict of its own."}},
			r.designTables(names, append([]core.Solution{*r.Solution}, r.Alternatives...))...)
	}
	if !r.tradeOff() {
		blocks = append(blocks, r.list(r.Notes)...)
	}
	return section{Title: "What else would do", Blocks: blocks}
}

// designTables has a column for each design.
func (r run) designTables(names []string, designs []core.Solution) (blocks []block) {
	for first := 0; first < len(designs); first += designsAcross {
		last := min(first+designsAcross, len(designs))
		t := &table{Header: append([]string{""}, names[first:last]...)}
		add := func(name cell, of func(*core.Solution) cell) {
			cells := []cell{name}
			for k := first; k < last; k++ {
				cells = append(cells, of(&designs[k]))
			}
			t.Rows = append(t.Rows, cells)
		}
		for k := range r.values(&designs[0]) {
			add(cell{Value: r.objectiveName(k), Tone: "strong"}, func(s *core.Solution) cell {
				if values := r.values(s); k < len(values) {
					return cell{Value: number(values[k]), Tone: "strong"}
				}
				return cell{}
			})
		}
		add(cell{Value: "verdict"}, func(s *core.Solution) cell { return verdictCell(s.Verdict) })
		for _, v := range r.Problem.Variables {
			add(cell{Value: v.Name, Tone: "words"}, func(s *core.Solution) cell { return cell{Value: exact(s.X[v.Name])} })
		}
		for _, o := range r.Problem.Outcomes {
			add(cell{Value: o.Name, Aside: "predicted", Tone: "words"}, func(s *core.Solution) cell { return cell{Value: rounded(s.Outcomes[o.Name].Predicted, 4)} })
			if r.audited() {
				add(cell{Aside: "interval"}, func(s *core.Solution) cell { return cell{Aside: ends(s.Outcomes[o.Name])} })
			}
		}
		blocks = append(blocks, block{Table: t})
	}
	return blocks
}
