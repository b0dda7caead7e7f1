package core

import (
	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
)

// A Suspect is a cell of the table that was doubted.
type Suspect struct {
	Line   int    `json:"line"`
	Column string `json:"column"`
	Reason string `json:"reason"`
	// Used reports that models were still fitted to it.
	Used bool `json:"used"`
}

// A Calibration says how the auditor's intervals for one outcome did on rows
// that it did not see, around the solution.
type Calibration struct {
	Scale problem.Scale `json:"scale"`
	// Rows counts the rows that have the outcome, and Designs the different inputs among those used.
	Rows    int `json:"rows"`
	Designs int `json:"designs"`
	// Covered of the HeldOut designs fell inside the intervals for a measurement,
	// at the run's confidence and before any widening.
	HeldOut int `json:"held_out"`
	Covered int `json:"covered"`
	// Widening is the width of the solution's interval over the one that the auditor gave.
	Widening float64 `json:"widening"`
	// Noise is the standard deviation of one measurement near the solution: in
	// decades on a log scale, and zero for a pass/fail outcome.
	Noise float64 `json:"noise"`
}

func suspects(m *method) (all []Suspect) {
	if m.sheet == nil {
		return nil
	}
	all = []Suspect{}
	for _, s := range m.sheet.Suspects {
		all = append(all, Suspect{m.table.Measured.Lines[s.Row], s.Column, s.Reason, s.Used})
	}
	return all
}

func calibration(m *method, c *candidate.Candidate) map[string]Calibration {
	if c.Finding == nil || !m.rules.audit.Check {
		return nil
	}
	all := map[string]Calibration{}
	for j, outcome := range m.table.Problem.Outcomes {
		all[outcome.Name] = Calibration(c.Finding.Record(c.Point.X, j, m.settings.Confidence))
	}
	return all
}

// bestRow returns the best measured row, with its distance from a candidate that may be nil.
func bestRow(m *method, answer *candidate.Candidate) *BestRow {
	t := m.table
	row, found := candidate.BestRow(m.domain, m.ranking())
	if !found {
		return nil
	}
	best := &BestRow{measuredRow(t, nearest.Neighbour{Row: row.Row}), m.goals.Sense * row.Score}
	for j, y := range t.Measurements(row.Row) {
		if numeric.Finite(y) {
			best.Outcomes[t.Problem.Outcomes[j].Name] = y
		}
	}
	if answer != nil {
		best.Distance = t.Distance(answer.Point.X, t.X.Row(row.Row))
	}
	return best
}

// measuredRow returns a row as the table has it: the first replicate, without the outcomes that it lacks.
func measuredRow(t *dataset.Table, near nearest.Neighbour) Row {
	at := t.Measurement(near.Row)
	row := Row{Line: t.Line(near.Row), Distance: near.Distance, X: t.Decode(t.Measured.X.Row(at)), Outcomes: map[string]float64{}}
	for j, outcome := range t.Problem.Outcomes {
		if y := t.Measured.Y.At(at, j); numeric.Finite(y) {
			row.Outcomes[outcome.Name] = y
		}
		if sides := t.Measured.Censored; sides != nil && sides[at*t.Outcomes()+j] != 0 {
			if row.Bounds == nil {
				row.Bounds = map[string]string{}
			}
			row.Bounds[outcome.Name] = map[int8]string{-1: "<", 1: ">"}[sides[at*t.Outcomes()+j]]
		}
	}
	return row
}
