// Package audit says what the data shows at a point. It fits models that are
// centred on the point and that no solver has seen, checks them on rows that
// they did not see, and needs no search.
package audit

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// An Auditor audits points on one table. It is safe for concurrent use.
type Auditor struct {
	trainer *surrogate.Trainer
	rules   Rules
	// rng returns the random stream from its start, so that a fit depends on its rows alone.
	rng func() *rand.Rand
	// whole holds each outcome's model of all rows. On a small table, all audits are that one.
	whole []shared[*view]
	// scores and fits hold each outcome's patches.
	scores [][]patch[*score]
	fits   [][]patch[*view]
	// outside says why the context is beyond the data, or is empty.
	outside string
	ranges  [][][2]float64
}

// A shared value is worked out by the first audit that needs it. After a failure the next tries again.
type shared[T comparable] struct {
	begin sync.Once
	// turn is a lock that a context can give up on.
	turn  chan struct{}
	value T
}

func (s *shared[T]) get(ctx context.Context, work func() (T, error)) (T, error) {
	var none T
	s.begin.Do(func() { s.turn = make(chan struct{}, 1) })
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return none, ctx.Err()
	}
	if s.value == none {
		value, err := work()
		if err != nil {
			return none, err
		}
		s.value = value
	}
	return s.value, nil
}

// Rules say how an audit is made.
type Rules struct {
	// Rows is the most that it fits.
	Rows int
	// Follow is the size below which a search's model shows that more rows spoil
	// a fit, as near a cliff or a pole. The audit then stays close too.
	Follow int
	// Check scores the auditor on rows left out, and widens its intervals by the result.
	Check bool
	// Specimen, if not zero, makes the interval of a number one for a new measurement.
	// It is the probability with which each end may be passed, and needs Check.
	Specimen float64
}

// size returns the rows for an outcome. The guides may be nil.
func (r Rules) size(t *dataset.Table, guides []*surrogate.Model, outcome int) int {
	if guides != nil && guides[outcome].Size() < min(r.Follow, t.SizeOf(outcome)) {
		return min(2*guides[outcome].Size(), r.Rows)
	}
	return r.Rows
}

// New returns an auditor that fits with the trainer.
func New(trainer *surrogate.Trainer, rules Rules, rng func() *rand.Rand) *Auditor {
	t := trainer.Table
	a := &Auditor{trainer: trainer, rules: rules, rng: rng, whole: make([]shared[*view], t.Outcomes()), outside: contextOutside(t)}
	for j := range t.Outcomes() {
		a.scores = append(a.scores, newPatches[*score](t, j, rules.Rows, scoreOverlap, mostScores))
		a.fits = append(a.fits, newPatches[*view](t, j, rules.Rows, fitOverlap, mostFits))
		a.ranges = append(a.ranges, ranges(t, j))
	}
	return a
}

// Current reports whether this auditor made a finding.
func (a *Auditor) Current(f *Finding) bool { return f.auditor == a }

// At audits x. The guides are a search's models near x, and the earlier finding
// warms the fits. Either may be nil.
func (a *Auditor) At(ctx context.Context, x []float64, guides []*surrogate.Model, earlier *Finding) (*Finding, error) {
	defer a.trainer.Learner.Clock.Since(time.Now())
	t := a.trainer.Table
	var before []*surrogate.Model
	if earlier != nil && slices.Equal(earlier.Models[0].Table.Transforms, t.Transforms) {
		before = earlier.Models
	}
	f, err := a.find(ctx, x, func(ctx context.Context, outcome int) (*view, error) {
		return a.fit(ctx, x, outcome, a.rules.size(t, guides, outcome), before)
	})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(f.Estimates(x, 0), func(e constraint.Estimate) bool { return !numeric.Finite(e.Upper - e.Lower) }) {
		return nil, a.blameNaN()
	}
	return f, nil
}

// find gathers the view of each outcome, and the auditor's score near x, side by side.
func (a *Auditor) find(ctx context.Context, x []float64, viewOf func(ctx context.Context, outcome int) (*view, error)) (*Finding, error) {
	outcomes := a.trainer.Table.Outcomes()
	views, scores := make([]*view, outcomes), make([]*score, outcomes)
	err := a.trainer.Each(ctx, 2*outcomes, func(ctx context.Context, job int) (err error) {
		if j := job / 2; job%2 == 0 {
			views[j], err = viewOf(ctx, j)
		} else if a.rules.Check {
			scores[j], err = a.scoreNear(ctx, x, j)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	f := &Finding{auditor: a}
	for j, v := range views {
		f.Models, f.views = append(f.Models, v.model), append(f.views, *v)
		f.views[j].score = scores[j]
	}
	return f, nil
}

func (a *Auditor) blameNaN() error {
	return a.trainer.Learner.Blame("Fit", errors.New("its model predicts NaN or infinity among its own rows"))
}

// sample returns the rows of an outcome around x, in rising order.
func (a *Auditor) sample(x []float64, outcome, size int) (s dataset.Sample) {
	t := a.trainer.Table
	for _, neighbour := range t.IndexOf(outcome).Graded(t.Transforms.To(x), min(size, t.SizeOf(outcome))) {
		s.Rows = append(s.Rows, neighbour.Row)
	}
	slices.Sort(s.Rows)
	return s
}

// fit returns the view of a model of size rows around x, and fits none that it already has.
// Without an earlier model, it starts from one of the score near x.
func (a *Auditor) fit(ctx context.Context, x []float64, outcome, size int, before []*surrogate.Model) (*view, error) {
	t, s := a.trainer.Table, a.sample(x, outcome, size)
	fit := func(warm *sdk.Model) (*view, error) {
		model, err := a.trainer.FitAll(ctx, outcome, s, warm, a.rng())
		if err != nil {
			return nil, err
		}
		return newView(model), nil
	}
	switch {
	case len(s.Rows) == t.SizeOf(outcome):
		return a.whole[outcome].get(ctx, func() (*view, error) { return fit(nil) })
	case before != nil && before[outcome].Table == t && slices.Equal(s.Rows, before[outcome].Sample.Rows):
		return newView(before[outcome]), nil
	}
	if before == nil && a.rules.Check {
		near, err := a.scoreNear(ctx, x, outcome)
		if err != nil {
			return nil, err
		}
		return fit(near.model)
	}
	return fit(surrogate.Warm(before, outcome))
}
