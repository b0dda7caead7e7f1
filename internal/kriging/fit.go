package kriging

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	rows := choose(req, config)
	if len(rows) == 0 {
		return nil, errNoRows
	}
	f, lengths := newFrame(req, rows), slices.Repeat([]float64{math.Inf(1)}, req.X.Cols)
	if len(f.active) == 0 || f.yScale == 0 && !req.Binary {
		return f.level(req, rows, lengths), ctx.Err()
	}
	if req.Binary {
		f.yCenter, f.yScale = 0, 1
	}
	space := workspaces.Get().(*workspace)
	defer workspaces.Put(space)

	few := len(rows) <= fewRows && !req.Binary
	m := f.newMixed(req, rows, few, space)
	tuned := m
	if len(rows) > config.Tuning {
		tuned = f.newMixed(req, rows[:config.Tuning], few, space)
		m.used, m.priors = tuned.used, tuned.priors
	}
	h, cost := tuned.chooseShape(ctx, config.Shape, few, tuned.warmStart(f, req.Warm))
	if few {
		h = tuned.average(h)
	}
	if m.shape = tuned.shape; len(m.sites) > 0 && (few || m != tuned) {
		m.settle(h, sweeps)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if math.IsInf(m.covary(h), 1) {
		return nil, errSingular
	}
	for a, j := range f.active {
		lengths[j] = f.scale[j] * math.Exp(h[f.lengths[a]])
	}
	v, unit := m.variances(h), f.yScale*f.yScale
	fitted := &Fitted{
		Model: m.model(f, h, req.Binary), Rows: rows, Scatter: unit * v[scatter], Design: unit * v[design], Group: unit * v[group], Lengths: lengths,
		LogEvidence: -cost - (float64(tuned.x.Rows-len(tuned.sites))+tuned.freedom)*math.Log(f.yScale),
	}
	m.gradient()
	fitted.LeftOut = m.allLeftOut(f)
	return fitted, nil
}

// level is the fit of rows whose inputs or outcomes are all alike. Replicates may still show noise.
func (f *frame) level(req sdk.FitRequest, rows []int, lengths []float64) *Fitted {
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

// chooseShape leaves the process with its shape, and returns the mode and its
// cost. Auto tries the Gaussian shape only on many rows of which some are numbers.
func (m *mixed) chooseShape(ctx context.Context, asked sdk.KernelShape, few bool, starts [][]float64) ([]float64, float64) {
	if asked != Auto {
		m.shape = asked
	}
	h, cost := m.mode(ctx, starts...)
	if asked != Auto || few || len(m.sites) == m.x.Rows {
		return h, cost
	}
	m.shape = sdk.Gaussian
	if other, less := m.mode(ctx, starts...); less < cost-smoothEvidence {
		return other, less
	}
	if m.shape = sdk.Matern52; len(m.sites) > 0 {
		m.settle(h, sweeps)
	}
	return h, cost
}

func (m *mixed) allLeftOut(f *frame) []Normal {
	all := make([]Normal, m.x.Rows)
	for i := range all {
		all[i].Mean, all[i].Variance = m.leftOut(i)
	}
	for k := range m.sites {
		n := &all[m.sites[k].row]
		n.Mean, n.Variance = m.cavity(&m.sites[k])
	}
	for i, n := range all {
		all[i] = Normal{f.yCenter + f.yScale*n.Mean, f.yScale * f.yScale * n.Variance}
	}
	return all
}

// model writes a factorised process in the user's units.
func (m *mixed) model(f *frame, h []float64, probit bool) sdk.Model {
	v := m.variances(h)
	out := *f
	if probit { // What trials share blurs the probability, as more of the unit noise would.
		out.yScale = 1 / math.Sqrt(1+v[design]+v[group])
	}
	model := out.model(m.process, m.lengths.metric(h), 0)
	mean, spread := model.Mean.(*sdk.Kernel), model.Spread.(*sdk.KernelSpread)
	if model.Probit = probit; !probit {
		model.Noise = f.yScale * math.Sqrt(v[scatter]+v[design]+v[group])
	}
	if m.products.Rows > 0 {
		model.Mean, model.Spread = m.withTrend(f, &v, mean, spread)
		return model
	}
	// These forms take the kernel's variance to be 1.
	amplitude := math.Sqrt(v[smooth])
	floats.Scale(v[smooth], mean.Weights)
	floats.Scale(1/amplitude, spread.Cholesky)
	spread.Amplitude *= amplitude
	return model
}

// Means returns a function that evaluates a mean, several times as fast as its
// own Eval if it is a kernel. The function is not safe for concurrent use.
func Means(mean sdk.Function) func(x []float64) float64 {
	f, ok := mean.(*sdk.Kernel)
	if !ok {
		return mean.Eval
	}
	b, n := &f.Basis, f.Basis.Centers.Rows
	columns, norms := sdk.NewMatrix(b.Metric.Rows, n), make([]float64, n)
	for i := range n {
		for a, c := range b.Centers.Row(i) {
			columns.Row(a)[i], norms[i] = -2*c, norms[i]+c*c
		}
	}
	shifted, values, slopes := make([]float64, len(b.Origin)), make([]float64, n), make([]float64, n)
	return func(x []float64) float64 {
		floats.SubTo(shifted, x, b.Origin)
		copy(values, norms)
		norm := 0.0
		for a := range columns.Rows {
			z := floats.Dot(b.Metric.Row(a), shifted)
			floats.AddScaled(values, z, columns.Row(a))
			norm += z * z
		}
		floats.AddConst(norm, values)
		applyShape(b.Shape, values, slopes)
		return f.Bias + floats.Dot(f.Weights, values)
	}
}
