package host

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/dcl-project/dcl/sdk"
)

// A remote is a component that a plugin serves.
type remote struct {
	source *executable
	info   sdk.Info
}

type (
	learner struct{ remote }
	region  struct{ remote }
	solver  struct{ remote }
)

func (r remote) component() sdk.Component {
	switch r.info.Kind {
	case sdk.KindLearner:
		return &learner{r}
	case sdk.KindRegion:
		return &region{r}
	default:
		return &solver{r}
	}
}

func (r remote) Info() sdk.Info { return r.info }

// Origin returns [Stock], [Caller] or the path of the executable.
func (r remote) Origin() string { return r.source.origin }

// Blame words a fault that the caller found in the reply to a call.
func (r remote) Blame(call string, cause error) error {
	return r.blame(r.source.lastOutput(), call, cause)
}

func (r remote) blame(out *output, call string, cause error) error {
	return fmt.Errorf("%s %s of %s failed in %s: %w%s", r.info.Kind, r.info.Name, r.source, call, cause, out.quote())
}

// A request knows what a reply to it must look like.
type request[Reply any] interface{ Check(Reply) error }

// invoke calls a method of the component, which may take extra time beyond the
// host's limit, and checks the reply.
func invoke[C sdk.Component, Request request[Reply], Reply any](
	ctx context.Context, r remote, call string, method func(C, context.Context, Request) (Reply, error), req Request, extra time.Duration,
) (Reply, error) {
	var reply, none Reply
	limit := r.source.host.config.CallTimeout
	p, err := r.source.call(ctx, r.info, limit+min(extra, math.MaxInt64-limit), func(ctx context.Context, c sdk.Component) (err error) {
		reply, err = method(c.(C), ctx, req)
		return err
	})
	switch {
	case err != nil && ctx.Err() != nil:
		return none, ctx.Err()
	case err != nil:
		return none, r.blame(p.output, call, err)
	}
	if err := req.Check(reply); err != nil {
		return none, r.blame(p.output, call, fmt.Errorf("bad reply: %w", err))
	}
	return reply, nil
}

func (l *learner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	if l.source.origin == Stock && l.info.Name == "gp" && req.Warm != nil {
		req.Warm = hyperparameters(req.Warm)
	}
	return invoke(ctx, l.remote, "Fit", sdk.Learner.Fit, req, 0)
}

// hyperparameters returns all that the stock gp reads of a warm model. The rest would
// be nine tenths of a request. Any other learner is promised the whole model.
func hyperparameters(warm *sdk.Model) *sdk.Model {
	spread, ok := warm.Spread.(*sdk.KernelSpread)
	if !ok {
		return nil
	}
	return &sdk.Model{Spread: &sdk.KernelSpread{Basis: spread.Basis, Amplitude: spread.Amplitude}, Noise: warm.Noise, Probit: warm.Probit}
}

func (r *region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return invoke(ctx, r.remote, "Build", sdk.Region.Build, req, 0)
}

func (r *region) Weigh(ctx context.Context, req sdk.WeighRequest) ([]float64, error) {
	return invoke(ctx, r.remote, "Weigh", sdk.Weigher.Weigh, req, 0)
}

func (s *solver) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	solution, err := invoke(ctx, s.remote, "Solve", sdk.Solver.Solve, req, max(req.TimeLimit, 0))
	solution.Message = printable(solution.Message, longestMessage)
	return solution, err
}
