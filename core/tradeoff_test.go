package core_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
)

// With y = a·b, the most y for a cost c = a + b is c²/4: a front that is not convex.
const costAndProduct = "variables: [{name: a, min: 0.2, max: 0.8}, {name: b, min: 0.2, max: 0.8}]\nlearned: [y]\nobjectives: [minimize: a + b, maximize: y]\n"

func loadExample(t testing.TB, name string, seed uint64) (*problem.Problem, *problem.Truth) {
	t.Helper()
	p, truth, err := examples.Load(t.Context(), name, seed, problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p, truth
}

// rising checks that each point of a front of a cost and a gain has more of both than the one before.
func rising(t *testing.T, flags string, r *core.Result) {
	t.Helper()
	for i, point := range r.Front {
		if i > 0 && (point.Objectives[0] <= r.Front[i-1].Objectives[0] || point.Objectives[1] <= r.Front[i-1].Objectives[1]) {
			t.Errorf("%s: one of %v and %v dominates the other", flags, r.Front[i-1].Objectives, point.Objectives)
		}
	}
	if !r.Answered() || !slices.ContainsFunc(r.Front, func(s core.Solution) bool { return reflect.DeepEqual(s, *r.Solution) }) {
		t.Errorf("%s: the solution %+v is not on the front", flags, r.Solution)
	}
}

func TestAFrontFollowsItsClosedForm(t *testing.T) {
	for flags, tolerance := range map[string]float64{
		"": 0.005, "learner=poly region=lpball": 0.01, "learner=cart": 0.1, "learner=poly global=true": 0.01,
		"learner=poly confidence=0": 0.01, "preset=paper max-degree=2": 0.02,
	} {
		r := solve(t, costAndProduct, square(1, 100, 0.002), flags+" front-points=5")
		rising(t, flags, r)
		if len(r.Front) != 5 || r.Prices != nil || r.Notes != nil {
			t.Fatalf("%s: %d points, with %v and %v", flags, len(r.Front), r.Prices, r.Notes)
		}
		for _, point := range r.Front {
			a, b := point.X["a"].(float64), point.X["b"].(float64)
			within(t, flags+": the loss against the true front", (a+b)*(a+b)/4-a*b, 0, tolerance)
			within(t, flags+": the cost", point.Objectives[0], a+b, a+b)
			within(t, flags+": the product", point.Objectives[1], point.Outcomes["y"].Predicted, point.Outcomes["y"].Predicted)
		}
		within(t, flags+": the range of the cost", r.Front[4].Objective-r.Front[0].Objective, 1.2-3*tolerance, 1.21)
		within(t, flags+": the best row's cost", r.BestRow.Objective, 0.9, 1.3)
		within(t, flags+": the best row's product", r.BestRow.Objectives[1], r.BestRow.Outcomes["y"], r.BestRow.Outcomes["y"])
	}
}

func TestAFrontTakesNoShareOfTheRisk(t *testing.T) {
	const rest = "variables: [a, b]\nlearned: [y, z]\nconstraints: [y >= 0.25]\n"
	table := square(1, 60, 0.02)
	one := solve(t, rest+"minimize: a + b", table, "")
	r := solve(t, rest+"objectives: [minimize: a + b, maximize: z]", table, "front-points=3")
	rising(t, "", r)
	width := func(s core.Solution) float64 { return s.Outcomes["y"].Predicted - s.Outcomes["y"].Lower }
	within(t, "the end's margin over that of one solve", width(r.Front[0])/width(*one.Solution), 0.98, 1.02)
	for _, point := range r.Front {
		contains(t, point.Verdict, "supported")
		within(t, "the lower end of y", point.Outcomes["y"].Lower, 0.25-1e-6, 1)
	}
}

func TestAFiniteFrontIsThatOfBruteForce(t *testing.T) {
	// Heat costs 1 and gives 3. Each ligand is worth 8 more, and the best costs 2.5.
	const text = screenVariables + `objectives: [minimize: 'temp + 2.5*(ligand == "L5") + 0.2*(ligand == "L4")', maximize: y]`
	var got []string
	r := solve(t, text, screen(), "")
	for _, point := range r.Front {
		got = append(got, fmt.Sprint(point.X["ligand"], point.X["base"], "-", point.X["temp"]))
	}
	contains(t, got, "[L3B3-0 L4B3-0 L4B3-1 L4B3-2 L5B3-0 L5B3-1 L5B3-2]")
	contains(t, r.Notes, "Found 7 of the 10 points")
}

func TestObjectivesThatAgreeGiveOnePoint(t *testing.T) {
	r := solve(t, strings.Replace(costAndProduct, "minimize", "maximize", 1), square(1, 60, 0.01), "")
	if a, b := answer(t, r); len(r.Front) != 1 || a+b < 1.59 {
		t.Errorf("%d points, and the knee is at %v, %v", len(r.Front), a, b)
	}
	contains(t, r.Notes, "do not conflict")
}

func TestAFrontWithoutSupportSaysWhy(t *testing.T) {
	r := solve(t, costAndProduct+"constraints: [y >= 2]", square(1, 40, 0.01), "learner=poly")
	if r.Answered() || r.Front == nil || len(r.Front) > 0 || len(r.Solution.Objectives) != 2 {
		t.Errorf("the front is %v, and the solution %+v", r.Front, r.Solution)
	}
	contains(t, r.Diagnosis, "no measured row meets it")

	c, s := configure(t, "alternatives=2")
	if _, err := core.Solve(t.Context(), parse(t, costAndProduct, square(1, 40, 0.01)), c, s); !errors.Is(err, core.ErrInput) {
		t.Errorf("alternatives beside a front gave %v", err)
	}
}

func TestFrontsAndAlternativesDoNotDependOnTheCores(t *testing.T) {
	for flags, text := range map[string]string{
		"front-points=6": costAndProduct, "alternatives=2": product,
		"front-points=4": "variables: [a, b]\nlearned: [y]\nobjectives: [minimize: a, minimize: b, maximize: y]",
	} {
		var results []*core.Result
		for _, workers := range []int{1, 4} {
			c, s := configure(t, "learner=poly auditor=poly max-degree=2 audit-rows=60 max-rows=60 "+flags)
			s.Workers = workers
			r := run(t, parse(t, text, square(2, 150, 0.01)), c, s)
			r.Seconds, r.Settings.Workers, results = core.Seconds{}, 0, append(results, r)
		}
		if len(results[0].Front)+len(results[0].Alternatives) < 2 || !reflect.DeepEqual(results[0], results[1]) {
			t.Errorf("%s: one core gives %+v, and four give %+v", flags, results[0], results[1])
		}
	}
}

func TestAnInterruptedFrontIsKeptSavedAndResumed(t *testing.T) {
	p := parse(t, costAndProduct, square(1, 60, 0.005))
	c, s := configure(t, "learner=poly max-degree=2")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s.Keep, s.Observe = true, func(i core.Iteration) {
		if i.Start == 6 { // It is among the first that aim between the ends.
			cancel()
		}
	}
	r := testproblem.Must(core.Solve(ctx, p, c, s))
	rising(t, "interrupted", r)
	within(t, "the count of points", float64(len(r.Front)), 3, 9)
	contains(t, fmt.Sprint(r.Stop, r.Notes), "interrupted", "ended early")

	dir := t.TempDir()
	if err := core.Save(dir, r); err != nil {
		t.Fatal(err)
	}
	saved := testproblem.Must(core.Open(dir))
	if !reflect.DeepEqual(saved.Front, r.Front) {
		t.Errorf("the saved front is %+v, want %+v", saved.Front, r.Front)
	}
	resumed := run(t, p, c, saved.Resume())
	rising(t, "resumed", resumed)
	within(t, "the resumed count of points", float64(len(resumed.Front)), 10, 10)
}

func TestEachAlternativeIsTheBestThatDiffers(t *testing.T) {
	const text = "variables: [{name: a, min: 0.1, max: 0.9}, {name: b, min: 0.1, max: 0.9}]\nlearned: [y]\nminimize: a + 1.2*b\nconstraints: [y >= 0.25]"
	for flags, tolerance := range map[string]float64{"": 0.02, "learner=poly global=true": 0.02, "learner=poly confidence=0": 0.02, "learner=cart": 0.12} {
		r := solve(t, text, square(1, 100, 0.001), flags+" alternatives=2")
		chosen := []core.Solution{*r.Solution}
		differs := func(a, b, by float64) bool {
			return !slices.ContainsFunc(chosen, func(s core.Solution) bool {
				return max(math.Abs(a-s.X["a"].(float64)), math.Abs(b-s.X["b"].(float64))) < by
			})
		}
		if len(r.Alternatives) != 2 {
			t.Fatalf("%s: %d alternatives, with %v", flags, len(r.Alternatives), r.Notes)
		}
		for _, other := range r.Alternatives {
			best := math.Inf(1)
			for k := range 401 * 401 {
				if a, b := 0.1+0.002*float64(k%401), 0.1+0.002*float64(k/401); a*b >= 0.25 && differs(a, b, 0.2) {
					best = min(best, a+1.2*b)
				}
			}
			if !differs(other.X["a"].(float64), other.X["b"].(float64), 0.199) || other.Verdict != r.Solution.Verdict {
				t.Errorf("%s: %v is %s, beside %v", flags, other.X, other.Verdict, chosen)
			}
			within(t, flags+": the loss against brute force", other.Objective-best, -0.005, tolerance)
			chosen = append(chosen, other)
		}
	}
}

func TestAlternativesReachOtherBasins(t *testing.T) {
	// These are local optima of the true functions.
	basins := map[string][][2]float64{"peaks": {{-1.347, 0.205}}, "lobes": {{1.6, 2.82}, {0.61, 3.44}}}
	if testing.Short() {
		delete(basins, "lobes")
	}
	for name, optima := range basins {
		for seed := range uint64(3) {
			p, _ := loadExample(t, name, 4+seed)
			c, s := configure(t, fmt.Sprint("alternatives=", 2*len(optima)-1))
			r := run(t, p, c, s)
			for _, x := range optima {
				if !slices.ContainsFunc(r.Alternatives, func(s core.Solution) bool {
					return math.Hypot(s.X["x1"].(float64)-x[0], s.X["x2"].(float64)-x[1]) < 0.25
				}) {
					t.Errorf("%s: no alternative is near %v: %+v", name, x, r.Alternatives)
				}
			}
		}
	}
}

// measuredRecipes leaves out the base that [screen] lacks some runs of.
var measuredRecipes = strings.Replace(screenVariables, "name: base,", "name: base, values: [B0, B1, B2],", 1)

func TestAlternativesOnAScreenAreTheNextRecipes(t *testing.T) {
	recipes := func(r *core.Result) (all []string) {
		for _, s := range append([]core.Solution{*r.Solution}, r.Alternatives...) {
			all = append(all, fmt.Sprint(s.X["ligand"], s.X["base"], "-", s.X["temp"]))
		}
		return all
	}
	// With the cost of heat, the true objectives are 64, 59, 57, 56 and 54.
	contains(t, recipes(solve(t, measuredRecipes+"maximize: y + 2*temp", screen(), "alternatives=4")), "[L5B2-2 L5B2-1 L5B1-2 L4B2-2 L5B2-0]")

	r := solve(t, measuredRecipes+"minimize: temp\nconstraints: [y >= 55]", screen(), "alternatives=5")
	contains(t, recipes(r), "[L5B2-1 L5B2-2]")
	contains(t, r.Notes, "Found 1 of the 5 alternatives")
}

func TestAlternativesKeepToSteps(t *testing.T) {
	r := solve(t, strings.Replace(product, "[a, b]", "[{name: a, step: 0.01}, {name: b, step: 0.05}]", 1), square(1, 60, 0.002), "alternatives=2")
	within(t, "the count of alternatives", float64(len(r.Alternatives)), 2, 2)
	for _, other := range r.Alternatives {
		within(t, "the distance from a step", math.Abs(math.Remainder(other.X["b"].(float64), 0.05)), 0, 1e-12)
		within(t, "the objective", other.Objective, r.Solution.Objective, 1.2)
	}
}
