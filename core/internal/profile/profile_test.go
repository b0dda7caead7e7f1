package profile_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/sdk"
)

// random returns rows of uniform numbers, which edit may change.
func random(columns string, rows int, edit func(i int, row []float64)) *problem.Table {
	names, rng := strings.Fields(columns), rand.New(rand.NewPCG(1, 2))
	table := &problem.Table{Columns: names, Values: sdk.NewMatrix(rows, len(names))}
	for k := range table.Values.Data {
		table.Values.Data[k] = rng.Float64()
	}
	return tp.Edit(table, edit)
}

// plane reviews x by a model with the given slopes, without an audit.
func plane(t *dataset.Table, g *constraint.Goals, x []float64, slopes ...float64) profile.Outcome {
	var terms []*sdk.Expr
	for j, slope := range slopes {
		terms = append(terms, sdk.Mul(sdk.Const(slope), sdk.Var(j)))
	}
	model := &surrogate.Model{Model: sdk.Model{Mean: sdk.Add(terms...)}, Table: t, Sample: dataset.Sample{Rows: numeric.Spaced(t.Size(), t.Size())}}
	return profile.New(t, g, &profile.Answer{X: x, Models: []*surrogate.Model{model}}).Outcomes[0]
}

func audited(t testing.TB, table *dataset.Table, x []float64) *audit.Finding {
	trainer := &surrogate.Trainer{Table: table, Learner: tp.Bind(gp.New()), Rules: surrogate.Training{Unit: surrogate.Standardized, Margin: surrogate.Quantile{}}, Risk: 0.001}
	return tp.Must(audit.New(trainer, audit.Rules{Rows: 300, Check: true}, func() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) }).At(t.Context(), x, nil, nil))
}

func curveOf(o profile.Outcome, variable int) profile.Curve {
	return o.Curves[slices.IndexFunc(o.Curves, func(c profile.Curve) bool { return c.Variable == variable })]
}

func TestCurvesFollowTheTruthAndPassThroughTheVerdict(t *testing.T) {
	table, goals := tp.Load(t, "{variables: [a, b], learned: y, minimize: a, constraints: [y >= 0.2, a + b <= 1.3]}", tp.Square(1, 100, 0.01))
	x := []float64{0.9, 0.3}
	finding := audited(t, table, x)
	o := profile.New(table, goals, &profile.Answer{X: x, Finding: finding, Confidence: 0.9}).Outcomes[0]
	if len(o.Curves) != 2 || o.Curves[0].Variable != 1 || o.Curves[0].Ends != [2]bool{true, false} || o.Curves[1].Ends != [2]bool{false, true} {
		t.Fatalf("want b, which meets the lower end of the rows, and then a, which meets the upper: %+v", o.Curves)
	}
	for _, c := range o.Curves {
		other, e := x[1-c.Variable], finding.Estimates(x, 0)[0]
		if !slices.Contains(c.Points, profile.Point{At: x[c.Variable], Predicted: e.Predicted, Lower: e.Lower, Upper: e.Upper}) || len(c.Rows) < 12 || !c.Rows[0].Alike {
			t.Errorf("the curve misses the answer, or the rows on it: %+v", c)
		}
		for _, p := range c.Points {
			if tp.Within(t, "a·b", p.At*other, p.Lower, p.Upper); p.Barred != (p.At+other > 1.3) {
				t.Errorf("%+v beside %v", p, other)
			}
		}
		for _, row := range c.Rows { // The other variable is within 0.3 deviations of 0.29.
			if row.Alike {
				tp.Within(t, "a row's distance from the curve", math.Abs(row.Value-row.At*other), 0, 0.09*row.At+0.035)
			}
		}
	}
	record, missed := finding.Record(x, 0, 0.9), 0
	for _, trial := range o.HeldOut {
		missed += int(numeric.Indicator(trial.Missed))
	}
	if len(o.HeldOut) != 100 || missed != 100-record.Covered {
		t.Errorf("%d of %d rows are missed, but the record is %+v", missed, len(o.HeldOut), record)
	}
}

func TestTheRestOfAMixtureGivesWayInProportion(t *testing.T) {
	mix := func(i int, row []float64) {
		if i < 3 { // The pure components.
			clear(row[:3])
			row[i] = 1
		}
		for j, total := 0, numeric.Sum(row[:3]); j < 3; j++ {
			row[j] /= total
		}
	}
	corners := func(i int, row []float64) {
		if i == 0 {
			clear(row)
		}
	}
	for name, c := range map[string]struct {
		constraints string
		edit        func(int, []float64)
	}{"stated": {"a + b + c == 1", corners}, "kept by the rows": {"", mix}, "both": {"a + b + c == 1", mix}} {
		table, goals := tp.Load(t, "{variables: [a, b, c, heat], learned: y, minimize: a, constraints: ["+c.constraints+"]}", random("a b c heat y", 200, c.edit))
		o := plane(table, goals, []float64{0.2, 0.6, 0.2, 0.5}, 0, 1, 0, 1)
		if a := curveOf(o, 0); !slices.Equal(a.With, []int{1, 2}) || curveOf(o, 3).With != nil {
			t.Errorf("%s: %v move with a, and %v with heat", name, a.With, curveOf(o, 3).With)
		}
		for _, p := range curveOf(o, 0).Points { // b keeps three quarters of what a leaves.
			if tp.Within(t, name+": the error", p.Predicted-0.5-0.75*(1-p.At), -1e-9, 1e-9); p.Barred {
				t.Errorf("%s: %+v is barred", name, p)
			}
		}
	}
}

func TestCategoriesLevelsAndContext(t *testing.T) {
	csv := "kind,n,heat,fixed,y\n"
	for i := range 120 {
		csv += fmt.Sprintf("k%02d,%d,%d,7,%d\n", i%20, i%3, i%17, i)
	}
	text := "{variables: [{name: kind, type: categorical}, {name: n, type: integer, max: 1}, fixed], context: [{name: heat, value: 8}], learned: y, minimize: n}"
	p, _, err := problem.Parse("p.yaml", []byte(text), problem.Options{Data: "-", Stdin: strings.NewReader(csv)})
	if err != nil {
		t.Fatal(err)
	}
	table := tp.Must(dataset.New(dataset.AsGiven(p), true))
	slopes := slices.Repeat([]float64{1}, table.Inputs())
	for k := range 20 {
		slopes[k] = float64(k)
	}
	x := tp.Must(problem.Encode(p.Variables, map[string]any{"kind": "k09", "n": 1.0, "fixed": 7.0}))
	o := plane(table, tp.Must(constraint.New(p, table.Points(table.Survey), 0.95, 1)), x, slopes...)
	values := func(variable int, barred bool) (at []float64) {
		for _, p := range curveOf(o, variable).Points {
			if p.Barred == barred {
				at = append(at, p.At)
			}
		}
		return at
	}
	want := [][]float64{{19, 18, 17, 16, 15, 14, 9, 4, 3, 2, 1, 0}, {0, 1}, {2}, nil}
	if diff := cmp.Diff(want, [][]float64{values(0, false), values(1, false), values(1, true), values(3, true)}); diff != "" || len(o.Curves) != 3 || !curveOf(o, 1).Discrete {
		t.Errorf("%d curves: %s", len(o.Curves), diff)
	}
	r := profile.Review{Outcomes: []profile.Outcome{o}}
	if r.Validate([]int{20, 0, 0, 0}, 1, 1) != nil || r.Validate([]int{19, 0, 0, 0}, 1, 1) == nil {
		t.Error("the check of categories is wrong")
	}
}

func TestOfManyVariablesThoseThatMatterAreKept(t *testing.T) {
	var names []string
	slopes := make([]float64, 100)
	for j := range slopes {
		names, slopes[j] = append(names, fmt.Sprint("x", j)), math.Pow(-1.5, float64(j))
	}
	table, goals := tp.Load(t, "{variables: ["+strings.Join(names, ",")+"], learned: y, minimize: x0}", random(strings.Join(names, " ")+" y", 300, func(int, []float64) {}))
	o := plane(table, goals, slices.Repeat([]float64{0.5}, 100), slopes...)
	if len(o.Curves) != 48 || o.Omitted != 52 || o.Curves[0].Variable != 99 || o.Curves[47].Variable != 52 || o.Curves[0].With != nil {
		t.Errorf("%d curves from %+v, and %d omitted", len(o.Curves), o.Curves[0], o.Omitted)
	}
}

func TestATradeOffKeepsEveryUnbeatenRow(t *testing.T) {
	table, goals := tp.Load(t, "{variables: [a, b], learned: y, objectives: [{minimize: a}, {maximize: y}], constraints: [y >= 0.1, b <= 0.9]}", tp.Square(1, 1500, 0.01))
	designs, unbeaten := profile.New(table, goals, nil).Designs, 0
	meets := func(i int) bool { return table.Y.At(i, 0) >= 0.1 && table.X.At(i, 1) <= 0.9 }
	rows := numeric.Spaced(table.Size(), table.Size())
	for _, i := range rows {
		a, y := table.X.At(i, 0), table.Y.At(i, 0)
		at := slices.IndexFunc(designs, func(d profile.Design) bool { return slices.Equal(d.Objectives, []float64{a, y}) })
		best := meets(i) && !slices.ContainsFunc(rows, func(k int) bool { return meets(k) && table.X.At(k, 0) < a && table.Y.At(k, 0) > y })
		if unbeaten += int(numeric.Indicator(best)); best && at < 0 || at >= 0 && designs[at].Meets != meets(i) {
			t.Errorf("row %d is at %d", i, at)
		}
	}
	if unbeaten == 0 || len(designs) != unbeaten+500 {
		t.Errorf("%d designs, of which %d are unbeaten", len(designs), unbeaten)
	}
}

// A run makes many audits, and one review.
func BenchmarkAReviewBesideOneAudit(b *testing.B) {
	for _, inputs := range []int{8, 100} {
		b.Run(fmt.Sprint(inputs, " inputs"), func(b *testing.B) {
			var names []string
			for j := range inputs {
				names = append(names, fmt.Sprint("x", j))
			}
			rows := random(strings.Join(names, " ")+" y", 1000, func(_ int, row []float64) { row[inputs] = row[0]*row[1] + row[inputs]/10 })
			table, goals := tp.Load(b, "{variables: ["+strings.Join(names, ",")+"], learned: y, minimize: x0}", rows)
			x, began := slices.Repeat([]float64{0.5}, inputs), time.Now()
			answer := &profile.Answer{X: x, Finding: audited(b, table, x), Confidence: 0.95}
			oneAudit := time.Since(began)
			for b.Loop() {
				profile.New(table, goals, answer)
			}
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/oneAudit.Seconds(), "audits/op")
		})
	}
}

func TestAStepLeavesOnlyItsMultiples(t *testing.T) {
	rows := random("a y", 70, func(i int, row []float64) { row[0] = float64(1+i%7) / 10 })
	table, goals := tp.Load(t, "{variables: [{name: a, step: 0.1}], learned: y, minimize: a}", rows)
	c := plane(table, goals, []float64{0.3}, 1).Curves[0]
	if !c.Discrete || len(c.Points) != 7 {
		t.Fatalf("got %+v", c)
	}
	for k, p := range c.Points {
		tp.Within(t, "the error of a value", p.At-float64(k+1)/10, -1e-12, 1e-12)
	}
}
