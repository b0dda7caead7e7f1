package core_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

func suggest(t *testing.T, text string, table *problem.Table, flags string, count int) ([]core.Suggestion, *core.Result) {
	t.Helper()
	c, s := configure(t, flags)
	suggestions, result, err := core.Suggest(t.Context(), parse(t, text, table), c, s, count)
	if err != nil {
		t.Fatal(err)
	}
	return suggestions, result
}

func inputs(s core.Suggestion) (a, b float64) { return s.X["a"].(float64), s.X["b"].(float64) }

func TestSuggestionsLieApartAndOneTrulyImprovesOnTheAnswer(t *testing.T) {
	for _, flags := range []string{"", "learner=cart region=lpball", "learner=poly auditor=poly", "confidence=0.5"} {
		suggestions, r := suggest(t, product, square(1, 80, 0.04), flags, 4)
		best := math.Inf(1)
		for i, s := range suggestions {
			a, b := inputs(s)
			if a*b >= 0.25 {
				best = min(best, a+b)
			}
			for _, other := range suggestions[:i] {
				u, v := inputs(other)
				within(t, flags+": a distance", math.Hypot(a-u, b-v), 0.008, 1)
			}
			if y := s.Outcomes["y"]; (s.Probability > 0.5) != (y.Predicted > 0.25) && math.Abs(s.Probability-0.5) > 0.01 {
				t.Errorf("%q: %+v has the probability %v", flags, y, s.Probability)
			}
		}
		// At the least confidence the answer has no margin to win back.
		if len(suggestions) != 4 || flags != "confidence=0.5" && !(best < r.Solution.Objective) {
			t.Errorf("%q: the best of %d costs %v, and the answer %v", flags, len(suggestions), best, r.Solution.Objective)
		}
	}
}

func TestSuggestionsMeetEqualitiesAndSteps(t *testing.T) {
	for constraint, miss := range map[string]func(a, b float64) float64{
		"a + 2*b == 1.6":   func(a, b float64) float64 { return a + 2*b - 1.6 },
		"a^2 + b^2 == 0.7": func(a, b float64) float64 { return a*a + b*b - 0.7 },
	} {
		for _, first := range []string{"a", "{name: a, step: 0.01}"} {
			text := "{variables: [" + first + ", b], learned: y, minimize: a, constraints: [y >= 0.25, " + constraint + "]}"
			suggestions, _ := suggest(t, text, square(1, 60, 0.04), "starts=1", 3)
			if len(suggestions) != 3 {
				t.Errorf("%s: there are %d", text, len(suggestions))
			}
			for _, s := range suggestions {
				if within(t, text+": the miss", miss(inputs(s)), -3e-5, 3e-5); len(s.Broken) > 0 {
					t.Errorf("%s: %+v", text, s)
				}
			}
		}
	}
}

func TestTheFirstSuggestionSettlesAnUncertainAnswer(t *testing.T) {
	const text = `{variables: [{name: a, max: 0.52}, {name: b, max: 0.52}], learned: y, minimize: a + b, constraints: y >= 0.25}`
	suggestions, r := suggest(t, text, square(4, 40, 0.06), "", 3)
	if contains(t, r.Diagnosis, "dcl-host suggest"); r.Solution.Verdict != core.Uncertain || !reflect.DeepEqual(suggestions[0].X, r.Solution.X) {
		t.Errorf("the best point is %+v, and the first suggestion %+v", r.Solution, suggestions[0])
	}
}

func TestFewDesignsGiveFewSuggestions(t *testing.T) {
	const text = `{variables: [{name: a, values: [0.4, 0.6]}, {name: b, values: [0.4, 0.7]}], learned: y, maximize: y, constraints: a + b <= 1.2}`
	suggestions, _ := suggest(t, text, square(1, 60, 0.01), "", 5)
	if len(suggestions) != 3 || !reflect.DeepEqual(suggestions[0].X, at(0.4, 0.7)) || suggestions[0].Probability != 1 {
		t.Errorf("got %+v", suggestions)
	}
}

func TestSuggestionsSpreadAlongATradeOff(t *testing.T) {
	const text = `{variables: [a, b], learned: y, objectives: [{maximize: y}, {minimize: a + b}]}`
	suggestions, _ := suggest(t, text, square(1, 60, 0.03), "front-points=4", 5)
	var costs []float64
	for _, s := range suggestions {
		a, b := inputs(s)
		within(t, "the loss beside the true front", (a+b)*(a+b)/4-a*b, 0, 0.03)
		costs = append(costs, s.Objectives[1])
	}
	within(t, "the range of costs", slices.Max(costs)-slices.Min(costs), 0.3, 2)
}
