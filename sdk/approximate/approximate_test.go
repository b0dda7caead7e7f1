package approximate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/approximate"
)

// wave has a deviation of about 7 on the rows of table.
func wave(x []float64) float64 {
	return 100 + 10*math.Sin(3*(x[0]-5000)/1000+2000*x[1]) + 5*math.Exp((x[2]+40)/30)*(x[3]-1)
}

func steps(x []float64) float64 { return 4 * math.Floor(wave(x)/4) }

func table(rows, cols int) sdk.FitRequest {
	random := rand.New(rand.NewPCG(1, 1))
	req := sdk.FitRequest{X: sdk.NewMatrix(rows, cols), MinDegree: 2, MaxDegree: 4, Seed: 1<<63 + 5}
	for i := range req.X.Data {
		j := min(i%cols, 3)
		req.X.Data[i] = []float64{5000, 0, -40, 1}[j] + []float64{1000, 1e-3, 30, 1}[j]*random.Float64()
	}
	return req
}

// miss returns the root mean square of f − g on segments between the rows.
func miss(req sdk.FitRequest, f, g func([]float64) float64) float64 {
	const count = 500
	random, squares := rand.New(rand.NewPCG(2, 2)), 0.0
	for range count {
		x, other, share := slices.Clone(req.X.Row(random.IntN(req.X.Rows))), req.X.Row(random.IntN(req.X.Rows)), random.Float64()
		for j := range x {
			x[j] += share * (other[j] - x[j])
		}
		squares += math.Pow(f(x)-g(x), 2)
	}
	return math.Sqrt(squares / count)
}

func copyOf(t testing.TB, req sdk.FitRequest, predict, spread func([]float64) float64) sdk.Model {
	t.Helper()
	original := approximate.Original{Predict: approximate.Pointwise(predict)}
	if spread != nil {
		original.Spread, original.Noise = approximate.Pointwise(spread), 0.5
	}
	model, err := approximate.Model(t.Context(), req, original)
	if err == nil {
		err = req.Check([]sdk.Model{model})
	}
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestCopiesAreClose(t *testing.T) {
	ridge := func(x []float64) float64 { // It varies along one direction among 25 inputs.
		sum := 0.0
		for j, v := range x[3:] {
			sum += math.Cos(float64(j)) * (v - 1.5)
		}
		return math.Sin(2 * sum)
	}
	for name, c := range map[string]struct {
		req     sdk.FitRequest
		predict func([]float64) float64
		most    float64
	}{
		"smooth": {table(80, 4), wave, 0.07}, "one row": {table(1, 4), wave, 1e-9}, "two rows": {table(2, 4), wave, 0.05},
		"ridge": {table(200, 25), ridge, 0.035},
	} {
		if model := copyOf(t, c.req, c.predict, nil); miss(c.req, model.Mean.Eval, c.predict) > c.most || model.Spread != nil || model.Degree != 2 {
			t.Errorf("%s: the copy misses by %v, has degree %d and the spread %v", name, miss(c.req, model.Mean.Eval, c.predict), model.Degree, model.Spread)
		}
	}
}

func TestPolynomialsStayPolynomials(t *testing.T) {
	req := table(80, 4)
	for terms, f := range map[int]func([]float64) float64{
		1:  func([]float64) float64 { return 7 },
		5:  func(x []float64) float64 { return x[0] - 2e5*x[1] },
		15: func(x []float64) float64 { return 3*x[2]*x[2] + x[3] },
	} {
		p, ok := copyOf(t, req, f, nil).Mean.(*sdk.Polynomial)
		if !ok || len(p.Terms) != terms || miss(req, p.Eval, f) > 1e-4 {
			t.Errorf("want %d terms, got %+v", terms, p)
		}
	}
}

func TestTheErrorIsRealAndJoinsTheSpread(t *testing.T) {
	req, spread := table(80, 4), func(x []float64) float64 { return 3 * (x[3] - 1) * (x[3] - 1) }
	model := copyOf(t, req, steps, spread)
	if actual := miss(req, model.Mean.Eval, steps); math.Abs(model.Copy.Error/actual-1) > 0.2 || model.Noise != 0.5 {
		t.Errorf("it reports the error %v, and has %v; its noise is %v", model.Copy.Error, actual, model.Noise)
	}
	if got := miss(req, model.Spread.Eval, func(x []float64) float64 { return math.Hypot(spread(x), model.Copy.Error) }); got > 0.03 {
		t.Errorf("the spread misses by %v", got)
	}
	for _, far := range []float64{-1e6, 1e6} {
		if got := model.Spread.Eval([]float64{far, far, far, far}); !(got >= 0 && got < 100) {
			t.Errorf("far away the spread is %v", got)
		}
	}
}

func TestAProbabilityIsCopied(t *testing.T) {
	req, chance := table(80, 4), func(x []float64) float64 { return 1 / (1 + math.Exp((105-wave(x))/2)) }
	req.Binary = true
	model := copyOf(t, req, chance, nil)
	if got := miss(req, func(x []float64) float64 { return min(max(model.Mean.Eval(x), 0), 1) }, chance); got > 0.015 {
		t.Errorf("it misses by %v", got)
	}
}

func TestProbesAndWeightlessRowsChangeNothing(t *testing.T) {
	req := table(83, 4)
	req.Weights, req.Probes = append(slices.Repeat([]float64{2}, 80), 0, 0, 0), sdk.MatrixOf([]float64{1, 2, 3, 4})
	probed := copyOf(t, req, wave, nil)
	if want := wave(req.Probes.Data); probed.Copy.Values[0] != want {
		t.Errorf("the value at the probe is %v, want %v", probed.Copy.Values, want)
	}
	if probed.Copy.Values = nil; !reflect.DeepEqual(probed, copyOf(t, table(80, 4), wave, nil)) {
		t.Error("the models differ")
	}
}

func TestFaultsOfTheOriginal(t *testing.T) {
	good := approximate.Pointwise(wave)
	for want, original := range map[string]approximate.Original{
		"has no Predict":  {},
		"the noise is -1": {Predict: good, Noise: -1},
		"Predict failed on a matrix of 2100 points and 4 columns: worn out": {Predict: func(sdk.Matrix) ([]float64, error) { return nil, errors.New("worn out") }},
		"Predict returned 1 values for 2100 points":                         {Predict: func(sdk.Matrix) ([]float64, error) { return []float64{1}, nil }},
		"Predict returned NaN at x[0]=":                                     {Predict: approximate.Pointwise(func(x []float64) float64 { return math.Sqrt(x[3] - 1.5) })},
		"must be finite and not negative between the rows":                  {Predict: good, Spread: approximate.Pointwise(func(x []float64) float64 { return x[3] - 1.5 })},
	} {
		if _, err := approximate.Model(t.Context(), table(20, 4), original); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := approximate.Model(t.Context(), table(0, 4), approximate.Original{Predict: good}); err == nil {
		t.Error("it takes a request without rows")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := approximate.Model(ctx, table(20, 4), approximate.Original{Predict: good}); !errors.Is(err, context.Canceled) {
		t.Errorf("after a cancellation: %v", err)
	}
}

// BenchmarkModel copies a rough function, for which every candidate is tried.
func BenchmarkModel(b *testing.B) {
	for _, inputs := range []int{8, 25} {
		b.Run(fmt.Sprint(inputs, " inputs"), func(b *testing.B) {
			for req := table(400, inputs); b.Loop(); {
				copyOf(b, req, steps, nil)
			}
		})
	}
}
