package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

const (
	// A normal error lies within z90 deviations nine times in ten, and within z50 half the time.
	z90, z50 = 1.645, 0.674
	// doubtfulCoverage is the share of points below which 90% intervals earn a remark.
	doubtfulCoverage = 0.7
	// A spread fails if the errors are this many times what it promises. That of a plane fitted to a curve stays below.
	maxOverconfidence = 10
	// A spread fails if it is this many times the outcome's deviation, which is the error of knowing only the mean.
	maxTimidity = 5
	// A spread fails if it is this share of the noise, since that takes a million replicates.
	leastShareOfNoise = 1e-3
	// leastFresh is the fewest fresh points on which a spread can fail.
	leastFresh = 10
	// rounding is the share of an outcome's deviation below which an error counts as none.
	rounding = 1e-6
)

// onEach returns a check that fits each trial at all degrees, unless an earlier check has.
func (s learnerSuite) onEach(trials []*trial, judge func(*trial) error) func(context.Context) error {
	return func(ctx context.Context) error {
		var failures []error
		for _, t := range trials {
			var err error
			if t.models == nil {
				req := s.asking(t.rows)
				req.MaxDegree = s.info.Degree.Max
				t.models, _, err = s.fit(ctx, req)
			}
			if err == nil {
				err = judge(t)
			}
			if err != nil {
				failures = append(failures, fmt.Errorf("on %s: %w", t.name, err))
			}
		}
		return errors.Join(failures...)
	}
}

// searched returns the rows, points between and around them, and points near the
// corners of their box. A solver seeks out the places where a spread is least.
func searched(req sdk.FitRequest) sdk.Matrix {
	const inside, corners = 400, 100
	const inset = 0.01 // A formula may have a pole where several inputs are exactly zero.
	random := rand.New(rand.NewPCG(4, 4))
	points := around.Draw(req.X, req.Inputs, inside+corners, random)
	lower, upper := req.X.Range()
	for i := inside; i < points.Rows; i++ {
		for j, c := range req.Inputs {
			if c.Type == sdk.ColumnContinuous && !c.Context {
				points.Row(i)[j] = lower[j] + []float64{inset, 1 - inset}[random.IntN(2)]*(upper[j]-lower[j])
			}
		}
	}
	points.Rows, points.Data = req.X.Rows+points.Rows, slices.Concat(req.X.Data, points.Data)
	return points
}

func (learnerSuite) holdsUpAwayFromRows(t *trial) error {
	const cure = "it must be finite and not negative everywhere, so give it a floor with a maximum, or fit its logarithm"
	points := searched(t.rows)
	for _, model := range t.models {
		for _, part := range []struct {
			name  string
			f     sdk.Function
			least float64
			cure  string
		}{
			{"mean", model.Mean, math.Inf(-1), "it must be finite wherever a solver may look"},
			{"spread", model.Spread, 0, cure},
			{"spread above", model.SpreadAbove, 0, cure},
		} {
			for i := 0; part.f != nil && i < points.Rows; i++ {
				if v := part.f.Eval(points.Row(i)); !(v >= part.least) || math.IsInf(v, 0) {
					return fmt.Errorf("the %s of degree %d is %.3g at %s; %s", part.name, model.Degree, v, around.Words(points.Row(i), t.rows.Inputs), part.cure)
				}
			}
		}
	}
	return nil
}

// residuals returns the outcome less the prediction at each fresh point, and their root mean square.
func (t *trial) residuals(model sdk.Model) (residuals []float64, rms float64) {
	for i, y := range t.fresh.Y {
		predicted := model.Mean.Eval(t.fresh.X.Row(i))
		if t.rows.Binary {
			predicted = min(max(predicted, 0), 1)
		}
		residuals = append(residuals, y-predicted)
		rms += (y - predicted) * (y - predicted) / float64(len(t.fresh.Y))
	}
	return residuals, math.Sqrt(rms)
}

// coversFreshPoints judges the model that predicts best, which is the one that a run tries to pick.
func (s learnerSuite) coversFreshPoints(t *trial) error {
	if len(t.fresh.Y) == 0 {
		s.figures.add(t.name + ": no row is left to test on")
		return nil
	}
	model := t.models[0]
	residuals, rms := t.residuals(model)
	for _, other := range t.models[1:] {
		if r, e := t.residuals(other); e < rms || math.IsNaN(rms) {
			model, residuals, rms = other, r, e
		}
	}
	figure := fmt.Sprintf("%s: degree %d errs by %.3g, where the outcome's deviation is %.3g", t.name, model.Degree, rms, t.deviation)
	if model.Copy != nil {
		figure += fmt.Sprintf("; its copy by %.2g", model.Copy.Error)
	}
	var err error
	switch {
	case model.Spread == nil:
		figure += "; no spread"
	case t.measured && t.rows.Binary:
		figure += "; single passes and fails cannot test a spread"
	default:
		var coverage float64
		coverage, err = t.judgeSpread(model, residuals)
		figure += fmt.Sprintf("; 90%% intervals cover %.0f%% of %d fresh points", 100*coverage, len(residuals))
		if coverage < doubtfulCoverage {
			figure += ", which is too few"
		}
	}
	s.figures.add(figure)
	return err
}

// judgeSpread returns the share of fresh points that 90% intervals cover, and an
// error if the spread is wrong by far more than chance or a rough model explains.
func (t *trial) judgeSpread(model sdk.Model, residuals []float64) (coverage float64, err error) {
	var spreads, scores []float64
	for i, residual := range residuals {
		side := model.Spread
		if residual > 0 && model.SpreadAbove != nil {
			side = model.SpreadAbove
		}
		width := max(side.Eval(t.fresh.X.Row(i)), 0)
		if spreads = append(spreads, width); t.measured {
			width = math.Hypot(width, model.Noise)
		}
		score := math.Abs(residual) / max(width, rounding*t.deviation, math.SmallestNonzeroFloat64)
		if scores = append(scores, score); score <= z90 {
			coverage += 1 / float64(len(residuals))
		}
	}
	const meaning = "a spread is the standard deviation of the mean's error, in the outcome's units"
	switch spread, excess := median(spreads), median(scores)/z50; {
	case len(residuals) < leastFresh || t.deviation == 0:
	case excess > maxOverconfidence:
		err = fmt.Errorf("its spread is about %.3g, and its errors are %.3g times what that promises; %s", spread, excess, meaning)
	case spread > maxTimidity*t.deviation:
		err = fmt.Errorf("its spread is about %.3g, but the outcome's whole deviation is %.3g; %s", spread, t.deviation, meaning)
	case spread < leastShareOfNoise*model.Noise:
		err = fmt.Errorf("its spread is about %.3g, which %d rows with its noise of %.3g cannot show; %s", spread, t.rows.X.Rows, model.Noise, meaning)
	}
	return coverage, err
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
