package screening

import (
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// A log scale is tried for an input whose greatest value is inputRatio times its
	// least above zero, and for an outcome at outcomeRatio.
	inputRatio, outcomeRatio = 20, 5
	// Up to these shares of the values may be zero. An ingredient that is often
	// left out is common, so with any zeros the ratio must be zeroFactor times as wide.
	zeroFactor               = 5
	inputZeros, outcomeZeros = 0.5, 0.1
	// An input that is spread over decades keeps its log scale unless the likelihood
	// is against it by inputEvidence. An outcome must win its own by outcomeEvidence,
	// as must an input with zeros, since the logarithm sets those far from all other rows.
	inputEvidence, outcomeEvidence = 1, 2
	// scaleRows is how many designs a scale is judged on.
	scaleRows = 120
	// mostTried is how many inputs are tried one by one. More are tried together.
	mostTried = 6
	// headroom is how far below its least value a log scale reaches.
	headroom = 1000
)

// logOf returns the log scale of a column without negative values. If zero
// occurs, or can be chosen, it adds half the least value above zero.
func logOf(c series, zero bool) dataset.Transform {
	least := numeric.Positive(c.leastPositive)
	t := dataset.Transform{Log: true, Least: least / headroom}
	if zero || c.least == 0 {
		t.Shift = least / 2
	}
	return t
}

// allowsZero reports whether the problem insists on a value of zero or less.
func allowsZero(v problem.Variable) bool {
	return v.Max <= 0 || v.Min <= 0 && (len(v.Values) > 0 || v.Spacing() > 0)
}

// stateScales sets the scales that the problem file gives.
func (s *Sheet) stateScales() error {
	state := func(column string, c series, zero bool) (dataset.Transform, error) {
		if c.least < 0 {
			row := c.where(func(v float64) bool { return v < 0 })[0]
			return dataset.Transform{}, fault.Inputf("%s:%d: %q is %v, which has no logarithm; correct it, or remove `scale: log`",
				s.problem.Data.Source, s.measured.Lines[row], column, c.at(int32(row)))
		}
		return logOf(c, zero), nil
	}
	s.Stated.Outcomes = make([]dataset.Transform, s.y.Cols)
	for _, v := range s.problem.Variables {
		if v.Scale == problem.Log {
			t, err := state(v.Column, s.input(v.Input), allowsZero(v))
			if err != nil {
				return err
			}
			s.Stated = s.withInput(s.Stated, v.Input, t)
		}
	}
	for j, o := range s.problem.Outcomes {
		var err error
		if o.Scale == problem.Log {
			if s.Stated.Outcomes[j], err = state(o.Column, s.outcome(j), false); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Sheet) withInput(scales Scales, j int, t dataset.Transform) Scales {
	inputs := make(dataset.Transforms, s.measured.X.Cols)
	copy(inputs, scales.Inputs)
	if inputs[j] = t; !slices.ContainsFunc(inputs, func(t dataset.Transform) bool { return t.Log }) {
		inputs = nil
	}
	return Scales{inputs, slices.Clone(scales.Outcomes)}
}

// candidate returns a log scale for a column that may call for one: it spans a
// wide ratio, and its logarithms are less skewed than its values.
func candidate(c series, ratio, zeros float64, zero bool) (dataset.Transform, bool) {
	t := logOf(c, zero)
	if c.least < 0 || c.most < ratio*t.Least*headroom {
		return t, false
	}
	values := c.values(dataset.SurveyRows)
	some := slices.DeleteFunc(values, func(v float64) bool { return v == 0 }) // Zeros say nothing of how the other values are spread.
	atZero, logs := len(values)-len(some), make([]float64, len(some))
	for k, v := range some {
		logs[k] = t.To(v)
	}
	if atZero > 0 {
		ratio *= zeroFactor
	}
	wide := c.most >= ratio*t.Least*headroom && float64(atZero) <= zeros*float64(len(values))
	return t, wide && math.Abs(skewness(logs)) < skewness(some)
}

func skewness(values []float64) float64 {
	mean, deviation, total := numeric.Mean(values), numeric.Positive(numeric.Deviation(values)), 0.0
	for _, v := range values {
		z := (v - mean) / deviation
		total += z * z * z
	}
	return total / float64(len(values))
}

// candidateInputs adds to the stated scales a log for each input that may call for one, and lists those.
func (s *Sheet) candidateInputs() (logged Scales, tried []int) {
	logged = s.Stated
	inputs := s.inputs()
	for k, v := range s.numbers() {
		if t, ok := candidate(inputs[k], inputRatio, inputZeros, allowsZero(v)); ok && v.Scale == "" && v.Max >= 0 && (len(v.Values) == 0 || v.Min >= 0) {
			logged, tried = s.withInput(logged, v.Input, t), append(tried, v.Input)
		}
	}
	return logged, tried
}

// chooseScales takes the scales under which the rows are most probable.
func (s *Sheet) chooseScales(ctx context.Context) (Scales, error) {
	logged, tried := s.candidateInputs()
	best, err := s.chooseOutcomes(ctx, logged)
	if err != nil || len(tried) == 0 {
		return best, err
	}
	size := 1
	if len(tried) > mostTried {
		size = len(tried)
	}
	for inputs := range slices.Chunk(tried, size) {
		plain := best
		for _, j := range inputs {
			plain = s.withInput(plain, j, dataset.Transform{})
		}
		with, without, err := compare(best, plain, func(scales Scales) (float64, error) { return s.evidence(ctx, scales) })
		if err != nil {
			return best, err
		}
		benefit := float64(inputEvidence)
		if slices.ContainsFunc(inputs, func(j int) bool { return logged.Inputs[j].Shift > 0 }) {
			benefit = -outcomeEvidence
		}
		if without > with+benefit {
			best = plain
		}
	}
	if slices.Equal(best.Inputs, logged.Inputs) {
		return best, nil
	}
	return s.chooseOutcomes(ctx, Scales{best.Inputs, s.Stated.Outcomes})
}

// chooseOutcomes gives each outcome the better of its two scales.
func (s *Sheet) chooseOutcomes(ctx context.Context, plain Scales) (Scales, error) {
	best := Scales{plain.Inputs, slices.Clone(plain.Outcomes)}
	err := parallel.Each(s.y.Cols, func(j int) error {
		t, ok := candidate(s.outcome(j), outcomeRatio, outcomeZeros, false)
		if o := s.problem.Outcomes[j]; !ok || o.Binary || o.Scale != "" {
			return nil
		}
		logged := Scales{plain.Inputs, slices.Clone(plain.Outcomes)}
		logged.Outcomes[j] = t
		without, with, err := compare(plain, logged, func(scales Scales) (float64, error) { return s.evidenceOf(ctx, scales, j) })
		if with > without+outcomeEvidence {
			best.Outcomes[j] = t
		}
		return err
	})
	return best, err
}

// compare works out the evidence for two choices of scales at once.
func compare(a, b Scales, evidence func(Scales) (float64, error)) (forA, forB float64, err error) {
	var each [2]float64
	err = parallel.Each(len(each), func(k int) (err error) {
		each[k], err = evidence([]Scales{a, b}[k])
		return err
	})
	return each[0], each[1], err
}

func (s *Sheet) evidence(ctx context.Context, scales Scales) (float64, error) {
	each := make([]float64, s.y.Cols)
	err := parallel.Each(s.y.Cols, func(j int) (err error) {
		each[j], err = s.evidenceOf(ctx, scales, j)
		return err
	})
	return numeric.Sum(each), err
}

// evidenceOf returns the log likelihood of an outcome in the user's units. On a
// log scale that takes the Jacobian, as in Box and Cox, "An Analysis of
// Transformations" (1964), cited for scikit-learn's PowerTransformer.
func (s *Sheet) evidenceOf(ctx context.Context, scales Scales, outcome int) (float64, error) {
	r, err := s.fit(ctx, fitting{outcome: outcome, scales: scales, rows: scaleRows})
	if err != nil {
		return 0, err
	}
	evidence := r.LogEvidence
	for _, d := range r.designs {
		if sum := s.summarize(d, outcome, r.transform); r.transform.Log && sum.side == 0 {
			evidence -= float64(sum.count) * (sum.mean*math.Ln10 + math.Log(math.Ln10))
		}
	}
	return evidence, nil
}
