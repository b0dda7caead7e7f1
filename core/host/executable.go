package host

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/dcl-project/dcl/sdk"
)

// An executable is a plugin over time: one process after another.
type executable struct {
	host    *Host
	origin  string
	command []string
	// inMemory, if not empty, serves in place of the command.
	inMemory []sdk.Component

	mu sync.Mutex
	// first is the process whose description stands, or whose failure to start.
	first, current *process
}

func (e *executable) String() string {
	switch e.origin {
	case Stock:
		return "the stock plugin"
	case Caller:
		return "the calling program"
	}
	return "plugin " + e.origin
}

// warm starts the first process, unless that is done, and returns it.
func (e *executable) warm() *process {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.first == nil {
		e.first = e.launch()
		e.current = e.first
	}
	return e.first
}

func (e *executable) describe(ctx context.Context) ([]sdk.Info, error) {
	p := e.warm()
	if err := p.await(ctx); err != nil {
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		return nil, fmt.Errorf("%s failed to start: %w%s", e, err, p.output.quote())
	}
	infos := make([]sdk.Info, len(p.components))
	for i, component := range p.components {
		if infos[i] = component.Info(); infos[i].Options == nil {
			infos[i].Options = []sdk.Option{} // As over the protocol.
		}
	}
	return infos, nil
}

// live returns the current process, after replacing it if it has ended.
func (e *executable) live() *process {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.current.ended() != nil {
		e.current = e.launch()
	}
	return e.current
}

// call makes one call, and returns the process that had it.
//
// When a process dies under several calls, any of them may be the cause. Calls
// have no side effects, so each is made again in a process of its own: only the
// one at fault fails, and a benchmark's rows do not depend on what ran beside them.
func (e *executable) call(ctx context.Context, info sdk.Info, limit time.Duration, use func(context.Context, sdk.Component) error) (*process, error) {
	p := e.live()
	alone, err := p.call(ctx, info, limit, use)
	if err == nil || alone || p.ended() == nil || ctx.Err() != nil {
		return p, err
	}
	p = e.launch()
	defer p.stop()
	_, err = p.call(ctx, info, limit, use)
	return p, err
}

// lastOutput returns the output of the latest process.
func (e *executable) lastOutput() *output {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.current.output
}
