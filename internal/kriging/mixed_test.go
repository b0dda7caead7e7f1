package kriging

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/sdk"
)

var whole = Config{Shape: sdk.Matern52, Rows: 1000, Tuning: 1000}

// request draws rows from the unit square, with noise on a truth.
func request(seed uint64, rows int, noise float64, truth func(x []float64) float64) sdk.FitRequest {
	rng := rand.New(rand.NewPCG(seed, 9))
	req := sdk.FitRequest{X: sdk.NewMatrix(rows, 2), Evidence: &sdk.Evidence{}}
	for i := range rows {
		copy(req.X.Row(i), []float64{rng.Float64(), rng.Float64()})
		req.Y = append(req.Y, truth(req.X.Row(i))+noise*rng.NormFloat64())
	}
	return req
}

func wave(x []float64) float64 { return math.Sin(3*x[0]) + x[1] }

func fit(t *testing.T, req sdk.FitRequest) *Fitted {
	t.Helper()
	fitted, err := Fit(t.Context(), req, whole)
	if err != nil {
		t.Fatal(err)
	}
	return fitted
}

func within(t *testing.T, name string, got, least, most float64) {
	t.Helper()
	if !(least <= got && got <= most) {
		t.Errorf("%s is %v, want %v to %v", name, got, least, most)
	}
}

func TestTheMixedGradientAgreesWithDifferences(t *testing.T) {
	req := request(1, 30, 0.1, wave)
	e := req.Evidence
	for i := range req.Y {
		e.Counts, e.Scatter, e.Groups = append(e.Counts, 1+i%3), append(e.Scatter, 0.01*float64(i%3)), append(e.Groups, i%5)
		e.Censored, req.Weights = append(e.Censored, i%7/6), append(req.Weights, 1+float64(i%4))
	}
	for _, trend := range []bool{false, true} {
		m := process(req, 30, trend)
		if checkGradient(t, m, m.guess()); len(m.used) < 4 || len(m.sites) != 4 {
			t.Errorf("with trend %v, there are %d components and %d sites", trend, len(m.used), len(m.sites))
		}
	}
}

// With hyperparameters fixed, a model without the last row must predict what leaving it out gives.
func TestModelsAgreeWithLeavingOneOut(t *testing.T) {
	req := request(2, 20, 0.1, wave)
	for _, trend := range []bool{false, true} {
		all, rest := process(req, 20, trend), process(req, 19, trend)
		h := all.guess()
		all.posterior(h)
		all.k.invert(&all.lower)
		standard := all.leftOut()[19]
		want := Normal{all.yCenter + all.yScale*standard.Mean, all.yScale * all.yScale * standard.Variance}
		rest.posterior(h)
		rest.rows = rest.rows[:19]
		model, x := rest.model(h), req.X.Row(19)
		// Without a trend the constant is estimated again, and the spread leaves its error out.
		tolerance := map[bool]float64{false: 0.02, true: 1e-6}[trend]
		within(t, "the mean's gap", model.Mean.Eval(x)-want.Mean, -tolerance, tolerance)
		within(t, "the variance's ratio", (math.Pow(model.Spread.Eval(x), 2)+model.Noise*model.Noise)/want.Variance, 1-1e-6, 1+1e-6)
	}
}

func TestSitesAgreeWithQuadrature(t *testing.T) {
	phi := distuv.UnitNormal.CDF
	for name, test := range map[string]struct {
		site       site
		likelihood func(float64) float64
		to         float64
	}{
		"a bound":     {bound(0, 0.2, -1), func(float64) float64 { return 1 }, 0.2},
		"a fail":      {trials(0, 0, 1), func(v float64) float64 { return phi(-v) }, 15},
		"18 passes":   {trials(0, 0.9, 20), func(v float64) float64 { return math.Pow(phi(v), 18) * math.Pow(phi(-v), 2) }, 15},
		"five passes": {trials(0, 1, 5), func(v float64) float64 { return math.Pow(phi(v), 5) }, 15},
	} {
		moment := func(power float64) float64 {
			return quad.Fixed(func(v float64) float64 {
				return math.Pow(v, power) * test.likelihood(v) * distuv.Normal{Mu: 0.5, Sigma: 1.5}.Prob(v)
			}, -15, test.to, 400, nil, 0)
		}
		mean, variance, logMass := test.site.tilt(0.5, 2.25)
		wantMean := moment(1) / moment(0)
		if got, want := []float64{mean, variance, logMass}, []float64{wantMean, moment(2)/moment(0) - wantMean*wantMean, math.Log(moment(0))}; !floats.EqualApprox(got, want, 1e-3) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestBoundsAreNotTakenForValues(t *testing.T) {
	req := request(3, 80, 0.05, func(x []float64) float64 { return x[0] + x[1] })
	for i, y := range req.Y {
		if req.Evidence.Censored = append(req.Evidence.Censored, 0); y < 0.8 {
			req.Y[i], req.Evidence.Censored[i] = 0.8, -1
		}
	}
	fitted := fit(t, req)
	within(t, "the mean where the truth is 0.6", fitted.Model.Mean.Eval([]float64{0.3, 0.3}), 0.5, 0.7)
	within(t, "the noise", fitted.Model.Noise, 0.04, 0.065)
}

func TestAGroupsErrorIsNotTakenForNoise(t *testing.T) {
	req, rng := request(4, 120, 0.05, wave), rand.New(rand.NewPCG(4, 4))
	shared := normals(rng, 20)
	for i := range req.Y {
		req.Y[i] += 0.3 * shared[i%20]
		req.Evidence.Groups = append(req.Evidence.Groups, i%20)
	}
	fitted := fit(t, req)
	within(t, "the groups' deviation", math.Sqrt(fitted.Group), 0.2, 0.4)
	within(t, "the rows' own", math.Sqrt(fitted.Scatter), 0.04, 0.065)
}

func TestPassesAndFailsGiveAProbit(t *testing.T) {
	req := request(5, 400, 1, func(x []float64) float64 { return 4*x[0] - 2 })
	for i, y := range req.Y {
		req.Y[i] = max(math.Copysign(1, y), 0)
	}
	req.Binary = true
	model := fit(t, req).Model
	for _, a := range []float64{0.2, 0.5, 0.8} {
		x := []float64{a, 0.5}
		within(t, "the error in spreads", (model.Mean.Eval(x)-(4*a-2))/model.Spread.Eval(x), -2.5, 2.5)
		within(t, "the spread", model.Spread.Eval(x), 0.05, 0.3)
	}
	if !model.Probit {
		t.Error("the model does not say that it is a probit")
	}
}

func TestOnFewRowsTheNoiseDoesNotCollapse(t *testing.T) {
	collapsed := 0
	for seed := range uint64(40) {
		if fit(t, request(seed, 8, 1, func([]float64) float64 { return 0 })).Model.Noise < 0.4 {
			collapsed++
		}
	}
	// The deviation of 8 normal values is itself below 0.4 about once in 100 samples.
	within(t, "the count of collapsed fits", float64(collapsed), 0, 2)
}

func TestLackOfFit(t *testing.T) {
	for cubic, want := range map[float64]bool{0: true, 1: false} {
		req := sdk.FitRequest{X: sdk.NewMatrix(9, 2), Evidence: &sdk.Evidence{Counts: slices.Repeat([]int{1}, 9), Scatter: make([]float64, 9)}}
		for i := range 9 {
			a, b := float64(i/3-1), float64(i%3-1)
			copy(req.X.Row(i), []float64{a, b})
			req.Y = append(req.Y, a-b*b+a*b+cubic*a*b*b)
		}
		req.Evidence.Counts[4], req.Evidence.Scatter[4] = 5, 0.04
		if got := process(req, 9, true).designed; got != want {
			t.Errorf("with a cubic term of %v, the quadratic's verdict is %v", cubic, got)
		}
	}
}
