package kriging

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// withCategory adds a category of four levels, of which the first is common and the last has no row.
func withCategory(req sdk.FitRequest) sdk.FitRequest {
	x := sdk.NewMatrix(req.X.Rows, 6)
	for i := range x.Rows {
		level := max(i%5-2, 0)
		copy(x.Row(i), req.X.Row(i))
		x.Row(i)[2+level] = 1
		req.Y[i] += []float64{0, 1, -1}[level]
	}
	level := sdk.Column{Name: "c", Type: sdk.ColumnCategory}
	req.X, req.Inputs = x, []sdk.Column{{Name: "a"}, {Name: "b"}, level, level, level, level}
	return req
}

func TestACategoryHasOneLengthScale(t *testing.T) {
	req := withCategory(request(1, 60, 0.1, wave))
	rows := choose(req, whole)
	m := newFrame(req, rows).newMixed(req, rows, false, &workspace{})
	h := m.guess()
	got := make([]float64, len(h))
	m.posterior(h, got)
	want := fd.Gradient(nil, func(h []float64) float64 { return m.posterior(h, nil) }, h, &fd.Settings{Formula: fd.Central})
	if !floats.EqualApprox(got, want, 1e-4) || len(h) != 3+len(m.used) {
		t.Errorf("the gradient is %v, want %v", got, want)
	}
	req.Plain = true
	within(t, "the length scales of plain columns", float64(newFrame(req, rows).lengths.count()), 5, 5)
}

func TestAllLevelsAreEquallyFarApartSeenOrNot(t *testing.T) {
	model := fit(t, withCategory(request(1, 60, 0.1, wave))).Model
	if err := model.Validate(6); err != nil {
		t.Fatal(err)
	}
	metric := model.Mean.(*sdk.Kernel).Basis.Metric
	apart := func(a, b int) (distance float64) {
		for k := range metric.Rows {
			distance = math.Hypot(distance, metric.At(k, 2+a)-metric.At(k, 2+b))
		}
		return distance
	}
	within(t, "two rare levels, beside a common and a rare one", apart(1, 2)/apart(0, 1), 1-1e-9, 1+1e-9)
	within(t, "a level without rows", apart(0, 3)/apart(0, 1), 1-1e-9, 1+1e-9)
	within(t, "the spread at a level without rows", model.Spread.Eval([]float64{0.5, 0.5, 0, 0, 0, 1}), 0.4, 3)
}
