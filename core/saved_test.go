package core_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/internal/testproblem"
)

func saved(t *testing.T) (dir string, r *core.Result) {
	t.Helper()
	c, s := configure(t, "learner=poly max-degree=2 max-rows=60 audit-rows=60")
	s.Keep = true
	r, dir = run(t, parse(t, product, square(1, 200, 0.01)), c, s), filepath.Join(t.TempDir(), "new", "run")
	if err := core.Save(dir, r); err != nil {
		t.Fatal(err)
	}
	return dir, r
}

func TestASavedRunOpensWholeAndPredicts(t *testing.T) {
	t.Parallel()
	dir, before := saved(t)
	after, err := core.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	var again bytes.Buffer
	if written, _ := os.ReadFile(filepath.Join(dir, "result.json")); after.WriteJSON(&again) != nil || !bytes.Equal(written, again.Bytes()) {
		t.Errorf("the opened result differs from result.json:\n%s", &again)
	}
	for _, r := range []*core.Result{before, after} {
		near, errNear := r.Predict([]float64{0.55, 0.5})
		far, errFar := r.Predict([]float64{5, -5})
		if errNear != nil || errFar != nil || !near[0].Covered || far[0].Covered {
			t.Fatalf("got %v, %v, %v and %v", near, far, errNear, errFar)
		}
		within(t, "the prediction", near[0].Value, 0.265, 0.285)
	}
	stack := after.Trace.Stacks[0]
	if stack.All.Rows != 60 || stack.Near.Rows == 0 || stack.Near.Rows > 60 {
		t.Errorf("the errors were measured on %+v", stack)
	}
	// Both can represent a·b, so both should err by about the noise.
	within(t, "the stack's error", stack.Near.Stacked, 0.006, 0.025)
	within(t, "the global model's error", stack.All.Global, 0.006, 0.015)
}

func TestResumingStartsFromTheAnswer(t *testing.T) {
	t.Parallel()
	_, before := saved(t)
	c, _ := configure(t, "learner=poly")
	after := run(t, parse(t, product, square(1, 400, 0.01)), c, before.Resume())
	if first := after.Starts[0]; first.Origin != "given" || first.X["a"] != before.Solution.X["a"] || after.Settings.MaxRows != 60 {
		t.Errorf("it began at %+v with %+v", first, after.Settings)
	}
	a, b := answer(t, after)
	within(t, "a·b", a*b, 0.25, 0.27)
}

func TestSaveTouchesNoOtherFile(t *testing.T) {
	t.Parallel()
	dir, r := saved(t)
	write := func(name, content string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("notes.txt", "mine")
	if err := core.Save(dir, r); err != nil {
		t.Errorf("saving over its own run: %v", err)
	}
	write("result.json", `{"format": 1, "mine": true}`)
	err := core.Save(dir, r)
	contains(t, err, "result.json", "would be overwritten")
	notes, _ := os.ReadFile(filepath.Join(dir, "notes.txt"))
	theirs, _ := os.ReadFile(filepath.Join(dir, "result.json"))
	if !errors.Is(err, core.ErrInput) || string(notes) != "mine" || !bytes.Contains(theirs, []byte("mine")) {
		t.Errorf("got %v, and the files hold %q and %q", err, notes, theirs)
	}
}

func TestADamagedRunIsRefused(t *testing.T) {
	t.Parallel()
	dir, _ := saved(t)
	path := filepath.Join(dir, "run.json")
	whole, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for want, content := range map[string][]byte{
		"is damaged":       whole[:len(whole)/2],
		"upgrade dcl-host": bytes.Replace(whole, []byte(`"format":1`), []byte(`"format":3`), 1),
		"do not match":     bytes.Replace(whole, []byte(`"scale":[`), []byte(`"scale":[1,`), 1),
		"is not there":     bytes.Replace(whole, []byte(`"rows":[`), []byte(`"rows":[9999,`), 1),
		"a curve":          bytes.Replace(whole, []byte(`"variable":`), []byte(`"variable":-1,"was":`), 1),
		"its curves":       bytes.Replace(whole, []byte(`"outcomes":[{"curves"`), []byte(`"outcomes":[{},{"curves"`), 1),
		"no measurement":   bytes.Replace(whole, []byte(`"count":1`), []byte(`"count":0`), 1),
		"its front":        bytes.Replace(whole, []byte(`"best_row":`), []byte(`"front":[{}],"best_row":`), 1),
		"its objectives":   bytes.Replace(whole, []byte(`"review":{`), []byte(`"review":{"designs":[{}],`), 1),
	} {
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := core.Open(dir)
		if contains(t, err, want); !errors.Is(err, core.ErrInput) {
			t.Errorf("%v is not an error of input", err)
		}
	}
}

func TestResumingTakesABacktrackOverTheIterateThatFailed(t *testing.T) {
	t.Parallel()
	failed, safe := map[string]any{"a": 0.1}, map[string]any{"a": 0.6}
	r := core.Result{Settings: core.Settings{Starts: 4}, Iterations: []core.Iteration{{X: failed, Backtrack: &core.Backtrack{X: safe, Verdict: core.Supported}}}}
	if from := r.Resume().From; len(from) != 1 || from[0]["a"] != 0.6 {
		t.Errorf("it resumes from %v", from)
	}
}

func TestOnlyARunThatTheReleaseWouldMisreadClaimsTheSecondFormat(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{"": `{"format":1,`, "option=region.distance=0.2": `{"format":2,`, "assure=specimen": `{"format":2,`} {
		c, s := configure(t, "learner=poly starts=1 max-iter=2 "+flags)
		s.Keep = true
		dir := t.TempDir()
		if err := core.Save(dir, run(t, parse(t, product, square(1, 60, 0.01)), c, s)); err != nil {
			t.Fatal(err)
		}
		written, _ := os.ReadFile(filepath.Join(dir, "run.json"))
		if _, err := core.Open(dir); err != nil || !bytes.HasPrefix(written, []byte(want)) {
			t.Errorf("with %q the run begins %.12s, want %s: %v", flags, written, want, err)
		}
	}
}

func TestTheSavedCurvesPassThroughTheSolution(t *testing.T) {
	t.Parallel()
	const tradeOff = "{variables: [a, b], learned: y, objectives: [{minimize: a + b}, {maximize: y}], constraints: [y >= 0.1]}"
	for flags, text := range map[string]string{"alternatives=1": product, "front-points=4": tradeOff, "confidence=0": product} {
		c, s := configure(t, "learner=poly max-degree=2 starts=2 max-iter=3 "+flags)
		s.Keep = true
		dir := t.TempDir()
		if err := core.Save(dir, run(t, parse(t, text, square(1, 60, 0.01)), c, s)); err != nil {
			t.Fatal(err)
		}
		r := testproblem.Must(core.Open(dir))
		e, curves := r.Solution.Outcomes["y"], r.Trace.Review.Outcomes[0].Curves
		if len(curves) != 2 || len(r.Trace.Review.Designs) > 0 != (text == tradeOff) {
			t.Errorf("with %s the review is %+v", flags, r.Trace.Review)
		}
		for _, curve := range curves {
			want := profile.Point{At: r.Solution.X[r.Problem.Variables[curve.Variable].Name].(float64), Predicted: e.Predicted, Lower: e.Lower, Upper: e.Upper}
			if !slices.Contains(curve.Points, want) {
				t.Errorf("with %s, %+v is not on %+v", flags, want, curve.Points)
			}
		}
	}
}
