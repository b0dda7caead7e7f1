package learner_test

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/forest"
	"github.com/dcl-project/dcl/plugins/learner/gbm"
	"github.com/dcl-project/dcl/plugins/learner/lineartree"
	"github.com/dcl-project/dcl/sdk"
)

// bruteTree tries every split of the rows, and writes each row's prediction.
func bruteTree(req sdk.FitRequest, rows []int, depth, minLeaf int, predicted []float64) {
	score := func(rows []int) (mean, loss float64) {
		total := 0.0
		for _, i := range rows {
			mean, total = mean+req.Weights[i]*req.Y[i], total+req.Weights[i]
		}
		mean /= total
		for _, i := range rows {
			loss += req.Weights[i] * (req.Y[i] - mean) * (req.Y[i] - mean)
		}
		return mean, loss
	}
	var best [][]int
	least := math.Inf(1)
	for j := range req.X.Cols {
		for _, at := range rows {
			left := slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return req.X.At(i, j) > req.X.At(at, j) })
			right := slices.DeleteFunc(slices.Clone(rows), func(i int) bool { return req.X.At(i, j) <= req.X.At(at, j) })
			_, a := score(left)
			if _, b := score(right); depth > 0 && min(len(left), len(right)) >= minLeaf && a+b < least {
				best, least = [][]int{left, right}, a+b
			}
		}
	}
	mean, _ := score(rows)
	for _, i := range rows {
		predicted[i] = mean
	}
	for _, side := range best {
		bruteTree(req, side, depth-1, minLeaf, predicted)
	}
}

func bruteFit(req sdk.FitRequest, depth, minLeaf int) sdk.FitRequest {
	rows, predicted := make([]int, len(req.Y)), make([]float64, len(req.Y))
	for i := range rows {
		rows[i] = i
	}
	bruteTree(req, rows, depth, minLeaf, predicted)
	return sdk.FitRequest{X: req.X, Y: predicted}
}

func TestCartMatchesBruteForce(t *testing.T) {
	for seed := range uint64(6) {
		req := noisy(seed, 70, 3)
		for i := range req.Y {
			// One column has ties, and one is skewed enough to crowd the sort's buckets.
			x := req.X.Row(i)
			x[0], x[1] = math.Round(4*x[0]), math.Exp(16*x[1])
		}
		minLeaf := 1 + 3*int(seed%2)
		req.Options = sdk.Options{"min-leaf": strconv.Itoa(minLeaf)}
		for _, m := range fit(t, cart.New(), req) {
			if e := rmse(m.Mean, bruteFit(req, m.Degree, minLeaf)); !(e < 1e-12) {
				t.Errorf("seed %d, depth %d: %g from brute force", seed, m.Degree, e)
			}
		}
	}
}

func TestCartGrowsFullyAndNoFurther(t *testing.T) {
	next := math.Nextafter(1e-35, 1)
	cases := map[string]struct {
		req    sdk.FitRequest
		models int
	}{
		"exclusive or":  {sdk.FitRequest{X: sdk.MatrixOf([]float64{0, 0}, []float64{0, 1}, []float64{1, 0}, []float64{1, 1}), Y: []float64{0, 1, 1, 0}}, 2},
		"beside a zero": {sdk.FitRequest{X: sdk.MatrixOf([]float64{0}, []float64{1e-35}, []float64{next}), Y: []float64{0, 1, 1}}, 1},
	}
	for name, c := range cases {
		c.req.MinDegree, c.req.MaxDegree = 1, math.MaxInt
		if models := fit(t, cart.New(), c.req); len(models) != c.models || rmse(models[c.models-1].Mean, c.req) != 0 {
			t.Errorf("%s: got %d models, want %d and an exact fit", name, len(models), c.models)
		}
	}
}

func TestGbmBoostsBruteForceTrees(t *testing.T) {
	req := noisy(1, 50, 3)
	req.Options = sdk.Options{"trees": "4", "rate": "0.5"}
	for _, m := range fit(t, gbm.New(), req) {
		want, rest := bruteFit(req, 0, 1), req
		for range 4 {
			rest.Y = slices.Clone(req.Y)
			for i := range rest.Y {
				rest.Y[i] -= want.Y[i]
			}
			for i, step := range bruteFit(rest, m.Degree, 1).Y {
				want.Y[i] += 0.5 * step
			}
		}
		if e := rmse(m.Mean, want); !(e < 1e-12) {
			t.Errorf("depth %d: %g from brute force", m.Degree, e)
		}
	}
}

func TestForestBeatsOneTree(t *testing.T) {
	train, test := draw(1, 100, 3, bowl), draw(2, 300, 3, bowl)
	single := rmse(richest(t, cart.New(), train), test)
	for _, share := range []string{"1", "0.67"} {
		train.MinDegree, train.MaxDegree, train.Options = 8, 8, sdk.Options{"trees": "100", "inputs": share}
		f := richest(t, forest.New(), train).(*sdk.Ensemble)
		if e := rmse(f, test); len(f.Trees) != 100 || !(e < 0.85*single) {
			t.Errorf("inputs=%s: %d trees have the error %g, and one tree %g", share, len(f.Trees), e, single)
		}
	}
}

func TestLinearTreeBeginsWithThePlaneOfLeastSquares(t *testing.T) {
	req := noisy(1, 40, 3)
	want := leastSquares(t, req, func(x []float64) []float64 { return append([]float64{1}, x...) })
	if e := rmse(fit(t, lineartree.New(), req)[0].Mean, draw(2, 20, 3, want)); !(e < 1e-7) {
		t.Errorf("the plane is %g from least squares", e)
	}
}

func TestLinearTreeFindsAFold(t *testing.T) {
	for _, inputs := range []int{3, 15} {
		last := inputs - 1
		req := draw(1, 300, inputs, func(x []float64) float64 { return x[0] + 5*math.Abs(x[last]-0.37) })
		req.Options = sdk.Options{"ridge": "1e-6"}
		models := fit(t, lineartree.New(), req)
		root := models[1].Mean.(*sdk.Ensemble).Trees[0][0]
		if e := rmse(models[1].Mean, req); len(models) != 2 || root.Input != last || math.Abs(root.Threshold-0.37) > 0.01 || !(e < 1e-5) {
			t.Errorf("%d inputs: %d models, split on input %d at %g, error %g", inputs, len(models), root.Input, root.Threshold, e)
		}
	}
}
