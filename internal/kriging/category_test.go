package kriging

import (
	"math"
	"testing"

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
	m := process(req, 60, false)
	checkGradient(t, m, m.guess())
	within(t, "the length scales", float64(len(m.variables)), 3, 3)
	req.Plain = true
	within(t, "the length scales of plain columns", float64(len(choose(req, whole).variables)), 5, 5)
}

// The fit measures a category by its level's number, and the model by 0/1 columns.
func TestAModelOfACategoryAgreesWithItsFit(t *testing.T) {
	req := withCategory(request(1, 40, 0.1, wave))
	for _, trend := range []bool{false, true} {
		m := process(req, 40, trend)
		for _, m.shape = range []sdk.KernelShape{sdk.Matern52, sdk.Gaussian} {
			h := m.guess()
			m.posterior(h)
			model, alpha, v := m.model(h), m.alpha(), m.variances(h)
			for i, y := range req.Y { // A residual is the row's own variance times its α.
				within(t, "the gap at a row", y-model.Mean.Eval(req.X.Row(i))-m.yScale*v[scatter]*alpha[i], -1e-6, 1e-6)
			}
			gradient := make([]float64, req.X.Cols)
			model.Spread.(sdk.Smooth).Gradient(req.X.Row(0), gradient)
			within(t, "the spread's slope at a row", floats.Norm(gradient, 2), 0, 100)
			within(t, "the spread at an unseen level, beside a seen one", model.Spread.Eval([]float64{0.5, 0.5, 0, 0, 0, 1})/model.Spread.Eval([]float64{0.5, 0.5, 1, 0, 0, 0}), 2, 100)
		}
	}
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
