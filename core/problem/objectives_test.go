package problem_test

import (
	"errors"
	"fmt"
	"testing"

	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

const tradeOffColumns = "variables: [b, a]\nlearned: [y, z]\n"

func TestObjectivesKeepTheirOrderSenseAndVariables(t *testing.T) {
	p := tp.Parse(t, tradeOffColumns+"objectives:\n  - maximize: y\n  - minimize: 3*a  +  b\n  - minimize: z", tp.Square(1, 10, 0))
	for point, p := range map[[4]float64]*problem.Problem{{2, 1, 7, 9}: p, {1, 2, 7, 9}: p.Sorted()} {
		got := fmt.Sprint(p.Maximize, p.Objective.Eval(point[:]))
		for _, o := range p.Objectives {
			got += fmt.Sprintf("; %s %v %v", o.Formula, o.Maximize, o.Expr.Eval(point[:]))
		}
		tp.Contains(t, got, "true 7; y true 7; 3*a + b false 5; z false 9")
	}
}

func TestBadObjectivesSayWhereAndWhatToDo(t *testing.T) {
	for text, wants := range map[string][]string{
		"objectives:\n  - maximize: y":                                     {"test.yaml:3", "lists 1", "write minimize or maximize in its place"},
		"minimize: a\nobjectives: [{maximize: y}, {minimize: z}]":          {"test.yaml:4", "beside minimize or maximize", "list every objective"},
		"maximize: a\nobjectives: [{maximize: y}, {minimize: z}]":          {"test.yaml:4", "beside minimize or maximize"},
		"minimize: a\nmaximize: y":                                         {"test.yaml:3", "both minimize and maximize", "under `objectives`"},
		"objectives:\n  - {maximize: y, minimize: z}\n  - minimize: a":     {"test.yaml:4", "has one key"},
		"objectives:\n  maximize: y\n  minimize: z":                        {"test.yaml:3", "a line of its own"},
		"objectives: [y, z]":                                               {"test.yaml:3", "`- maximize: yield`"},
		"objectives:\n  - maximize: y\n  - minimise: z":                    {"test.yaml:5", `"minimize"`},
		"objectives:\n  - maximize: y\n  - minimize: w":                    {"test.yaml:5", `"w"`},
		"objectives: [minimize: a, minimize: b, minimize: y, minimize: z]": {"test.yaml:3", "lists 4", "make the others constraints"},
	} {
		_, _, err := problem.Parse("test.yaml", []byte(tradeOffColumns+text), problem.Options{Table: tp.Square(1, 10, 0)})
		if !errors.Is(err, fault.ErrInput) {
			t.Errorf("%q gives %v, want an input error", text, err)
		}
		tp.Contains(t, err, wants...)
	}
}
