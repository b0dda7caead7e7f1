package problem

import (
	"fmt"
	"math"

	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/fault"
)

// mostSteps is how many steps from zero a bound may be. Beyond it, 15 digits
// no longer tell the multiples of a step of a few digits apart.
const mostSteps = 1e12

// Spacing returns the number that all the variable's values are multiples of: its
// step, or 1 for an integer without one. It is zero for any other variable.
func (v Variable) Spacing() float64 {
	if v.Step == 0 && v.Type == Integer {
		return 1
	}
	return v.Step
}

// step reads the step of a variable of some type, or gives zero if there is none.
func (d declaration) step(kind Type) (float64, error) {
	node := d.keys["step"]
	switch {
	case !node.Given():
		return 0, nil
	case kind == Categorical:
		return 0, node.Errorf("%s is categorical, so it has no step; remove `step`", d.name)
	case d.keys["values"].Given():
		return 0, node.Errorf("%s has both a step and values; keep one of them", d.name)
	}
	step, err := finite(node)
	switch {
	case err != nil:
		return 0, err
	case !(step > 0):
		return 0, node.Errorf("the step of %s is %v; give a number above zero, or remove `step`", d.name, step)
	case kind == Integer && !whole(step):
		return 0, node.Errorf("the step %v of %s is not a whole number; correct it, or remove `type: integer`", step, d.name)
	}
	return step, nil
}

// checkStep reports a step that leaves no value within bounds that have been moved
// to its multiples. It warns of one that leaves no choice. The column runs from least to most.
func (v *Variable) checkStep(s *stated, least, most float64) (warnings []string, err error) {
	within, cure := "its min and its max", "widen them"
	if !s.min || !s.max {
		within, cure = fmt.Sprintf("its bounds, where its column runs from %v to %v", least, most), "give both min and max"
	}
	switch step := decimal.Step(v.Step); {
	case step == 0:
	case step.Count(max(math.Abs(v.Min), math.Abs(v.Max))) > mostSteps:
		return nil, fault.Inputf("%s: the step %v of %s is too small for numbers of its size; give a larger one, or remove `step`", s.place, v.Step, v.Name)
	case v.Min > v.Max:
		return nil, fault.Inputf("%s: no multiple of the step %v of %s is within %s; give a smaller step, or %s", s.place, v.Step, v.Name, within, cure)
	case v.Min == v.Max && (!s.min || !s.max) && least < most:
		warnings = []string{fmt.Sprintf("%s: %s can only be %v, the one multiple of its step %v within %s; give a smaller step if it may vary", s.place, v.Name, v.Min, v.Step, within)}
	}
	return warnings, nil
}
