package sdk

import (
	"errors"
	"fmt"
	"slices"
)

// Projection is the set of points, over Inputs coordinates, whose listed
// Coordinates lie in Set. The other coordinates are free.
type Projection struct {
	Inputs int
	// Coordinates has one item for each coordinate of Set, and none twice.
	Coordinates []int
	// Set may have any form but this one.
	Set Set
}

func (*Projection) isSet() {}

// Dim implements [Set].
func (s *Projection) Dim() int { return s.Inputs }

// Bounds implements [Set].
func (s *Projection) Bounds() (lower, upper []float64) {
	lower, upper = unbounded(s.Inputs)
	least, most := s.Set.Bounds()
	for k, j := range s.Coordinates {
		lower[j], upper[j] = least[k], most[k]
	}
	return lower, upper
}

// Violation implements [Set].
func (s *Projection) Violation(x, scale []float64) float64 {
	return s.Set.Violation(pick(x, s.Coordinates), pick(scale, s.Coordinates))
}

// Validate implements [Set].
func (s *Projection) Validate() error {
	switch s.Set.(type) {
	case nil:
		return errors.New("the projection has no set")
	case *Projection:
		return errors.New("the projection holds another projection; list the inner one's coordinates in one projection")
	}
	if err := s.Set.Validate(); err != nil {
		return fmt.Errorf("in the projection: %w", err)
	}
	sorted := slices.Sorted(slices.Values(s.Coordinates))
	switch n := len(sorted); {
	case n == 0 || n != s.Set.Dim():
		return fmt.Errorf("the projection lists %d coordinates and its set has %d; they must be equally many, and at least one", n, s.Set.Dim())
	case sorted[0] < 0 || sorted[n-1] >= s.Inputs:
		return fmt.Errorf("the projection lists coordinates from %d to %d, but there are %d", sorted[0], sorted[n-1], s.Inputs)
	case len(slices.Compact(sorted)) < n:
		return errors.New("the projection lists a coordinate twice")
	}
	return validateSize("the projection", s.Inputs)
}

// pick returns the items at some positions.
func pick[T any](items []T, positions []int) []T {
	return each(positions, func(j int) T { return items[j] })
}
