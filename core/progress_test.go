package core_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/internal/progress"
)

func TestARunSaysHowFarItIs(t *testing.T) {
	var said strings.Builder
	ctx := progress.With(t.Context(), func(doing string) { fmt.Fprintln(&said, doing) })
	c, s := configure(t, "learner=poly starts=2 alternatives=1")
	observed := 0
	s.Observe = func(core.Iteration) { observed++ }
	_, r, err := core.Suggest(ctx, parse(t, product, square(1, 80, 0.04)), c, s, 2)
	if err != nil {
		t.Fatal(err)
	}
	want := fmt.Sprintf(`^examining the table
searching
searching: iteration 1, 0 of 2 starts ended, .*
(searching: .*\n)*searching: iteration \d+, [12] of 2 starts ended, best so far 1\.\d+
seeking alternatives
(seeking alternatives: .*\n)*seeking alternatives: iteration %d, .*
choosing experiments
`, len(r.Iterations))
	if !regexp.MustCompile(want).MatchString(said.String()) || observed != len(r.Iterations) {
		t.Errorf("%d of %d iterations were observed, and the run said:\n%s", observed, len(r.Iterations), &said)
	}

	said.Reset()
	s.Alternatives = 0
	if _, err := core.Solve(ctx, parse(t, product, square(1, 80, 0.04)), c, s); err != nil || !strings.HasSuffix(said.String(), "\nfinding what holds the answer back\n") {
		t.Errorf("the solve ended with %v, and said:\n%s", err, &said)
	}

	said.Reset()
	design := map[string]any{"a": 0.5, "b": 0.5}
	if _, err := core.Evaluate(ctx, parse(t, product, square(1, 80, 0.04)), c, s, []map[string]any{design, design}); err != nil {
		t.Fatal(err)
	}
	if said.String() != "examining the table\njudging design 1 of 2\njudging design 2 of 2\n" {
		t.Errorf("the evaluation said:\n%s", &said)
	}
}
