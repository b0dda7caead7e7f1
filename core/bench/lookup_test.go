package bench

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/internal/fault"
)

// parsed returns the instance of a problem whose table is on standard input.
func parsed(t *testing.T, text, rows string) *instance {
	t.Helper()
	in, err := newInstance(problem.Parse("p.yaml", []byte(text), problem.Options{Stdin: strings.NewReader(rows)}))
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestAnswersAreLookedUp(t *testing.T) {
	// y is 10a + b, but at a = 3, b = 1, which is missing. The designs that hold and
	// are allowed cost 2, 2.5, 3, 4 and 4.5, so the median is 1 above the optimum.
	rows := "a,b,y\n2,0,20\n"
	for a := range 5 {
		for _, b := range []int{0, 1, -1} {
			if a != 3 || b != 1 {
				rows += fmt.Sprintf("%d,%d,%d\n", a, b, 10*a+b)
			}
		}
	}
	in := parsed(t, "{variables: [a, {name: b, min: 0}], learned: y, minimize: a + b/2, constraints: y >= 15, truth: {table: '-', sample: 7}}", rows)
	if got := strings.Join(in.screen.warnings, ""); !strings.Contains(got, "allow 10 designs, and standard input has 9") {
		t.Errorf("the warnings are %q", got)
	}
	for _, c := range []struct{ a, b, holds, gap, unmeasured float64 }{{2, 0, 1, 0, 0}, {2, 1, 1, 0.5, 0}, {4, 1, 1, 1, 0}, {1, 1, 0, 1, 0}, {3, 1, 0, 1, 1}} {
		isNew := 1.0
		for i := range in.Data.X.Rows {
			if in.Data.X.At(i, 0) == c.a && in.Data.X.At(i, 1) == c.b {
				isNew = 0
			}
		}
		got := in.score(&core.Result{Solution: &core.Solution{X: map[string]any{"a": c.a, "b": c.b}, Verdict: core.Supported}}, nil)
		if float64(got.Holds) != c.holds || float64(got.Gap) != c.gap || float64(got.Unmeasured) != c.unmeasured || float64(got.New) != isNew ||
			c.unmeasured == 0 && got.Optimum != 2 {
			t.Errorf("%+v, new %v: got %+v", c, isNew, got)
		}
	}
	if got := in.score(&core.Result{}, nil); got.Gap != 1 || got.Holds != 0 {
		t.Errorf("no answer: %+v", got)
	}
}

func TestTheBestRowQualifiesByItsOwnMeasurements(t *testing.T) {
	const text = `{data: '-', variables: [{name: x, type: integer, min: 1}, {name: kind, values: [a]}], learned: [y, z],
  minimize: x, constraints: [y >= %d, abs(x - 3) >= 1], truth: {y: x, z: x}}`
	// Each row before x = 7 is ruled out in its own way.
	const rows = "x,kind,y,z\n0,a,9,1\n1,b,9,1\n1.5,a,9,1\n3,a,9,1\n4,a,4,1\n5,a,,1\n6,a,<9,1\n7,a,>5,1\n8,a,9,1\n"
	if got := parsed(t, fmt.Sprintf(text, 5), rows).scoreBestRow(); got.Objective != 7 || got.Holds != 1 {
		t.Errorf("got %+v", got)
	}
	if got := parsed(t, fmt.Sprintf(text, 9), rows).scoreBestRow(); got.Objective != 8 || got.Holds != 0 {
		t.Errorf("a lucky row: %+v", got)
	}
	if got := parsed(t, fmt.Sprintf(text, 10), rows).scoreBestRow(); got.X != nil || got.Holds != 0 {
		t.Errorf("no row qualifies: %+v", got)
	}
	if got := parsed(t, fmt.Sprintf(strings.Replace(text, "type: integer", "step: 2", 1), 5), rows).scoreBestRow(); got.Objective != 8 {
		t.Errorf("a row between two steps: %+v", got)
	}
}

func TestATradeOffCannotBeScoredAsOneAnswer(t *testing.T) {
	_, err := newInstance(examples.Load(t.Context(), "bowls", 1, problem.Options{}))
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "has 2 objectives") {
		t.Errorf("got %v", err)
	}
}

// The figures are means over 2,000 draws by a separate program, in NumPy.
func TestTheBestRowOnRealExperiments(t *testing.T) {
	for _, file := range []string{"arylation.csv", "crossed_barrel.csv"} {
		if _, err := os.Stat(filepath.Join(os.Getenv("DCL_DATA_DIR"), file)); err != nil {
			t.Skipf("DCL_DATA_DIR: %v", err)
		}
	}
	const draws = 200
	for name, want := range map[string]float64{"arylation-cost": 0.053, "arylation-best": 0.076, "barrel-light": 0.148, "barrel-best": 0.394} {
		_, first, err := examples.Load(t.Context(), name, 0, problem.Options{})
		if err != nil {
			t.Fatal(err)
		}
		sum, squares := 0.0, 0.0
		for seed := range uint64(draws) {
			p, truth := first.Lookup.Draw(seed)
			in, _ := newInstance(p, truth, nil)
			gap := float64(in.scoreBestRow().Gap)
			sum, squares = sum+gap, squares+gap*gap
		}
		mean := sum / draws
		standardError := math.Sqrt((squares/draws - mean*mean) / draws)
		if t.Logf("%s: %.3f ± %.3f", name, mean, standardError); !(math.Abs(mean-want) < 3*standardError) {
			t.Errorf("%s: the mean gap is %.3f, want %v", name, mean, want)
		}
	}
}
