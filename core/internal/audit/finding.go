package audit

import (
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// A Finding holds the models that one audit fitted, one for each outcome.
type Finding struct {
	Models  []*surrogate.Model
	auditor *Auditor
	views   []view
}

// Read returns what went into an outcome's interval at x.
func (f *Finding) Read(x []float64, outcome int) Reading {
	t, r := f.auditor.trainer.Table, f.views[outcome].read(x, f.auditor)
	if !f.Models[outcome].Binary() {
		r.Noise = f.views[outcome].noise(t.Transforms.To(x))
	}
	return r
}

// Estimates returns the outcomes at x. Each end of an interval is moved out by a
// share, cushion, of its width.
func (f *Finding) Estimates(x []float64, cushion float64) []constraint.Estimate {
	estimates := make([]constraint.Estimate, len(f.views))
	for j := range f.views {
		i := f.views[j].read(x, f.auditor).Interval
		if extra := cushion * (i.Ends[1] - i.Ends[0]); cushion > 0 {
			i.Ends = [2]float64{i.Ends[0] - extra, i.Ends[1] + extra}
		}
		estimates[j] = f.views[j].estimate(i)
	}
	return estimates
}

// A Belief is an outcome's interval at a point, taken as a law: half of a normal one on each side.
type Belief struct {
	model      *surrogate.Model
	mean       float64
	deviations [2]float64
}

// Beliefs returns one for each outcome at x. The auditor's risk must be small enough for its intervals to have a width.
func (f *Finding) Beliefs(x []float64) []Belief {
	beliefs := make([]Belief, len(f.views))
	for j := range f.views {
		r, quantile := f.views[j].read(x, f.auditor), quantileOf(f.auditor.trainer.Risk)
		if r.Specimen {
			quantile = quantileOf(f.auditor.rules.Specimen)
		}
		beliefs[j] = Belief{f.Models[j], r.Mean, [2]float64{(r.Mean - r.Ends[0]) / quantile, (r.Ends[1] - r.Mean) / quantile}}
	}
	return beliefs
}

// At returns the outcome, in the user's units, so many deviations above the prediction.
func (b Belief) At(deviations float64) float64 {
	return b.model.Natural(b.mean + deviations*b.deviations[int(numeric.Indicator(deviations > 0))])
}

// A Record says how an auditor did on one outcome, as core.Calibration describes it.
type Record struct {
	Scale            problem.Scale
	Rows, Designs    int
	HeldOut, Covered int
	Widening, Noise  float64
}

// Record returns the auditor's record around x, with intervals at a confidence.
func (f *Finding) Record(x []float64, outcome int, confidence float64) Record {
	t, reading := f.auditor.trainer.Table, f.Read(x, outcome)
	r := Record{Scale: problem.Linear, Designs: t.SizeOf(outcome), Noise: reading.Noise}
	// A claim of no error at all is widened from the least that a solver can tell apart.
	r.Widening = max(reading.Half/max(reading.Claimed, sdk.Tolerance*t.Deviation[outcome]), 1)
	if t.Columns[outcome].Transform.Log {
		r.Scale = problem.Log
	}
	for row := range t.Measured.Y.Rows {
		if numeric.Finite(t.Measured.Y.At(row, outcome)) {
			r.Rows++
		}
	}
	if s := f.views[outcome].score; s != nil {
		r.HeldOut, r.Covered = len(s.trials), s.covered(confidence)
	}
	return r
}

// A HeldOut is a row of the audit's table beside what a model that did not see
// it expected, in the user's units.
type HeldOut struct {
	Row int
	// Measured is the mean of the row's replicates, or its limit if it is a bound.
	Measured float64
	// Estimate has the interval for that measurement, before any widening.
	constraint.Estimate
}

// HeldOut returns the rows that [Finding.Record] counts, in the table's order and
// with intervals at a confidence. It returns nil if the auditor is not checked.
func (f *Finding) HeldOut(outcome int, confidence float64) (rows []HeldOut) {
	t, s := f.auditor.trainer.Table, f.views[outcome].score
	if s == nil {
		return nil
	}
	least, most := dataset.Limits(t.Problem.Outcomes[outcome])
	natural := func(w float64) float64 { return min(max(t.Columns[outcome].Transform.From(w), least), most) }
	for _, row := range s.rows() {
		predicted, margin := s.trials[row].predicted, s.trials[row].margin(confidence)
		e := constraint.Estimate{Predicted: natural(predicted), Lower: natural(predicted - margin), Upper: natural(predicted + margin)}
		rows = append(rows, HeldOut{row, t.Measurements(row)[outcome], e})
	}
	return rows
}

// Covers reports whether every model was fitted on a row, or its outcome has no such row.
func (f *Finding) Covers(row int) bool {
	return !slices.ContainsFunc(f.Models, func(m *surrogate.Model) bool {
		return m.Table.Columns[m.Outcome].Has(row) && !slices.Contains(m.Sample.Rows, row)
	})
}
