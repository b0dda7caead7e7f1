package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
)

// The warnings come from a real run, so that a change in their wording shows here.
func TestOnlyRoutineWarningsLeaveTheTopOfThePage(t *testing.T) {
	var rows string
	for i := range 30 {
		rows += fmt.Sprintf("%d,%d,%v\n", i*7%11, i, float64(i)+math.Sin(float64(i))/4)
	}
	const statement = "{variables: [{name: a, min: 20, max: 20}, b], learned: y, minimize: b, constraints: y >= 9}"
	p, _, err := problem.Parse("solver choice has no effect.yaml", []byte(statement), problem.Options{Data: "-", Stdin: strings.NewReader("a,b,y\n,1,2\n" + rows + rows)})
	if err != nil {
		t.Fatal(err)
	}
	settings, _ := core.NewSettings("")
	settings.Starts, settings.MaxIter, settings.MinRows, settings.FrontPoints = 1, 1, 100, 3
	result, err := core.Solve(t.Context(), p, core.Components{Learner: poly.New(), Region: hull.New(), Solver: simplex.New(), Auditor: poly.New()}, settings)
	if err != nil {
		t.Fatal(err)
	}
	for part, want := range map[string]bool{"left out 1 row": true, "repeat an earlier row": true, "min-rows": true, "front-points": true, "held outside": false} {
		i := slices.IndexFunc(result.Warnings, func(w string) bool { return strings.Contains(w, part) })
		if i < 0 || routine.MatchString(result.Warnings[i]) != want {
			t.Errorf("want a warning with %q for which routine is %v, among %q", part, want, result.Warnings)
		}
	}
}
