package core_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/sdk"
)

// A shelf is a catalogue of learners.
type shelf struct {
	core.Catalogue
	learners map[string]sdk.Learner
}

func (s shelf) Learner(_ context.Context, name string) (sdk.Learner, error) {
	if learner, ok := s.learners[name]; ok {
		return learner, nil
	}
	return nil, fmt.Errorf("no learner %s: %w", name, core.ErrInput)
}

// filed is a learner that names files.
type filed struct{ learnerFunc }

func (s filed) Info() sdk.Info {
	info := s.learnerFunc.Info()
	info.Options = []sdk.Option{{Name: "model", Type: sdk.OptionString, File: true}, {Name: "pickle", Type: sdk.OptionString, File: true, RunsCode: true}}
	return info
}

func withOwn(t *testing.T, y, z, flags string) (*core.Result, error) {
	t.Helper()
	text := fmt.Sprintf("{variables: [a, b], learned: [{name: y, %s}, {name: z, %s}], minimize: a + b, constraints: [y >= 0.25, z <= 0.5]}", y, z)
	p, _, err := problem.Parse(filepath.Join("lab", "own.yaml"), []byte(text), problem.Options{Table: square(1, 80, 0.01)})
	if err != nil {
		return nil, err
	}
	c, s := configure(t, "starts=1 max-iter=1 confidence=0 "+flags)
	c.Catalogue = shelf{learners: map[string]sdk.Learner{"cart": cart.New(), "poly": poly.New(), "saved": filed{always(0, 0)}}}
	return core.Solve(t.Context(), p, c, s)
}

func TestEachOutcomeMayHaveItsOwnLearner(t *testing.T) {
	r, err := withOwn(t, "learner: cart, options: {min-leaf: 3, min-degree: 2, max-degree: 2}", "options: {ridge: 0.5}",
		"learner=poly max-degree=1 option=learner.terms=99 option=learner:y.min-leaf=4")
	if err != nil {
		t.Fatal(err)
	}
	contains(t, r.Solution.Models["y"], "tree")
	fits := r.Iterations[0].Models
	contains(t, fmt.Sprint(fits["y"].Degree, fits["z"].Degree), "2 1")
	contains(t, fmt.Sprint(r.Components["learner:y"].Options, r.Components["learner:z"].Options, r.Components["learner"].Options),
		"map[min-leaf:4] map[ridge:0.5 terms:99] map[ridge:0 terms:99]")
}

func TestAProblemNamesFilesBesideItselfAndNeverCode(t *testing.T) {
	r, err := withOwn(t, "learner: saved, options: {model: m.onnx}", "", "option=learner:y.pickle=mine.pkl")
	if err != nil {
		t.Fatal(err)
	}
	contains(t, r.Components["learner:y"].Options, "model:"+filepath.Join("lab", "m.onnx"), "pickle:mine.pkl")
	for own, want := range map[string]string{
		"learner: saved, options: {pickle: theirs.pkl}": "own.yaml:1: the learner of y: the option pickle can run code",
		"learner: cart, options: {ridge: 1}":            `learner cart has no option "ridge"`,
		"learner: nope":                                 "own.yaml:1: the learner of y: no learner nope",
		"options: [1]":                                  "the options of y must be a map",
		"options: {min-degree: 3, max-degree: 2}":       "min-degree 3 is above max-degree 2",
		"options: {max-degree: deep}":                   `max-degree cannot be "deep"`,
	} {
		_, err := withOwn(t, own, "", "")
		if contains(t, err, want); !errors.Is(err, core.ErrInput) {
			t.Errorf("%v is no input error", err)
		}
	}
	_, err = withOwn(t, "", "", "option=learner:w.rows=9")
	contains(t, err, `"learner:w.rows" names no learned outcome`)
}

func TestASavedRunCannotBringCodeWithIt(t *testing.T) {
	p := parse(t, product, square(1, 80, 0.01))
	c, s := configure(t, "starts=1 max-iter=1 confidence=0 option=learner.pickle=theirs.pkl")
	c.Learner = filed{always(0, 0)}
	s = run(t, p, c, s).Resume()
	_, err := core.Solve(t.Context(), p, c, s)
	contains(t, err, "learner.pickle can run code, so it is not taken from a saved run")
	if err := s.Set("option", "learner.pickle=theirs.pkl"); err != nil {
		t.Fatal(err)
	}
	answer(t, run(t, p, c, s))
}

func TestEachEndOfALopsidedIntervalHasItsOwnSpread(t *testing.T) {
	lopsided := learnerFunc(func(req sdk.FitRequest) ([]sdk.Model, error) {
		model := biased(req.MinDegree, 0, 0.01)
		model.SpreadAbove = sdk.Const(0.04)
		return []sdk.Model{model}, nil
	})
	for text, spread := range map[string]float64{product: 0.01, "{variables: [a, b], learned: [y], maximize: a + b, constraints: [y <= 0.25, a == b]}": 0.04} {
		c, s := configure(t, "starts=1 max-iter=1")
		c.Learner, c.Auditor = lopsided, lopsided
		it := run(t, parse(t, text, square(1, 300, 0.005)), c, s).Iterations[0]
		// With one start, each end has a risk of 2.5%.
		fit, e := it.Models["y"], it.Outcomes["y"]
		within(t, "the margin in spreads", fit.Margin/spread, 1.96, 2)
		within(t, "the distance from the limit, in margins", max(fit.Predicted-0.25, 0.25-fit.Predicted)/fit.Margin, 0.999, 1.001)
		within(t, "the audit's upper part over its lower", (e.Upper-e.Predicted)/(e.Predicted-e.Lower), 3.9, 4.1)
	}
}

// copyOf is a learner whose mean is the true a·b, and whose original is off that by a bias.
func copyOf(bias float64) learnerFunc {
	return func(req sdk.FitRequest) ([]sdk.Model, error) {
		model := biased(req.MinDegree, 0, 0.01)
		model.Copy = &sdk.Copy{Error: 0.002}
		for i := range req.Probes.Rows {
			model.Copy.Values = append(model.Copy.Values, model.Mean.Eval(req.Probes.Row(i))+bias)
		}
		return []sdk.Model{model}, nil
	}
}

func TestACopyIsCheckedAtTheAnswer(t *testing.T) {
	p := parse(t, product, square(1, 100, 0.005))
	for bias, want := range map[float64]string{0.001: "[]", 0.02: "the copy of the model of y is poor", -0.2: "the original models miss a constraint"} {
		c, s := configure(t, "starts=1")
		c.Learner = copyOf(bias)
		r := run(t, p, c, s)
		a, b := answer(t, r)
		contains(t, r.Warnings, want)
		within(t, "the original's value", r.Solution.Copies[0].Original-a*b, bias-1e-9, bias+1e-9)
		within(t, "the usual error", r.Solution.Copies[0].Error, 0.002-1e-9, 0.002+1e-9)
	}
	c, s := configure(t, "starts=1")
	if c.Learner, c.Auditor = always(0, 0.01), copyOf(-0.9); run(t, p, c, s).Answered() {
		t.Error("an answer is supported by a copy of the auditor, whose original rejects it")
	}
}

// named is a learner that finds its columns by name.
type named struct{ sdk.Learner }

func (n named) Info() sdk.Info {
	info := n.Learner.Info()
	info.ByName = true
	return info
}

func TestTheOrderOfVariablesCannotChangeTheAnswerOfALearnerByName(t *testing.T) {
	table := testproblem.Edit(square(1, 90, 0.02), func(i int, row []float64) {
		if row[2] += 0.1 * float64(i%3); i%10 == 0 {
			row[3] = math.NaN()
		}
	})
	table.Labels = map[string][]string{"kind": slices.Repeat([]string{"p", "q", "r"}, 30)}
	var results []string
	for _, variables := range []string{"a, b, {name: kind, type: categorical}", "{name: kind, type: categorical}, b, a"} {
		c, s := configure(t, "starts=2")
		c.Learner = named{cart.New()}
		text := "{variables: [" + variables + `], learned: [y, z], minimize: 'a + 2*b + (kind == "r")', constraints: [y >= 0.4, z <= 0.5, a >= 0.2]}`
		r := run(t, parse(t, text, table), c, s)
		a, b := answer(t, r)
		within(t, "the objective", r.Solution.Objective-a-2*b, -1e-9, 1+1e-9)
		within(t, "a − b", a-b, -1, 0.52)
		results = append(results, fmt.Sprint(r.Solution.X, r.Solution.Outcomes, len(r.Iterations), r.BestRow.X))
	}
	contains(t, results[0], results[1])
}
