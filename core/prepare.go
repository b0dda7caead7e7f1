package core

import (
	"context"

	"github.com/dcl-project/dcl/core/problem"
)

// Prepare begins to examine a problem's table in the background, as while plugins start.
// The next run of that problem under the returned context goes on from there, with
// the result that it would have had anyway. The problem must not change meanwhile.
// Call stop when the run has ended, or if none follows.
func Prepare(ctx context.Context, p *problem.Problem, s Settings) (prepared context.Context, stop context.CancelFunc) {
	return readingFor(&s).Begin(ctx, p)
}
