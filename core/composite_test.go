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

func TestARunWithACompositeIsSavedInTheSecondFormatAndPredicts(t *testing.T) {
	t.Parallel()
	a, b := sdk.Var(0), sdk.Var(1)
	step := &sdk.Ensemble{Trees: []sdk.Tree{{{Threshold: 0.98, Left: 1, Right: 2}, {}, {Value: 0.001}}}}
	// Each mean is the true a·b, but for a step that lies far from the answer.
	truth := sdk.Mul(a, b)
	for name, mean := range map[string]sdk.Function{
		"smooth": &sdk.Composite{Inner: []sdk.Function{b, a}, Outer: truth},
		"mixed":  &sdk.Composite{Inner: []sdk.Function{truth, step}, Outer: sdk.Add(a, b)},
	} {
		c, s := configure(t, "starts=1 max-iter=3")
		c.Learner = tp.Learner(func(req sdk.FitRequest) ([]sdk.Model, error) {
			return []sdk.Model{{Degree: req.MinDegree, Mean: mean}}, nil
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
		// The stack is calibrated on noisy rows.
		within(t, name+": the prediction", tp.Must(opened.Predict([]float64{0.55, 0.5}))[0].Value, 0.272, 0.278)
	}
}
