package host_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/sdk"
)

// A counter is a learner that counts its calls in this process, and panics without rows.
type counter struct{ calls *int }

func (counter) Info() sdk.Info { return sdk.Info{Kind: sdk.KindLearner, Name: "counter"} }

func (c counter) Fit(_ context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	*c.calls++
	return []sdk.Model{{Degree: 1, Mean: sdk.Const(req.Y[0])}}, nil
}

func TestComponentsInMemoryStandForTheStockPlugin(t *testing.T) {
	calls := 0
	h := host.New(host.Config{Stock: []string{"/no/such/plugin"}, InProcess: []sdk.Component{counter{&calls}}})
	defer h.Close()
	learner, err := h.Learner(t.Context(), "counter")
	if err != nil {
		t.Fatal(err)
	}
	models, err := learner.Fit(t.Context(), sdk.FitRequest{Y: []float64{7}, MinDegree: 1, MaxDegree: 1})
	if err != nil || calls != 1 || models[0].Mean.Eval(nil) != 7 {
		t.Fatalf("after %d calls: %v, %v", calls, models, err)
	}
	_, panicked := learner.Fit(t.Context(), sdk.FitRequest{MinDegree: 1, MaxDegree: 1})
	_, unchecked := learner.Fit(t.Context(), sdk.FitRequest{Y: []float64{7}, MinDegree: 2, MaxDegree: 2})
	_, mistyped := h.Learner(t.Context(), "conter")
	for want, err := range map[string]error{"failed in Fit: panic": panicked, "bad reply": unchecked, `did you mean "counter"`: mistyped} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheStockGPGetsAllThatItUsesOfAWarmModel(t *testing.T) {
	h := host.New(host.Config{InProcess: []sdk.Component{gp.New()}})
	defer h.Close()
	hosted, err := h.Learner(t.Context(), "gp")
	options, _ := gp.New().Info().Resolve(nil)
	if err != nil {
		t.Fatal(err)
	}
	fit := func(learner sdk.Learner, rows int, evidence *sdk.Evidence, warm *sdk.Model) *sdk.Model {
		req := sdk.FitRequest{X: sdk.NewMatrix(rows, 2), MinDegree: 1, MaxDegree: 1, Options: options, Evidence: evidence, Warm: warm}
		for i := range rows {
			a, b := math.Sin(float64(i)), math.Cos(float64(7*i))
			copy(req.X.Row(i), []float64{a, b})
			req.Y = append(req.Y, math.Sin(3*a)+b+math.Sin(float64(i*i))/10)
		}
		models, err := learner.Fit(t.Context(), req)
		if err != nil {
			t.Fatal(err)
		}
		return &models[0]
	}
	warmed := false
	for _, rows := range []int{20, 80} {
		for _, evidence := range []*sdk.Evidence{nil, {Counts: slices.Repeat([]int{2}, rows), Scatter: slices.Repeat([]float64{0.01}, rows)}} {
			warm := fit(gp.New(), rows, evidence, nil)
			want := fit(gp.New(), rows, evidence, warm).Noise
			if got := fit(hosted, rows, evidence, warm).Noise; got != want {
				t.Errorf("%d rows: the noise is %v, and %v after the whole model", rows, got, want)
			}
			warmed = warmed || want != warm.Noise
		}
	}
	if !warmed {
		t.Error("no warm start changed a fit, so the test shows nothing")
	}
}
