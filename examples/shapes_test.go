package examples

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

// The values are the best that SciPy's SLSQP found from several rows. It was given
// only each problem's text, with the kinks rounded ever less.
func TestShapesHaveTheirStatedOptima(t *testing.T) {
	for name, want := range map[string]float64{
		"additives":                      38.86419,
		"additives:inputs=30":            38.82677,
		"ridge":                          2.427889,
		"ridge:inputs=3":                 1.709889,
		"ridge:inputs=12":                2.239798,
		"islands":                        1.999846,
		"islands:inputs=2":               0.8918766,
		"islands:inputs=10":              4.564108,
		"mixture:sum=unstated":           1.789005,
		"mixture:inputs=12,sum=unstated": 1.789005,
	} {
		p, truth := load(t, name, 1)
		if math.Abs(*truth.Optimum/want-1) > 2e-6 {
			t.Errorf("%s: the optimum is given as %v, want %v", name, *truth.Optimum, want)
		}
		least := math.Inf(1)
		for i := range p.Data.X.Rows {
			if cost, miss := score(p, truth, p.Data.X.Row(i)); miss <= 0 {
				least = min(least, cost)
			}
		}
		if !(least > want && least < 2*want) {
			t.Errorf("%s: the best row that holds costs %v, and the optimum %v", name, least, want)
		}
	}
}

func TestShapesGoBadOnlyAwayFromTheirRows(t *testing.T) {
	for name, smooth := range map[string]func(x []float64) float64{
		"ridge":   func(x []float64) float64 { return 100 - 150*((x[0]-0.6)*(x[0]-0.6)+(x[1]-0.55)*(x[1]-0.55)) },
		"islands": func(x []float64) float64 { return 25 * floats.Sum(x) },
	} {
		p, truth := load(t, name, 1)
		bad := 0
		for i := 1; i < p.Data.X.Rows; i++ {
			x := p.Data.X.Row(i)
			if got := truth.Outcomes[0].Eval(x); math.Abs(got-smooth(x)) > 1e-9 {
				t.Fatalf("%s: the row %v shows the cliff, with %v", name, x, got)
			}
			between := floats.AddTo(make([]float64, len(x)), x, p.Data.X.Row(i-1))
			if floats.Scale(0.5, between); truth.Outcomes[0].Eval(between) < smooth(between)-10 {
				bad++
			}
		}
		if bad < p.Data.X.Rows/5 {
			t.Errorf("%s: only %d midpoints of rows are bad", name, bad)
		}
	}
}

func TestRecipesAreSparseAndSumToOne(t *testing.T) {
	p, _ := load(t, "mixture:inputs=12,rows=50", 1)
	for i := range p.Data.X.Rows {
		x := p.Data.X.Row(i)
		if parts := floats.Count(func(v float64) bool { return v > 0 }, x); len(x) != 12 || parts < 2 || parts > 4 || math.Abs(floats.Sum(x)-1) > 1e-12 {
			t.Fatalf("row %d is %v", i, x)
		}
	}
	if unstated, _ := load(t, "mixture:sum=unstated", 1); len(p.Constraints) != 2 || len(unstated.Constraints) != 1 {
		t.Errorf("the constraints are %v, and without the sum %v", p.Constraints, unstated.Constraints)
	}
}

func TestBadParametersOfShapes(t *testing.T) {
	for name, want := range map[string]string{
		"ridge:inputs=2": "from 3 to 30", "ridge:input=4": `did you mean "inputs"`, "ridge:sum=stated": `no parameter "sum"`,
		"mixture:sum=no": "stated or unstated", "islands:sample=ccd": "a part of this problem", "barrel-best:rows=many": "designs to draw",
	} {
		if _, _, err := Load(t.Context(), name, 1, problem.Options{}); !errors.Is(err, fault.ErrInput) || !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want an input error with %q", name, err, want)
		}
	}
}
