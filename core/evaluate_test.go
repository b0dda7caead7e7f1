package core_test

import (
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

func evaluate(t *testing.T, text string, table *problem.Table, flags string, designs ...map[string]any) []core.Evaluation {
	t.Helper()
	c, s := configure(t, flags)
	return testproblem.Must(core.Evaluate(t.Context(), parse(t, text, table), c, s, designs)).Designs
}

func at(a, b float64) map[string]any { return map[string]any{"a": a, "b": b} }

func designsOf(table *problem.Table) (designs []map[string]any) {
	for i := range table.Values.Rows {
		designs = append(designs, at(table.Values.At(i, 0), table.Values.At(i, 1)))
	}
	return designs
}

func TestEvaluateSaysWhatStandsAgainstADesign(t *testing.T) {
	const text = `{variables: [{name: a, min: 0.1, step: 0.05}, b], learned: y, minimize: a + b, constraints: [y >= 0.25, a - b <= 0.5]}`
	cases := []struct {
		design  map[string]any
		verdict core.Verdict
		inside  bool
		broken  []string
		reason  string
	}{
		{at(0.7, 0.6), core.Supported, true, nil, ""},
		{at(0.5, 0.512), core.Uncertain, true, nil, "the interval misses y >= 0.25"},
		{at(0.3, 0.3), core.Violated, true, nil, "the prediction misses y >= 0.25"},
		{at(0.9, 0.35), core.Violated, true, []string{"a - b <= 0.5"}, ""},
		{at(0.05, 0.5), core.Violated, true, []string{"a >= 0.1"}, "misses"},
		{at(0.72, 0.6), core.Violated, true, []string{"a is a multiple of 0.05"}, ""},
		{at(0.7, 1.2), core.Uncertain, false, nil, "b was measured only from"},
		{at(0.7, 1e308), core.Uncertain, false, nil, "b was measured only from"},
		{map[string]any{"a": 0.7}, core.Uncertain, false, nil, "no value for b"},
	}
	var designs []map[string]any
	for _, c := range cases {
		designs = append(designs, c.design)
	}
	for i, e := range evaluate(t, text, square(1, 200, 0.02), "", designs...) {
		c := cases[i]
		if contains(t, e.Reasons, c.reason); e.Verdict != c.verdict && (c.inside || e.Verdict == core.Supported) || e.Inside != c.inside || !slices.Equal(e.Broken, c.broken) {
			t.Errorf("%+v: got %+v", c, e)
		}
	}
}

func TestADesignInAGapOrOffTheRowsIsNotSupported(t *testing.T) {
	// Two bands along the diagonal's ends, where y is far above the limit.
	table := testproblem.Edit(square(1, 120, 0.01), func(i int, row []float64) {
		row[0] = 0.2*row[0] + 0.8*float64(i%2)
		row[1] = row[0] + 0.1*row[1]
		row[2] = 5 + row[0] + 0.01*math.Sin(float64(i*i))
	})
	judged := evaluate(t, product, table, "", at(0.1, 0.15), at(0.5, 0.55), at(0.1, 0.9))
	for i, reason := range []string{"", "in a gap", "do not surround"} {
		if contains(t, judged[i].Reasons, reason); judged[i].Inside != (i == 0) || (judged[i].Verdict == core.Supported) != (i == 0) {
			t.Errorf("design %d: %+v", i, judged[i])
		}
	}
}

type countingLearner struct {
	sdk.Learner
	fits atomic.Int64
}

func (c *countingLearner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	c.fits.Add(1)
	return c.Learner.Fit(ctx, req)
}

func TestEachDesignIsJudgedAloneAndWithFewFits(t *testing.T) {
	c, s := configure(t, "audit-rows=60")
	counter := &countingLearner{Learner: c.Auditor}
	c.Auditor = counter
	p, designs := parse(t, product, square(1, 150, 0.02)), designsOf(square(2, 1000, 0))
	all := testproblem.Must(core.Evaluate(t.Context(), p, c, s, designs)).Designs
	within(t, "the count of fits", float64(counter.fits.Load()), 2, 60)
	s.Starts = 50
	some := testproblem.Must(core.Evaluate(t.Context(), p, c, s, []map[string]any{designs[900], designs[500]})).Designs
	for k, i := range []int{900, 500} {
		within(t, "the change of an end", some[k].Outcomes["y"].Lower-all[i].Outcomes["y"].Lower, -1e-9, 1e-9)
	}
	if s.Starts = 4; !reflect.DeepEqual(testproblem.Must(core.Evaluate(t.Context(), p, c, s, designs[700:701])).Designs[0], all[700]) {
		t.Error("a design's result depends on the others")
	}
}

func TestASupportedAnswerIsSupportedOnItsOwn(t *testing.T) {
	for _, flags := range []string{"", "assure=specimen", "learner=cart audit-rows=100"} {
		r := solve(t, product, square(3, 200, 0.02), flags)
		if e := evaluate(t, product, square(3, 200, 0.02), flags, at(answer(t, r)))[0]; e.Verdict != core.Supported {
			t.Errorf("%q: %+v", flags, e)
		}
	}
}

func TestGoalsFollowADesignsOwnContext(t *testing.T) {
	const text = `{variables: a, context: [{name: b, value: 0.5}], learned: y, minimize: a*b, constraints: [a <= b + 0.1, y >= b/4]}`
	judged := evaluate(t, text, square(1, 100, 0.01), "", map[string]any{"a": 0.7}, at(0.7, 0.8), at(0.2, 0.8))
	for i, want := range []struct {
		objective float64
		verdict   core.Verdict
		broken    int
	}{{0.35, core.Violated, 1}, {0.56, core.Supported, 0}, {0.16, core.Violated, 0}} {
		if e := judged[i]; math.Abs(*e.Objective-want.objective) > 1e-12 || e.Verdict != want.verdict || len(e.Broken) != want.broken {
			t.Errorf("want %+v, got %+v with objective %v", want, e, *e.Objective)
		}
	}
}

func TestIntervalsForASpecimenCoverNewMeasurements(t *testing.T) {
	// Each way to measure gets a row's inputs, and a number that some rows in a row share.
	for name, c := range map[string]struct {
		text    string
		repeat  int
		measure func(a, b, shared float64, rng *rand.Rand) float64
	}{
		"heavy tails":          {product, 1, func(a, b, _ float64, rng *rand.Rand) float64 { return a*b + 0.02*rng.NormFloat64()*rng.ExpFloat64() }},
		"noise that varies":    {product, 1, func(a, b, _ float64, rng *rand.Rand) float64 { return a*b + (0.005+0.1*a)*rng.NormFloat64() }},
		"specimens of batches": {product, 4, func(a, b, batch float64, rng *rand.Rand) float64 { return a*b + 0.03*batch + 0.05*rng.NormFloat64() }},
		"a log scale": {`{variables: [a, b], learned: [{name: y, scale: log}], minimize: a, constraints: y >= 9}`, 1,
			func(a, b, _ float64, rng *rand.Rand) float64 { return math.Exp(5*a*b + 0.4*rng.NormFloat64()) }},
	} {
		rng, shared := rand.New(rand.NewPCG(1, 2)), 0.0
		draw := func(seed uint64, designs, repeat int) *problem.Table {
			return testproblem.Edit(testproblem.Repeat(square(seed, designs, 0), repeat), func(i int, row []float64) {
				if i%repeat == 0 {
					shared = rng.NormFloat64()
				}
				row[2] = c.measure(row[0], row[1], shared, rng)
			})
		}
		table, fresh := draw(1, 250, c.repeat), draw(2, 1000, 1)
		var covered, count [2]float64
		for i, e := range evaluate(t, c.text, table, "assure=specimen", designsOf(fresh)...) {
			half, y := int(2*fresh.Values.At(i, 0)), fresh.Values.At(i, 2)
			if count[half]++; e.Outcomes["y"].Lower <= y && y <= e.Outcomes["y"].Upper {
				covered[half]++
			}
		}
		within(t, name+": the coverage", (covered[0]+covered[1])/1000, 0.93, 0.99)
		within(t, name+": the coverage of the worse half", min(covered[0]/count[0], covered[1]/count[1]), 0.91, 1)
	}
}

func TestSpecimensOfAnAssuredAnswerPass(t *testing.T) {
	const noise = 0.04
	for _, flags := range []string{"", "learner=poly", "learner=cart", "global=true"} {
		r := solve(t, product, square(1, 200, noise), "assure=specimen "+flags)
		// A global run has its margin, but no second solve to meet the audit with.
		a, b := r.Solution.X["a"].(float64), r.Solution.X["b"].(float64)
		if !r.Answered() && flags != "global=true" {
			t.Errorf("%q: no answer: %v", flags, r.Diagnosis)
		}
		within(t, flags+": the deviations to spare", (a*b-0.25)/noise, 1.645, 3.5)
	}
}

func TestAPassOrFailIsTheSameForASpecimen(t *testing.T) {
	const text = `{variables: [a, b], learned: [{name: y, type: binary}], minimize: a, constraints: y >= 0.7}`
	table := testproblem.Edit(square(1, 120, 0.3), func(_ int, row []float64) { row[2] = math.Max(math.Copysign(1, row[3]), 0) })
	if mean, specimen := evaluate(t, text, table, "", at(0.7, 0.4)), evaluate(t, text, table, "assure=specimen", at(0.7, 0.4)); !reflect.DeepEqual(mean, specimen) {
		t.Errorf("%+v differs from %+v", specimen, mean)
	}
}
