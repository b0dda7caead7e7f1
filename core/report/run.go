package report

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

// A run is a saved run, as its page sees it.
type run struct{ *core.Result }

func runPage(result *core.Result, opts Options) (*page, error) {
	r := run{result}
	x, y, err := r.coordinates(opts)
	if err != nil {
		return nil, err
	}
	p := &page{Title: r.Problem.Name, Banner: r.banner(), Sections: []section{{Blocks: r.answer()}}}
	p.Subtitle = fmt.Sprintf("%d rows · learner %s · region %s · solver %s · seed %d · stopped after %s seconds (%s)",
		r.Data.Rows, r.Components["learner"].Name, r.Components["region"].Name, r.Components["solver"].Name,
		r.Settings.Seed, comparison.Significant(r.Seconds.Total, 2), r.Stop)
	p.Sections = append(p.Sections, r.evidence()...)
	if len(r.Iterations) > 0 {
		path, err := r.pathFigure(x, y)
		if err != nil {
			return nil, err
		}
		p.Sections = append(p.Sections,
			section{Title: "Objective and outcomes", Blocks: []block{r.objectiveFigure(), r.outcomeFigure()}},
			section{Title: "Where the search went", Blocks: []block{path}},
			section{Title: "Local models", Blocks: append([]block{r.modelFigure()}, r.modelsInWords()...)},
			section{Title: "Every iteration", Folded: true, Blocks: []block{{Table: r.startTable()}, {Table: r.iterationTable()}}})
	}
	p.Sections = append(p.Sections, section{Title: "Constraints and settings", Folded: true, Blocks: r.record()})
	return p, nil
}

func (r run) banner() *banner {
	s := r.Solution
	if r.Stop == core.StopFault {
		if s == nil {
			return &banner{"bad", "The run failed", "An error ended it before it found any point."}
		}
		return &banner{"bad", "The run failed", fmt.Sprintf("An error ended it. Its best point so far, below, is %s, with objective %s.", s.Verdict, number(s.Objective))}
	}
	if s == nil {
		return &banner{"bad", "No answer", "The run found no point that meets the known constraints."}
	}
	objective := fmt.Sprintf("objective %s (%s)", number(s.Objective), r.sense())
	confidence := number(100*r.Settings.Confidence) + "% confidence"
	switch {
	case s.Verdict == core.Supported:
		return &banner{"good", "Supported: " + objective, "The data supports this design at " + confidence + ", across the whole interval of each outcome."}
	case s.Verdict == core.Uncertain && s.Slack == 0:
		return &banner{"doubtful", "Uncertain: " + objective, "No design is supported at " + confidence + ". The data does not cover this one."}
	case s.Verdict == core.Uncertain:
		return &banner{"doubtful", "Uncertain: " + objective,
			"No design is supported at " + confidence + ". This one is predicted to meet the learned constraints, but its intervals allow it to miss them."}
	case s.Verdict == core.Violated:
		return &banner{"bad", "Violated: " + objective, "No design is supported. This is the nearest that was found, and it is predicted to miss a learned constraint."}
	case r.Answered():
		return &banner{"doubtful", "Unchecked: " + objective,
			"This design meets the learned constraints by its own model. The audit was off, so nothing allows for that model's error."}
	}
	return &banner{"bad", "Unchecked, and not met: " + objective, "This is the nearest design that was found. It misses a learned constraint even by its own model."}
}

func (r run) sense() string {
	if r.Problem.Maximize {
		return "maximised"
	}
	return "minimised"
}

func (r run) answer() (blocks []block) {
	if len(r.Diagnosis) > 0 {
		blocks = append(blocks, block{Heading: "Why", List: r.Diagnosis})
	}
	if r.Solution != nil {
		note := "The last columns are the nearest measured rows, by their lines in the table."
		if r.Attraction != nil {
			note += " “Nearly as good” spans the accepted iterates whose objective is near the answer's: the region of attraction."
		}
		note += r.source()
		if best := r.BestRow; best != nil && best.Distance > 0 && r.Answered() {
			blocks = append(blocks, block{Text: fmt.Sprintf("The best measured row (line %d) has objective %s; %s.",
				best.Line, number(best.Objective), text.Gain(r.Solution.Objective, best.Objective, r.Problem.Maximize))})
		}
		blocks = append(blocks, block{Table: r.designTable()}, block{Table: r.outcomeTable()}, block{Text: note})
	}
	if len(r.Warnings) > 0 {
		blocks = append(blocks, block{Heading: "Warnings", List: r.Warnings})
	}
	return blocks
}

// source says where the solution came from.
func (r run) source() string {
	i, ok := r.answerIteration()
	switch {
	case r.answerIsBacktrack():
		return fmt.Sprintf(" The design was found by backtracking from iteration %d of start %d, and has an audit of its own.", r.Iterations[i].Step, r.Iterations[i].Start)
	case ok:
		return fmt.Sprintf(" The design is iteration %d of start %d.", r.Iterations[i].Step, r.Iterations[i].Start)
	case r.Solution.Source == "row":
		return " The design is a measured one: it beat every point that the search found."
	}
	return " The design is a point that the run was given to start from: the search found none better."
}

func (r run) outcomeTable() *table {
	t := &table{Header: []string{"outcome", "predicted", "interval", "required"}}
	for _, outcome := range r.Problem.Outcomes {
		e, interval := r.Solution.Outcomes[outcome.Name], "none"
		if r.Solution.Verdict != core.Unchecked {
			interval = span(e.Lower, e.Upper)
		}
		t.add(outcome.Name, number(e.Predicted), interval, r.required(outcome.Name))
		t.Rows[len(t.Rows)-1] = append(t.Rows[len(t.Rows)-1], r.measured(func(row core.Row) any { return measurement(row, outcome.Name) })...)
	}
	t.Header = append(t.Header, r.measuredHeader()...)
	return t
}

// required quotes the constraints that name an outcome, if they fit in a cell.
func (r run) required(name string) string {
	const longest = 40
	var quoted []string
	for _, constraint := range r.Problem.Constraints {
		words := strings.FieldsFunc(constraint, func(r rune) bool { return strings.ContainsRune(" +-*/^()<>=,≤≥", r) })
		if slices.Contains(words, name) {
			quoted = append(quoted, constraint)
		}
	}
	if all := strings.Join(quoted, "; "); len([]rune(all)) <= longest {
		return all
	}
	return "see the constraints below"
}

func (r run) designTable() *table {
	t := &table{Header: []string{"variable", "value"}}
	if r.Attraction != nil {
		t.Header = append(t.Header, "nearly as good")
	}
	for _, v := range r.Problem.Variables {
		row := []cell{{Value: v.Name}, {Value: value(r.Solution.X[v.Name])}}
		if v.Context {
			row[0].Aside = "given"
		}
		if a := r.Attraction; a != nil && v.Type == problem.Categorical {
			row = append(row, cell{Value: strings.Join(a.Categories[v.Name], ", ")})
		} else if a != nil {
			row = append(row, cell{Value: span(a.X[v.Name].Min, a.X[v.Name].Max)})
		}
		t.Rows = append(t.Rows, append(row, r.measured(func(row core.Row) any { return row.X[v.Name] })...))
	}
	t.Header = append(t.Header, r.measuredHeader()...)
	return t
}

// measured gives a value for the best measured row, and for each of those nearest the answer.
func (r run) measured(of func(core.Row) any) (cells []cell) {
	if r.BestRow != nil {
		cells = append(cells, cell{Aside: value(of(r.BestRow.Row))})
	}
	for _, row := range r.Solution.Nearest {
		cells = append(cells, cell{Aside: value(of(row))})
	}
	return cells
}

func (r run) measuredHeader() (header []string) {
	if r.BestRow != nil {
		header = append(header, "best row")
	}
	for _, row := range r.Solution.Nearest {
		header = append(header, "line "+strconv.Itoa(row.Line))
	}
	return header
}

func (r run) modelsInWords() (blocks []block) {
	if r.Solution == nil {
		return nil
	}
	for _, outcome := range r.Problem.Outcomes {
		if words := r.Solution.Models[outcome.Name]; words != "" {
			blocks = append(blocks, block{Heading: outcome.Name + " near the answer", Code: words})
		}
	}
	return blocks
}

func (r run) startTable() *table {
	t := &table{Header: []string{"start", "origin", "stop"}}
	for i, start := range r.Starts {
		t.add(strconv.Itoa(i), start.Origin, string(start.Stop))
	}
	return t
}

func (r run) iterationTable() *table {
	t := &table{Header: []string{"start", "iteration", "objective", "slack", "verdict"}}
	for _, outcome := range r.Problem.Outcomes {
		t.Header = append(t.Header, outcome.Name)
	}
	for _, v := range r.Problem.Variables {
		t.Header = append(t.Header, v.Name)
	}
	for _, it := range slices.SortedStableFunc(slices.Values(r.Iterations), func(a, b core.Iteration) int { return a.Start - b.Start }) {
		row := []string{strconv.Itoa(it.Start), strconv.Itoa(it.Step), number(it.Objective), number(it.Slack), string(it.Verdict)}
		for _, outcome := range r.Problem.Outcomes {
			row = append(row, number(it.Outcomes[outcome.Name].Predicted))
		}
		for _, v := range r.Problem.Variables {
			row = append(row, value(it.X[v.Name]))
		}
		t.add(row...)
		if back := it.Backtrack; back != nil {
			// A result keeps no slack and no outcomes of a backtrack.
			row = slices.Concat([]string{row[0], "backtrack", number(back.Objective), "", string(back.Verdict)}, make([]string, len(r.Problem.Outcomes)))
			for _, v := range r.Problem.Variables {
				row = append(row, value(back.X[v.Name]))
			}
			t.add(row...)
		}
	}
	return t
}

func (r run) record() []block {
	var components []string
	for _, role := range slices.Sorted(maps.Keys(r.Components)) {
		c := r.Components[role]
		words := []string{role + ":", c.Name, c.Version}
		for _, option := range slices.Sorted(maps.Keys(c.Options)) {
			words = append(words, option+"="+c.Options[option])
		}
		components = append(components, strings.Join(words, " "))
	}
	settings := &table{Header: []string{"setting", "value"}}
	settings.add("preset", r.Settings.Preset)
	for _, flag := range r.Settings.Flags() {
		settings.add(flag.Name, flag.Default)
	}
	blocks := []block{{Heading: "Components", List: components}, {Heading: "Settings", Table: settings}, {Heading: "SHA-256 of the data", Code: r.Data.Checksum}}
	if len(r.Problem.Constraints) > 0 {
		blocks = slices.Insert(blocks, 0, block{Heading: "Constraints", List: r.Problem.Constraints})
	}
	return blocks
}

func number(v float64) string {
	if math.Abs(v) >= constraint.Unbounded {
		return map[bool]string{true: "∞", false: "−∞"}[v > 0]
	}
	digits := comparison.Significant(v, 5)
	if strings.Contains(digits, ".") && !strings.Contains(digits, "e") {
		return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	return digits
}

func value(v any) string {
	if f, ok := v.(float64); ok {
		return number(f)
	}
	return fmt.Sprint(v)
}

func span(low, high float64) string {
	if number(low) == number(high) {
		return number(low)
	}
	return number(low) + " to " + number(high)
}
