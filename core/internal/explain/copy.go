package explain

import (
	"fmt"
	"math"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// unusualError is how many times its usual error a copy must be off, for a warning.
const unusualError = 3

// Copies warns where a copy misleads about a point. The checks are by outcome, with nil for a model that is no copy.
func Copies(t *dataset.Table, g *constraint.Goals, p constraint.Point, checks []*surrogate.Check) (warnings []string) {
	originals := make([]float64, len(p.Estimates))
	for j, e := range p.Estimates {
		if originals[j] = e.Predicted; j < len(checks) && checks[j] != nil {
			originals[j] = checks[j].Original
		}
	}
	misses := p.Accepted() && !g.Holds(p.X, constraint.Exact(originals))
	for j, c := range checks {
		switch {
		case c == nil:
		case misses:
			warnings = append(warnings, fmt.Sprintf("the original models miss a constraint at this design: that of %s gives %.5g, where its copy gives %.5g; keep a margin, or tighten the constraint",
				t.Problem.Outcomes[j].Name, c.Original, c.Predicted))
		case math.Abs(c.Original-c.Predicted) > unusualError*c.Error+sdk.Tolerance*math.Abs(c.Original):
			warnings = append(warnings, fmt.Sprintf("the copy of the model of %s is poor at this design: it gives %.5g and the original %.5g, while they usually differ by %.2g",
				t.Problem.Outcomes[j].Name, c.Predicted, c.Original, c.Error))
		}
	}
	return warnings
}
