package stopping

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

const (
	// Models cover a point if they rest on coveredShare of the rows around it,
	// counted up to coreShare of their own number.
	coveredShare, coreShare = 0.9, 0.25
	// An audit agrees with a model within agreedWidth of its own interval, or agreedDeviation of the outcome's deviation.
	agreedWidth, agreedDeviation = 0.25, 0.02
)

// Covers reports whether models were fitted on the rows around x, so that new ones would say much the same there.
func Covers(models []*surrogate.Model, x []float64) bool {
	return !slices.ContainsFunc(models, func(m *surrogate.Model) bool {
		t, shared := m.Table, 0
		if m.Size() == t.SizeOf(m.Outcome) {
			return false
		}
		around := t.IndexOf(m.Outcome).Graded(t.Transforms.To(x), int(math.Ceil(coreShare*float64(m.Size()))))
		for _, neighbour := range around {
			if slices.Contains(m.Sample.Rows, neighbour.Row) {
				shared++
			}
		}
		return float64(shared) < coveredShare*float64(len(around))
	})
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
