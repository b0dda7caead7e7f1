package candidate

import (
	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

const (
	// cushion is the share of an audit's interval that the search keeps in hand,
	// so that the next audit does not fail by a hair.
	cushion = 0.05
	// decay is how much of its excess a margin keeps after one iteration.
	decay = 0.25
)

// tighten carries an audit of a point into the margins that are added below and
// above each prediction. Where the local model's interval ended short of the
// audit's, its margin grows by the gap at once. Where it was wider than needed,
// the margin shrinks gradually.
func tighten(added [][2]float64, models []*surrogate.Model, finding *audit.Finding, x []float64) {
	for j, model := range models {
		local, audited := model.Within(x, model.Margins(x)).Ends, finding.Read(x, j).Ends
		for end := range audited {
			// The two may be on different scales, and past its limits an outcome has no gap to close.
			if auditor := finding.Models[j]; auditor.Link() != model.Link() || model.Binary() && !model.Probit {
				audited[end], local[end] = model.Link().To(auditor.Natural(audited[end])), model.Link().To(model.Natural(local[end]))
			}
		}
		extra := cushion * (audited[1] - audited[0]) / 2
		for end, gap := range [2]float64{local[0] - audited[0], audited[1] - local[1]} {
			wanted := gap + extra
			added[j][end] = wanted + decay*max(added[j][end]-wanted, 0)
		}
	}
}
