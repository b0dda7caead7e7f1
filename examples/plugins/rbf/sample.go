package main

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

// A sample holds the rows that have any weight.
type sample struct {
	x sdk.Matrix
	y []float64
	// shares are the weights, scaled to sum to 1.
	shares []float64
	// scaling maps the rows into the unit cube.
	scaling sdk.Scaling
}

func newSample(req sdk.FitRequest) (s sample) {
	var kept []int
	total := 0.0
	for i, y := range req.Y {
		weight := 1.0
		if req.Weights != nil {
			weight = req.Weights[i]
		}
		if weight > 0 {
			kept, s.y, s.shares, total = append(kept, i), append(s.y, y), append(s.shares, weight), total+weight
		}
	}
	floats.Scale(1/total, s.shares)
	s.x = req.X.Select(kept)
	lower, width := s.x.Range()
	for j := range width {
		if width[j] -= lower[j]; width[j] == 0 {
			width[j] = 1
		}
	}
	s.scaling = sdk.Scaling{Center: lower, Scale: width}
	return s
}

// scaledInputs returns the scaling as expressions, because a model takes the user's units.
func (s sample) scaledInputs() (z []*sdk.Expr) {
	for j, scale := range s.scaling.Scale {
		z = append(z, sdk.Div(sdk.Add(sdk.Var(j), sdk.Const(-s.scaling.Center[j])), sdk.Const(scale)))
	}
	return z
}

// spreadOut returns up to n distinct scaled rows, each the farthest from those before it.
func (s sample) spreadOut(n int) (centres [][]float64) {
	gaps := slices.Repeat([]float64{math.Inf(1)}, s.x.Rows)
	for len(centres) < n && floats.Max(gaps) > 0 {
		centre := s.scaling.Apply(s.x.Row(floats.MaxIdx(gaps)))
		centres = append(centres, centre)
		for i := range gaps {
			gaps[i] = min(gaps[i], floats.Distance(centre, s.scaling.Apply(s.x.Row(i)), 2))
		}
	}
	return centres
}
