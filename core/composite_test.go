package core_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/dcl-project/dcl/core"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/sdk"
)

func TestARunWithNewerModelsIsSavedInTheSecondFormatAndPredicts(t *testing.T) {
	t.Parallel()
	a, b := sdk.Var(0), sdk.Var(1)
	// Each mean is the true a·b, but for a step that lies far from the answer.
	step := &sdk.Ensemble{Trees: []sdk.Tree{{{Threshold: 0.98, Left: 1, Right: 2}, {}, {Value: 0.001}}}}
	flat := &sdk.Kernel{Bias: 0.01, Weights: []float64{0}, Basis: sdk.Basis{Shape: sdk.Matern32, Origin: []float64{0, 0}, Metric: sdk.NewMatrix(1, 2), Centers: sdk.NewMatrix(1, 1)}}
	for name, model := range map[string]sdk.Model{
		"composite":    {Mean: &sdk.Composite{Inner: []sdk.Function{sdk.Mul(a, b), step}, Outer: sdk.Add(a, b)}},
		"kernel shape": {Mean: sdk.Mul(a, b), Spread: flat},
		"lopsided":     {Mean: sdk.Mul(a, b), Spread: sdk.Const(0.01), SpreadAbove: sdk.Const(0.02)},
	} {
		c, s := configure(t, "starts=1 max-iter=3")
		c.Learner = tp.Learner(func(req sdk.FitRequest) ([]sdk.Model, error) {
			fitted := model
			fitted.Degree = req.MinDegree
			return []sdk.Model{fitted}, nil
		})
		s.Keep = true
		dir := t.TempDir()
		if err := core.Save(dir, run(t, parse(t, product, square(1, 200, 0.01)), c, s)); err != nil {
			t.Fatal(err)
		}
		written, _ := os.ReadFile(filepath.Join(dir, "run.json"))
		opened, err := core.Open(dir)
		if err != nil || !bytes.HasPrefix(written, []byte(`{"format":2,`)) {
			t.Fatalf("%s: the run begins %.12s: %v", name, written, err)
		}
		x, y := answer(t, opened)
		within(t, name+": a + b", x+y, 0.99, 1.1)
		within(t, name+": the prediction", tp.Must(opened.Predict([]float64{0.55, 0.5}))[0].Value, 0.275-1e-9, 0.275+1e-9)
	}
}
