package surrogate

import (
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
)

// HeldOut returns a model's estimates for its held-out rows, by row. None of them
// saw its row: the model is the one from before the refit, and each half of the
// rows gets the margin that the other half sets.
func (t *Trainer) HeldOut(m *Model) map[int]constraint.Estimate {
	estimates := map[int]constraint.Estimate{}
	for half := range 2 {
		blind := Model{Model: m.validated, Table: m.Table, Outcome: m.Outcome, Sample: m.Sample}
		var others dataset.Sample
		for k, row := range m.Test.Rows {
			if k%2 == half {
				blind.Test.Rows, blind.Predicted = append(blind.Test.Rows, row), append(blind.Predicted, m.Predicted[k])
			} else {
				others.Rows = append(others.Rows, row)
			}
		}
		if len(blind.Predicted) == 0 {
			continue
		}
		t.Calibrate(&blind)
		for _, row := range others.Rows {
			x := m.Table.X.Row(row)
			estimates[row] = blind.Estimate(blind.Within(x, blind.Margins(x)))
		}
	}
	return estimates
}
