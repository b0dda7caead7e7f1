// This plugin serves a learner: ridge regression on the powers of each input.
// Make it yours by changing Fit, and Info to match. For a model that is only a
// function, see package github.com/dcl-project/dcl/sdk/approximate.
package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/sdk"
)

func main() { sdk.Serve(learner{}) }

type learner struct{}

var _ sdk.Learner = learner{} // The compiler checks the methods.

func (learner) Info() sdk.Info {
	return sdk.Info{
		Kind:     sdk.KindLearner,
		Name:     "scaffold-name",
		Version:  "0.1.0",
		Summary:  "Ridge regression on the powers of each input",
		Degree:   sdk.Degree{Meaning: "the highest power", Min: 1, Max: 3},
		Features: []sdk.Feature{sdk.FeatureNonlinear}, // Trees and networks need sdk.FeatureInteger.
		AnyScale: true,                                // Remove this if Fit relies on the user's units: it lets the host pass logarithms.
		Options: []sdk.Option{
			{Name: "ridge", Type: sdk.OptionFloat, Default: "1e-4", Min: "1e-10", Help: "the penalty on squared coefficients"},
		},
	}
}

// Fit returns one model for each degree. The host keeps the one that validates best.
func (learner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	weights := shares(req)
	scaling := standardise(req.X, weights)
	var models []sdk.Model
	for degree := req.MinDegree; degree <= req.MaxDegree && ctx.Err() == nil; degree++ {
		// Other forms are sdk.Ensemble, sdk.Network, sdk.Kernel and, for anything else, sdk.Expr.
		mean := &sdk.Polynomial{Scaling: scaling, Terms: []sdk.Term{{}}}
		for j := range req.X.Cols {
			for power := 1; power <= degree; power++ {
				mean.Terms = append(mean.Terms, sdk.Term{Factors: slices.Repeat([]int{j}, power)})
			}
		}
		if err := fitCoefficients(mean, req, weights); err != nil {
			return nil, err
		}
		models = append(models, sdk.Model{Degree: degree, Mean: mean})
	}
	return models, ctx.Err()
}

// shares returns the rows' weights, which are relative, scaled to sum to 1.
func shares(req sdk.FitRequest) []float64 {
	weights := slices.Repeat([]float64{1}, req.X.Rows)
	copy(weights, req.Weights)
	total := 0.0
	for _, w := range weights {
		total += w
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
}

// standardise gives each input the mean 0 and, unless it is constant, the deviation 1.
func standardise(x sdk.Matrix, weights []float64) (s sdk.Scaling) {
	columns := mat.NewDense(x.Rows, x.Cols, x.Data)
	for j := range x.Cols {
		mean, deviation := stat.PopMeanStdDev(mat.Col(nil, j, columns), weights)
		if !(deviation > 1e-12*math.Abs(mean)) {
			deviation = 1
		}
		s.Center, s.Scale = append(s.Center, mean), append(s.Scale, deviation)
	}
	return s
}

// fitCoefficients solves (AᵀWA + ridge·I)·c = AᵀWy. The constant term is not penalised.
func fitCoefficients(p *sdk.Polynomial, req sdk.FitRequest, weights []float64) error {
	n := len(p.Terms)
	gram, moments, row := mat.NewSymDense(n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for k := 1; k < n; k++ {
		gram.SetSym(k, k, req.Options.Float("ridge"))
	}
	for i, w := range weights {
		z := p.Scaling.Apply(req.X.Row(i))
		for k, term := range p.Terms {
			product := 1.0
			for _, j := range term.Factors {
				product *= z[j]
			}
			row.SetVec(k, product)
		}
		gram.SymRankOne(gram, w, row)
		moments.AddScaledVec(moments, w*req.Y[i], row)
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(gram) || cholesky.SolveVecTo(row, moments) != nil {
		return errors.New("the powers are too nearly dependent; raise --option learner.ridge, or lower --max-degree")
	}
	for k := range p.Terms {
		p.Terms[k].Coefficient = row.AtVec(k)
	}
	return nil
}
