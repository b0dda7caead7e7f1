//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"testing"
)

// solvesConcrete requires a supported answer from a learner in the folder. A measured row
// could be that, so the search itself must also reach a supported mix that costs less than 56.
// Rows of the required strength cost from 52.9 up.
func (w *workshop) solvesConcrete(learner string) {
	w.Helper()
	w.run(0, "dcl-host --example concrete --plugin-dir . --max-iter 12 --start-timeout 2m --json --learner "+learner+" > result.json")
	result, least := w.result("result.json"), math.Inf(1)
	for _, text := range result.Iterations {
		var i struct {
			Objective float64
			Verdict   string
		}
		if json.Unmarshal(text, &i) == nil && i.Verdict == "supported" {
			least = min(least, i.Objective)
		}
	}
	if result.Solution.Verdict != "supported" || least > 56 {
		w.Errorf("%s: the search reached %v, and the answer is %+v", learner, least, result.Solution)
	}
}

func TestNearestNeighboursInGo(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds a plugin")
	}
	need(t, "data")
	w := newWorkshop(t)
	examples, _ := filepath.Abs("../../examples/plugins")
	w.run(0, fmt.Sprintf("make -C '%s' neighbours OUT='%s'", examples, w.dir))
	w.conforms("dcl-plugin-neighbours", "learner neighbours")
	w.solvesConcrete("neighbours")
}

const functionLearners = `
import numpy as np
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
import dcl_sdk as dcl

class Near(dcl.Learner):
    name, features = "near", ("nonlinear",)
    def fit(self, request):
        fitted = make_pipeline(StandardScaler(), KNeighborsRegressor()).fit(request.x, request.y)
        return [dcl.approximate(fitted.predict, request)]

class Unsure(Near):
    name = "unsure"
    def fit(self, request):
        fitted = make_pipeline(StandardScaler(), KNeighborsRegressor()).fit(request.x, request.y)
        def spread(x):
            return request.y[fitted[1].kneighbors(fitted[0].transform(x))[1]].std(axis=1) / np.sqrt(5)
        return [dcl.approximate(fitted.predict, request, spread=spread, noise=2.0)]

dcl.serve(Near(), Unsure())
`

func TestNearestNeighboursInPython(t *testing.T) {
	need(t, "data")
	w := newWorkshop(t)
	w.write("near.py", functionLearners)
	w.run(0, fmt.Sprintf("'%s' -m dcl_sdk near.py dcl-plugin-near", w.python()))
	w.solvesConcrete("near")
	w.solvesConcrete("unsure")
}

// fixedLearner is a law that was fitted elsewhere. It ignores its rows, and knows only concrete's columns.
const fixedLearner = `
import numpy as np
import dcl_sdk as dcl

class Law(dcl.Learner):
    name, features = "law", ("nonlinear",)
    def fit(self, request):
        at = {column.name: j for j, column in enumerate(request.inputs)}
        def strength(x):
            binder = x[:, at["cement"]] + 0.7 * x[:, at["slag"]] + 0.4 * x[:, at["ash"]]
            return 5 * binder / x[:, at["water"]] * np.log1p(x[:, at["age"]])
        return [dcl.approximate(strength, request)]

dcl.serve(Law())
`

func TestALearnerWithFixedColumnsIsCheckedOnItsProblem(t *testing.T) {
	need(t, "data")
	w := newWorkshop(t)
	w.write("law.py", fixedLearner)
	w.write("mix.yaml", "data: concrete.csv\nvariables: [age, water, ash, slag, cement]\nlearned: [strength]\nminimize: cement\nconstraints: [strength >= 45]\n")
	w.run(0, fmt.Sprintf(`cp "$DCL_DATA_DIR/concrete.csv" .; '%s' -m dcl_sdk law.py dcl-plugin-law`, w.python()))
	w.run(1, "dcl-host plugins check dcl-plugin-law", "KeyError: 'cement'", "give your problem file with --problem")
	w.run(0, "dcl-host plugins check dcl-plugin-law --problem mix.yaml", "11 passed, 0 failed", "skip  weights: its models hardly depend", "; its copy by ")
}
