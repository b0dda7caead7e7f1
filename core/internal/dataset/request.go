package dataset

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// Request returns what a learner is told of an outcome on a sample. One that
// reads evidence gets replicates, groups and bounds as they are.
func (t *Table) Request(outcome int, s Sample, evidence bool) sdk.FitRequest {
	c := &t.Columns[outcome]
	req := t.blank(outcome)
	req.X, req.Y, req.Weights = t.Z.Select(s.Rows), t.Outcome(outcome, s.Rows), s.Weights
	if c.Weights != nil {
		req.Weights = pick(c.Weights, s.Rows)
		for k := range req.Weights {
			req.Weights[k] *= s.Weight(k)
		}
	}
	switch {
	case evidence && t.Examined:
		req.Evidence = &sdk.Evidence{Counts: pick(c.Counts, s.Rows), Scatter: pick(c.Scatter, s.Rows), Censored: pick(c.Censored, s.Rows), Groups: pick(t.Groups, s.Rows)}
		for k, row := range s.Rows {
			if c.Side(row) != 0 {
				req.Y[k] = c.Transform.To(c.Limits[row])
			}
		}
	case req.Binary && c.Counts != nil:
		return t.passesAndFails(outcome, s)
	}
	return req
}

// blank returns a request for an outcome, without rows.
func (t *Table) blank(outcome int) sdk.FitRequest {
	return sdk.FitRequest{Binary: t.Problem.Outcomes[outcome].Binary, Inputs: t.InputColumns, Outcome: t.OutcomeColumns[outcome], Plain: !t.Examined}
}

// passesAndFails gives each design a row for its passes and one for its fails, weighted by their counts.
func (t *Table) passesAndFails(outcome int, s Sample) sdk.FitRequest {
	req := t.blank(outcome)
	var rows []int
	for k, row := range s.Rows {
		for result, share := range []float64{1 - t.Y.At(row, outcome), t.Y.At(row, outcome)} {
			if share > 0 {
				rows, req.Y = append(rows, row), append(req.Y, float64(result))
				req.Weights = append(req.Weights, share*float64(t.Columns[outcome].Count(row))*s.Weight(k))
			}
		}
	}
	req.X = t.Z.Select(rows)
	return req
}

// Supports returns the samples, of one for each outcome, that a trust region
// must respect: the smallest, and each whose outcome was measured on other rows.
func (t *Table) Supports(samples []Sample) (supports []Sample) {
	// alike is the share of a sample's rows that an outcome must have, for that sample to speak for it.
	const alike = 0.8
	order := make([]int, len(samples))
	for j := range order {
		order[j] = j
	}
	slices.SortStableFunc(order, func(a, b int) int { return len(samples[a].Rows) - len(samples[b].Rows) })
	for _, j := range order {
		speaksFor := func(s Sample) bool {
			lacking := slices.DeleteFunc(slices.Clone(s.Rows), t.Columns[j].Has)
			return float64(len(lacking)) <= (1-alike)*float64(len(s.Rows))
		}
		if !slices.ContainsFunc(supports, speaksFor) {
			supports = append(supports, samples[j])
		}
	}
	return supports
}

// Adopt returns the rows of a sample from an earlier table that this one still has for an outcome.
func (t *Table) Adopt(earlier *Table, outcome int, s Sample) Sample {
	if earlier == t {
		return s
	}
	moved, found := Sample{Rows: make([]int, len(s.Rows)), Weights: s.Weights}, make([]bool, len(s.Rows))
	for k, row := range s.Rows {
		if moved.Rows[k], found[k] = earlier.Measurement(row), true; t.Source != nil {
			moved.Rows[k], found[k] = slices.BinarySearch(t.Source, moved.Rows[k])
		}
	}
	return moved.Filter(func(k int) bool { return found[k] && t.Columns[outcome].Has(moved.Rows[k]) })
}
