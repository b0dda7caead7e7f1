package audit

import (
	"context"
	"sync"
	"time"

	"github.com/dcl-project/dcl/core/internal/dataset"
)

const (
	// A table that is larger than an audit is scored in patches of an audit's size:
	// enough to cover it scoreOverlap times, and at most mostScores.
	scoreOverlap, mostScores = 2, 32
	// The fits of [Auditor.Near] lie closer, so that a point is near the middle of one.
	fitOverlap, mostFits = 12, 96
)

// A patch is the rows around one anchor, worked on when an audit first comes near.
// Anchors are fixed, so a verdict does not depend on what was audited before.
type patch[T comparable] struct {
	anchor []float64
	shared[T]
}

func newPatches[T comparable](t *dataset.Table, outcome, size, overlap, most int) []patch[T] {
	count := 1
	if rows := t.SizeOf(outcome); rows > size {
		count = min((overlap*rows+size-1)/size, most)
	}
	anchors := t.RowsOf(outcome, count)
	patches := make([]patch[T], len(anchors))
	for k, row := range anchors {
		patches[k].anchor = t.X.Row(row)
	}
	return patches
}

func nearestPatch[T comparable](t *dataset.Table, patches []patch[T], x []float64) *patch[T] {
	near, least := &patches[0], t.Distance(x, patches[0].anchor)
	for k := 1; k < len(patches); k++ {
		if distance := t.Distance(x, patches[k].anchor); distance < least {
			near, least = &patches[k], distance
		}
	}
	return near
}

// Near audits x with the fits of the nearest patches, in place of fits of its own.
// Any number of points then cost a bounded number of fits. The estimates may not be finite.
func (a *Auditor) Near(ctx context.Context, x []float64) (*Finding, error) {
	defer a.trainer.Learner.Clock.Since(time.Now())
	return a.find(ctx, x, func(ctx context.Context, outcome int) (*view, error) {
		near := nearestPatch(a.trainer.Table, a.fits[outcome], x)
		return near.get(ctx, func() (*view, error) { return a.fit(ctx, near.anchor, outcome, a.rules.Rows, nil) })
	})
}

// Prepare begins the scores that every audit will need, which are those of outcomes with one patch.
// It returns a function that waits for them. A failure is left for an audit to meet again.
func (a *Auditor) Prepare(ctx context.Context) (wait func()) {
	var work sync.WaitGroup
	for outcome, patches := range a.scores {
		if a.rules.Check && a.trainer.Workers > 1 && len(patches) == 1 {
			work.Go(func() { _, _ = a.scoreNear(ctx, patches[0].anchor, outcome) })
		}
	}
	return work.Wait
}
