package report

import (
	"fmt"
	"math"

	"github.com/dcl-project/dcl/core/internal/comparison"
)

// A contest is the results of a comparison, as its page sees them.
type contest struct{ *comparison.Results }

func comparisonPage(results *comparison.Results) *page {
	c := contest{results}
	p := &page{Title: c.Name, Subtitle: fmt.Sprintf("Problems: %d · arms: %d · seeds: %d · every arm gets the same tables and seeds", len(c.Problems), len(c.Arms), len(c.Seeds))}
	scopes := c.Scopes()
	headline := c.Headline(scopes[0])
	switch {
	case len(c.Rows) < c.Planned:
		p.Banner = &banner{"doubtful", "Unfinished", fmt.Sprintf("%d of %d runs are in. Run dcl-host bench again for the rest. So far: %s", len(c.Rows), c.Planned, headline.Text)}
	case headline.Clear:
		p.Banner = &banner{Tone: "good", Text: headline.Text}
	default:
		p.Banner = &banner{Tone: "doubtful", Text: headline.Text}
	}
	p.Sections = append(c.estimateSections(), section{Title: c.Title(scopes[0]), Blocks: append(c.tables(scopes[0]), block{Text: c.Legend()})})
	if failures := c.Failures(); len(failures) > 0 {
		var blocks []block
		for _, f := range failures {
			blocks = append(blocks, block{Heading: fmt.Sprintf("%s: %d failed, first on", f.Arm, f.Runs), Code: f.Error})
		}
		p.Sections = append(p.Sections, section{Title: "Failed runs", Blocks: blocks})
	}
	p.Sections = append(p.Sections,
		section{Title: "Performance profiles", Blocks: []block{c.profileFigure()}},
		section{Title: "Time", Blocks: []block{c.timeFigure()}})
	if len(scopes) > 1 {
		p.Sections = append(p.Sections, section{Title: "Problem by problem", Blocks: []block{
			{Text: "The share of runs that hold, and under it their median regret. Green is at least 90%, and red is under 50%. A problem with no known truth shows its median objective."},
			{Table: c.grid()},
		}})
	}
	for _, scope := range scopes[1:] {
		p.Sections = append(p.Sections, section{Title: c.Title(scope), Folded: true, Blocks: append([]block{{Text: c.Headline(scope).Text}}, c.tables(scope)...)})
	}
	return p
}

func (c contest) tables(scope int) (blocks []block) {
	for _, from := range c.Tables(scope) {
		t := &table{Header: from.Header, Rows: make([][]cell, len(from.Rows)), Split: true}
		for i, row := range from.Rows {
			for _, given := range row {
				t.Rows[i] = append(t.Rows[i], cell{Value: given.Value, Aside: given.Interval})
			}
		}
		blocks = append(blocks, block{Heading: from.Title, Table: t})
	}
	return blocks
}

// grid has a row for each problem and a column for each arm.
func (c contest) grid() *table {
	t := &table{Header: []string{"problem"}, Stacked: true}
	for _, arm := range c.Arms {
		t.Header = append(t.Header, arm.Name)
	}
	for i, problem := range c.Problems {
		row := []cell{{Value: problem.Name}}
		for _, s := range c.Summarize(i) {
			write := func(m comparison.Measure) string { return m.Cell(s.Estimates[m]).Value }
			entry := cell{Value: write(comparison.Holds), Aside: write(comparison.Regret), Tone: "doubtful"}
			switch holds := s.Estimates[comparison.Holds].Value; {
			case math.IsNaN(holds):
				entry = cell{Value: write(comparison.Objective)}
			case holds >= 0.9:
				entry.Tone = "good"
			case holds < 0.5:
				entry.Tone = "bad"
			}
			row = append(row, entry)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
