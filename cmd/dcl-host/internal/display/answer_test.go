package display_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

func TestAShortAnswerStillGivesEveryVariable(t *testing.T) {
	// Each of 25 parts adds 1 to y, and the first is the cheapest. So the best design has two parts.
	const parts = 25
	rng, table := rand.New(rand.NewPCG(1, 1)), &problem.Table{Values: sdk.NewMatrix(200, parts+1)}
	var costs []string
	for j := range parts {
		table.Columns, costs = append(table.Columns, fmt.Sprint("part", j)), append(costs, fmt.Sprintf("%d*part%d", j+1, j))
		for i := range table.Values.Rows {
			table.Values.Row(i)[j] = float64(rng.IntN(2))
			table.Values.Row(i)[parts] += table.Values.At(i, j)
		}
	}
	names := table.Columns
	table.Columns = append(table.Columns, "y")
	text := fmt.Sprintf("{variables: [%s], learned: [y], minimize: %s, constraints: [y >= 1, %s >= 1.5]}",
		strings.Join(names, ", "), strings.Join(costs, " + "), strings.Join(names, " + "))
	p, _, err := problem.Parse("parts.yaml", []byte(text), problem.Options{Table: table})
	s := must(core.NewSettings(""))
	s.Starts, s.MaxIter, s.MaxDegree = 1, 2, 1
	r := must(core.Solve(t.Context(), must(p, err), core.Components{Learner: poly.New(), Region: box.New(), Solver: simplex.New(), Auditor: poly.New()}, s))

	for _, full := range []bool{false, true} {
		var out strings.Builder
		if err := display.Answer(&out, r, p, nil, full); err != nil {
			t.Fatal(err)
		}
		for what, want := range map[string]bool{
			`(?m)^  part0 +1 .*\n  part1 +0.5 `: true,
			`(?m)^  part24 +0 `:                 full,
			`The other 23 variables are 0: ` + strings.Join(names[2:], `,\s+`) + `\.\n\n  outcome`: !full,
			`"part0 \+ part1 \+ \.\.\. \+ part24 >= 1.5" binds`:                                    !full,
			`part11 \+ part12`: full,
		} {
			if regexp.MustCompile(what).MatchString(out.String()) != want {
				t.Errorf("in full: %v; want a match of %s: %v, in\n%s", full, what, want, &out)
			}
		}
	}
}
