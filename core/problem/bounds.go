package problem

import (
	"fmt"

	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/fault"
)

// inputRange returns the least and the greatest of each input, over all the measurements.
func (p *Problem) inputRange() (lower, upper []float64) {
	lower, upper = p.Data.X.Range()
	least, most := p.partialRows().x.Range()
	for j := range lower {
		lower[j], upper[j] = min(lower[j], least[j]), max(upper[j], most[j])
	}
	return lower, upper
}

// bound completes the bounds of a number whose column runs from least to most.
// It returns a warning if they are outside that range.
func (v *Variable) bound(s *stated, least, most float64) (warnings []string, err error) {
	v.follow(s, least, most)
	if warnings, err = v.checkStep(s, least, most); err != nil {
		return nil, err
	}
	switch {
	case v.Min <= v.Max:
	case !s.min || !s.max:
		return nil, fault.Inputf("%s: no %s value of %s is within both its bounds and its column, which runs from %v to %v; give both min and max", s.place, v.Type, v.Name, least, most)
	default:
		return nil, fault.Inputf("%s: no %s value of %s is between its min and its max; swap or correct them", s.place, v.Type, v.Name)
	}
	if v.Max < least || v.Min > most {
		warnings = append(warnings, fmt.Sprintf("%s: %s is held outside its column, which runs from %v to %v; the data says nothing there", s.place, v.Name, least, most))
	}
	return warnings, nil
}

// follow sets the bounds that the user left out to those of the column, and moves
// both inwards to values that are allowed.
func (v *Variable) follow(s *stated, least, most float64) {
	if !s.min {
		v.Min = least
	}
	if !s.max {
		v.Max = most
	}
	if v.Step > 0 { // A cell that a formula left at 0.30000000000000004 means 0.3.
		v.Min, v.Max = decimal.Round(v.Min, decimal.Digits), decimal.Round(v.Max, decimal.Digits)
	}
	step := decimal.Step(v.Spacing())
	v.Min, v.Max = step.Ceil(v.Min), step.Floor(v.Max)
	s.followed = [2]float64{v.Min, v.Max}
}
