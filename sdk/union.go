package sdk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Union is the set of points that lie in at least one member.
//
// A member is a [*Box] with finite sides, a [*Hull], an [*EnlargedHull], an
// [*Ellipsoid], a [*Ball], or a [*Polyhedron] over variables with finite bounds.
type Union struct {
	Members []Set
}

func (*Union) isSet() {}

// Dim implements [Set].
func (s *Union) Dim() int {
	if len(s.Members) == 0 || s.Members[0] == nil {
		return 0
	}
	return s.Members[0].Dim()
}

// Bounds implements [Set].
func (s *Union) Bounds() (lower, upper []float64) {
	lower, upper = filled(s.Dim(), math.Inf(1)), filled(s.Dim(), math.Inf(-1))
	for _, member := range s.Members {
		least, most := member.Bounds()
		for j := range lower {
			lower[j], upper[j] = min(lower[j], least[j]), max(upper[j], most[j])
		}
	}
	return lower, upper
}

// Violation implements [Set]. It is the least of the members'.
func (s *Union) Violation(x, scale []float64) float64 {
	// A member is no nearer than its bounds, which are much cheaper to measure.
	type candidate struct {
		Set
		atLeast float64
	}
	candidates := each(s.Members, func(member Set) candidate {
		lower, upper := member.Bounds()
		return candidate{member, (&Box{lower, upper}).Violation(x, scale)}
	})
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.atLeast, b.atLeast) })
	least := math.Inf(1)
	for _, c := range candidates {
		if c.atLeast < least {
			least = min(least, c.Violation(x, scale))
		}
	}
	return least
}

// Validate implements [Set].
func (s *Union) Validate() error {
	if len(s.Members) == 0 {
		return errors.New("the union has no members")
	}
	total := 0
	for i, member := range s.Members {
		size, err := validateMember(member)
		if err != nil {
			return fmt.Errorf("member %d of the union: %w", i, err)
		}
		if member.Dim() != s.Dim() {
			return fmt.Errorf("member %d of the union has %d coordinates, but the first has %d", i, member.Dim(), s.Dim())
		}
		total += size
	}
	return validateSize("the union", total)
}

// validateMember also returns how many numbers the member holds.
func validateMember(member Set) (size int, err error) {
	switch m := member.(type) {
	case nil:
		return 0, errors.New("it is missing")
	case *Box:
		size, err = 2*m.Dim(), validateFinite("the box", slices.Concat(m.Lower, m.Upper)...)
	case *Ball:
		size = 2 * m.Dim()
	case *Hull:
		size = len(m.Points.Data)
	case *EnlargedHull:
		size = m.size()
	case *Ellipsoid:
		size = m.Dim() + len(m.Axes.Data)
	case *Polyhedron:
		size = len(m.A.Data)
	case *Union:
		return 0, errors.New("it is a union too; list all the members in one union")
	case *Projection:
		return 0, errors.New("it is a projection, which has no bounds; put the union inside the projection")
	default:
		return 0, errors.New("it must be a box, a hull, an enlarged hull, an ellipsoid, a ball or a polyhedron")
	}
	return size, cmp.Or(member.Validate(), err)
}
