package kriging

import (
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// fewRows is the most rows that are taken to leave the hyperparameters in doubt.
const fewRows = 50

// A Fitted process has its model, and what else the fit found.
type Fitted struct {
	Model sdk.Model
	// LogEvidence is the logarithm of the rows' density, in the user's units and less a
	// constant. It compares fits to the same rows under different scales.
	LogEvidence float64
	// Rows lists the request's rows that are in the model.
	Rows []int
	// LeftOut has, for each of those, the distribution of its measurement given the others.
	LeftOut []Normal
	// Scatter is the variance of each replicate's own error, Design that of the error
	// that replicates share, and Group that of a group's.
	Scatter, Design, Group float64
	// Lengths holds each input's length scale, which is infinite if the input is constant.
	Lengths []float64
}

// A Normal is a normal distribution.
type Normal struct{ Mean, Variance float64 }

// Fit models a request that has evidence. Replicates and groups share errors,
// bounds and pass/fail results have their own likelihoods, and few rows get a
// quadratic trend and hyperparameters that are averaged over their posterior.
func Fit(ctx context.Context, req sdk.FitRequest, config Config) (*Fitted, error) {
	f := choose(req, config)
	if f == nil {
		return nil, errNoRows
	}
	if f.uniform() {
		return f.level(), ctx.Err()
	}
	space := borrow()
	defer space.release()
	m, h, evidence, err := f.infer(ctx, config, space)
	if err != nil {
		return nil, err
	}
	v, unit := m.variances(h), f.yScale*f.yScale
	m.k.invert(&m.lower)
	fitted := &Fitted{
		Model: m.model(h), LogEvidence: evidence, Rows: f.rows, LeftOut: m.leftOut(), Lengths: slices.Repeat([]float64{math.Inf(1)}, req.X.Cols),
		Scatter: unit * v[scatter], Design: unit * v[design], Group: unit * v[group],
	}
	for i, n := range fitted.LeftOut {
		fitted.LeftOut[i] = Normal{f.yCenter + f.yScale*n.Mean, unit * n.Variance}
	}
	for a, variable := range f.variables {
		for _, j := range variable.columns {
			fitted.Lengths[j] = variable.unit * math.Exp(h[a])
		}
	}
	return fitted, nil
}

// infer returns a factorised process of all rows, with its hyperparameters and their log evidence.
func (f *frame) infer(ctx context.Context, config Config, space *workspace) (m *mixed, h []float64, evidence float64, err error) {
	if f.probit() {
		f.yCenter, f.yScale = 0, 1
	}
	few := len(f.rows) <= fewRows && f.req.Evidence != nil && !f.probit()
	m = f.newMixed(len(f.rows), space)
	m.chooseComponents(few)
	tuned := m
	if len(f.rows) > config.Tuning {
		tuned = f.newMixed(config.Tuning, space)
		tuned.chooseComponents(few)
		m.used, m.priors = tuned.used, tuned.priors
	}
	h, cost := tuned.tune(ctx, config.Shape)
	if few {
		h = tuned.average(h)
	}
	if m.shape = tuned.shape; len(m.sites) > 0 && (few || m != tuned) {
		m.inherit(h, tuned)
		m.settle(h, wellSettled)
	}
	if err = ctx.Err(); err == nil && math.IsInf(m.posterior(h), 1) {
		err = errSingular
	}
	return m, h, -cost - (float64(len(tuned.y)-len(tuned.sites))+tuned.freedom)*math.Log(f.yScale), err
}

// probit reports whether passes and fails get their own likelihood. Without evidence they are plain numbers.
func (f *frame) probit() bool { return f.req.Binary && f.req.Evidence != nil }

// uniform reports whether the rows' inputs or outcomes are all alike. Passes alone still say how sure a pass is.
func (f *frame) uniform() bool {
	return len(f.variables) == 0 || f.yScale == 0 && !f.probit()
}

// level is the fit of uniform rows. Replicates may still show noise.
func (f *frame) level() *Fitted {
	req, rows, lengths := f.req, f.rows, slices.Repeat([]float64{math.Inf(1)}, f.req.X.Cols)
	var squares, count float64
	for _, i := range rows {
		replicates := 1.0
		if len(req.Evidence.Counts) > 0 {
			replicates = float64(req.Evidence.Counts[i])
		}
		if len(req.Evidence.Scatter) > 0 {
			squares += req.Evidence.Scatter[i]
		}
		squares, count = squares+replicates*(req.Y[i]-f.yCenter)*(req.Y[i]-f.yCenter), count+replicates
	}
	variance := squares / max(count-1, 1)
	// Designs that differ do so by more than their replicates show.
	spread := math.Sqrt(max(variance/count, f.yScale*f.yScale/max(float64(len(rows)-1), 1)))
	model := sdk.Model{Mean: sdk.Const(f.yCenter), Spread: sdk.Const(spread), Noise: math.Sqrt(variance)}
	return &Fitted{Model: model, Rows: rows, LeftOut: slices.Repeat([]Normal{{f.yCenter, variance + spread*spread}}, len(rows)), Scatter: variance, Lengths: lengths}
}
