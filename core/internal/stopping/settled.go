package stopping

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// An audit agrees with a model within agreedWidth of its own interval, or agreedDeviation of the outcome's deviation.
const agreedWidth, agreedDeviation = 0.25, 0.02

// Covers reports whether all the models cover x.
func Covers(models []*surrogate.Model, x []float64) bool {
	return !slices.ContainsFunc(models, func(m *surrogate.Model) bool { return !m.Covers(x) })
}

// Settled is met by an accepted iterate that another iteration would hardly move: its
// models cover it, its audit agrees with them, and the region did not stop it.
// It spares a search that begins near its end the iterations that only confirm.
type Settled struct{}

// Met implements [Rule].
func (Settled) Met(s State) bool {
	last := s.last()
	if !last.Accepted() || s.Local == nil || !Covers(s.Models, last.X) {
		return false
	}
	for j, local := range s.Local {
		to, audited := s.Table.Columns[j].Transform.To, last.Estimates[j]
		reach := max(agreedWidth*(to(audited.Upper)-to(audited.Lower)), agreedDeviation*s.Table.Deviation[j])
		if s.Goals.Pessimism[j] != 0 && math.Abs(to(local.Predicted)-to(audited.Predicted)) > reach ||
			s.Goals.Ends[j][constraint.End(-1)] && to(audited.Lower)-to(local.Lower) > reach ||
			s.Goals.Ends[j][constraint.End(1)] && to(local.Upper)-to(audited.Upper) > reach {
			return false
		}
	}
	return !s.Stopped()
}
