package sdk

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync"

	"google.golang.org/grpc"
)

// streams makes calls of one method, each on a stream that is otherwise idle.
type streams[Request, Reply any] struct {
	open func(context.Context, ...grpc.CallOption) (grpc.BidiStreamingClient[Request, Reply], error)

	mu   sync.Mutex
	idle []stream[Request, Reply]
}

// A stream outlives the context of a call. It ends with its connection, or when cancelled.
type stream[Request, Reply any] struct {
	grpc.BidiStreamingClient[Request, Reply]
	cancel context.CancelFunc
}

func (s *streams[Request, Reply]) take() (stream[Request, Reply], bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.idle) - 1
	if last < 0 {
		return stream[Request, Reply]{}, false
	}
	taken := s.idle[last]
	s.idle = s.idle[:last]
	return taken, true
}

func (s *streams[Request, Reply]) call(ctx context.Context, req *Request) (reply *Reply, err error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	line, ok := s.take()
	if !ok {
		var life context.Context
		life, line.cancel = context.WithCancel(context.Background())
		if line.BidiStreamingClient, err = s.open(life); err != nil {
			line.cancel()
			return nil, err
		}
	}
	detach := context.AfterFunc(ctx, line.cancel)
	// Send tells of a stream that has ended by io.EOF, and Recv tells why.
	if err = line.Send(req); err == nil || errors.Is(err, io.EOF) {
		reply, err = line.Recv()
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("it ended the stream without a reply")
	}
	if !detach() || err != nil {
		line.cancel()
		return reply, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.idle = append(s.idle, line)
	return reply, nil
}

// answerEach is the plugin's side of a stream. A panic ends it as an error does.
func answerEach[Request, Reply any](
	line grpc.BidiStreamingServer[Request, Reply], answer func(context.Context, *Request) (*Reply, error),
) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			fmt.Fprintf(os.Stderr, "panic: %v\n%s", cause, componentFrames(string(debug.Stack())))
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	for {
		req, err := line.Recv()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		reply, err := answer(line.Context(), req)
		if err != nil {
			return errors.New(err.Error()) // A wrapped gRPC status must not pass for the connection's own.
		}
		if err := line.Send(reply); err != nil {
			return err
		}
	}
}

// componentFrames cuts a stack trace to what lies between the panic and the service.
func componentFrames(trace string) string {
	if _, below, ok := strings.Cut(trace, "\npanic("); ok {
		trace = strings.SplitN(below, "\n", 3)[2]
	}
	trace, _, _ = strings.Cut(trace, "github.com/dcl-project/dcl/sdk.(*service)")
	return trace
}
