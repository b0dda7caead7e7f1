package screening

import (
	"context"
	"sync/atomic"

	"github.com/dcl-project/dcl/core/problem"
)

// An early is a screening that began before it was asked for.
type early struct {
	problem *problem.Problem
	reading Reading
	cancel  context.CancelFunc
	// taken keeps its sheet to one user, who adds warnings to it.
	taken atomic.Bool

	done  chan struct{}
	sheet *Sheet
	err   error
}

type earlyKey struct{}

// Begin starts to screen a problem in the background. The first call of
// [Reading.Tables] under the returned context takes the work over, or else ends it.
func (r Reading) Begin(ctx context.Context, p *problem.Problem) (context.Context, context.CancelFunc) {
	if !r.Screen {
		return ctx, func() {}
	}
	// As in a run, an interrupt does not stop the screening.
	working, cancel := context.WithCancel(context.WithoutCancel(ctx))
	e := &early{problem: p, reading: r, cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(e.done)
		e.sheet, e.err = Screen(working, p, !r.TrustCells)
	}()
	return context.WithValue(ctx, earlyKey{}, e), cancel
}

// screen is [Screen], unless that was begun already.
func (r Reading) screen(ctx context.Context, p *problem.Problem) (*Sheet, error) {
	if e, begun := ctx.Value(earlyKey{}).(*early); begun && !e.taken.Swap(true) {
		if e.problem == p && e.reading == r {
			<-e.done
			return e.sheet, e.err
		}
		e.cancel()
	}
	return Screen(ctx, p, !r.TrustCells)
}
