package host

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// grace is how long a process has to leave by itself before it is killed.
const grace = 500 * time.Millisecond

// A process is one run of a plugin.
type process struct {
	output *output
	// attached is set if the components are another program's, which the host cannot end.
	attached bool
	// life ends, with the reason as its cause, when the process has died or must.
	life context.Context
	end  context.CancelCauseFunc

	// ready is closed once components or startErr is set.
	ready      chan struct{}
	components []sdk.Component
	startErr   error

	mu sync.Mutex
	// begun counts calls, and open those that the plugin may still be working on.
	begun, open int
}

// launch starts a process in the background.
func (e *executable) launch() *process {
	p := &process{ready: make(chan struct{}), attached: e.origin == Caller}
	p.life, p.end = context.WithCancelCause(context.Background())
	p.output = &output{onFlood: func() {
		p.end(fmt.Errorf("it flooded its output with more than %d MiB and was stopped", floodBytes>>20))
	}}
	if os.Getenv("DCL_PLUGIN_LOG") == "1" {
		p.output.echo = text.VisibleWriter(os.Stderr)
	}
	if !e.host.spawn(func() { p.run(e) }) {
		p.stop()
		p.startErr = errClosed
		close(p.ready)
	}
	return p
}

// run is the whole life of the process.
func (p *process) run(e *executable) {
	defer context.AfterFunc(e.host.life, p.stop)()
	if len(e.inMemory) > 0 {
		p.runInMemory(e.inMemory)
		return
	}
	child := newChild(e, p)
	timeout := e.host.config.StartTimeout
	timer := time.AfterFunc(timeout, func() { p.end(fmt.Errorf("it did not answer within %v and was stopped", timeout)) })
	var conn *grpc.ClientConn
	conn, p.components, p.startErr = child.connect()
	timer.Stop()
	if p.startErr != nil {
		p.startErr = p.explain(p.startErr)
		p.end(p.startErr)
		child.finish(0)
		close(p.ready)
	} else {
		close(p.ready)
		<-p.life.Done()
		child.finish(p.graceLeft())
	}
	if conn != nil {
		_ = conn.Close()
	}
}

func (p *process) graceLeft() time.Duration {
	if errors.Is(p.ended(), errClosed) {
		return grace
	}
	return 0
}

func (p *process) stop() { p.end(errClosed) }

// ended returns why the process has ended, or nil while it lives.
func (p *process) ended() error { return context.Cause(p.life) }

func (p *process) await(ctx context.Context) error {
	select {
	case <-p.ready:
		return p.startErr
	case <-ctx.Done():
		return ctx.Err()
	}
}

// call hands use the component, and ends the process if that takes longer than
// limit. It also reports whether the process had nothing else to do meanwhile.
func (p *process) call(ctx context.Context, info sdk.Info, limit time.Duration, use func(context.Context, sdk.Component) error) (alone bool, err error) {
	if err := p.await(ctx); err != nil {
		return true, fmt.Errorf("it did not start again: %w", err)
	}
	i := slices.IndexFunc(p.components, func(c sdk.Component) bool { return c.Info().Kind == info.Kind && c.Info().Name == info.Name })
	if i < 0 {
		return true, errors.New("the executable has changed, and no longer serves this component")
	}
	p.mu.Lock()
	p.begun, p.open = p.begun+1, p.open+1
	number, alone := p.begun, p.open == 1 && p.ended() == nil
	p.mu.Unlock()

	calling := ctx
	if p.attached { // No death will break the call off.
		var cancel context.CancelFunc
		calling, cancel = context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(p.life, cancel)()
	}
	timer := time.AfterFunc(limit, func() { p.end(fmt.Errorf("it gave no reply within %v and was stopped", limit)) })
	err = guard(calling, use, p.components[i])
	timer.Stop()
	p.output.replied()
	if err != nil && ctx.Err() != nil {
		return true, ctx.Err() // It stays open: the plugin need not have noticed.
	}
	if err != nil {
		err = p.explain(err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.open--
	return alone && p.begun == number, err
}

// explain replaces what gRPC says of a failure with what happened.
func (p *process) explain(err error) error {
	failure, isStatus := status.FromError(err)
	if failure.Code() == codes.Unavailable { // The exit status follows the broken connection.
		select {
		case <-p.life.Done():
		case <-time.After(4 * grace):
			p.end(fmt.Errorf("its connection failed: %s", printable(failure.Message(), longestMessage)))
		}
	}
	switch {
	case p.ended() != nil:
		return p.ended()
	case !isStatus:
		return err
	case failure.Code() == codes.InvalidArgument: // The user's mistake, such as a wrong model file.
		return fault.Inputf("%s", printable(failure.Message(), longestMessage))
	case failure.Code() == codes.ResourceExhausted && strings.Contains(failure.Message(), fmt.Sprint(largestReply)):
		return fmt.Errorf("its reply is larger than the limit of %d MiB", largestReply>>20)
	}
	return errors.New(printable(failure.Message(), longestMessage))
}
