package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

// search returns the last sections, on how the design was found. The path is drawn on x and y.
func (r run) search(x, y coordinate, asked bool) ([]section, error) {
	blocks := []block{{Text: fmt.Sprintf("This part is for those who tune the search. It made %s from %s in %s seconds, and stopped with “%s”.%s",
		text.Count(len(r.Iterations), "iteration"), text.Count(len(r.Starts), "start"), rounded(r.Seconds.Total, 2), r.Stop, r.source())}}
	var tables []block
	if len(r.Iterations) > 0 {
		blocks = slices.Concat(blocks, r.objectiveFigure(), r.outcomeFigure())
		if asked || x.moved > 0 || y.moved > 0 {
			path, err := r.pathFigure(x, y)
			if err != nil {
				return nil, err
			}
			blocks = append(blocks, path)
		}
		blocks = append(blocks, r.modelFigure()...)
		tables = slices.Concat(r.attraction(), []block{{Table: r.startTable()}, {Table: r.iterationTable()}})
	}
	return []section{
		{Title: "How the search went", Blocks: blocks},
		{Title: "The local models in words", Folded: true, Blocks: r.modelsInWords()},
		{Title: "Every iteration", Folded: true, Blocks: tables},
		{Title: "Components and settings", Folded: true, Blocks: r.record()},
	}, nil
}

// source says where the solution came from.
func (r run) source() string {
	i, ok := r.answerIteration()
	switch {
	case r.Solution == nil:
		return ""
	case r.answerIsBacktrack():
		return fmt.Sprintf(" The design was found by backtracking from iteration %d of start %d, and has an audit of its own.", r.Iterations[i].Step, r.Iterations[i].Start)
	case ok:
		return fmt.Sprintf(" The design is iteration %d of start %d.", r.Iterations[i].Step, r.Iterations[i].Start)
	case r.Solution.Source == "row":
		return " The design is a measured one: it beat every point that the search found."
	case r.Solution.Source == "start":
		return " The design is a point that the run was given to start from: the search found none better."
	}
	return ""
}

func (r run) attraction() []block {
	a := r.Attraction
	if a == nil || len(a.Iterations) < 2 {
		return nil
	}
	t := &table{Header: []string{"variable", "range"}}
	for _, v := range r.Problem.Variables {
		if v.Type == problem.Categorical {
			t.add(v.Name, strings.Join(a.Categories[v.Name], ", "))
		} else {
			t.add(v.Name, span(a.X[v.Name].Min, a.X[v.Name].Max))
		}
	}
	return []block{{Text: fmt.Sprintf("The region of attraction spans the %d accepted iterates whose objective is near the answer's.", len(a.Iterations))}, {Table: t}}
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
	return []block{{Heading: "Components", List: components}, {Heading: "Settings", Table: settings}}
}
