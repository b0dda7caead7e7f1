package conformance

import (
	"slices"
	"testing"

	"github.com/dcl-project/dcl/sdk/lower"
)

// What a learner is told to declare must be what lowering turns out to need.
func TestCompositesNeedWhatTheirProgramsHold(t *testing.T) {
	for _, known := range optionalForms() {
		flat, err := lower.Flatten(&known.Subproblem)
		if err != nil {
			t.Fatal(err)
		}
		needs := slices.Compact(slices.Sorted(slices.Values(functionNeeds(known.Surrogates[0].F, 2))))
		if !slices.Equal(needs, known.needs) || slices.Contains(needs, nonlinear[0]) != (len(flat.Program.Nonlinear) > 0) {
			t.Errorf("%s needs %v and has %d nonlinear rows, want %v", known.name, needs, len(flat.Program.Nonlinear), known.needs)
		}
	}
}
