// Package caller lets the program that started the host, as dcl.solve does in
// Python, hand it problems and components that are in no file.
//
// The two exchange lines of JSON on the host's standard input and output:
//
//	host:   {"hello": {...}}          what it offers, and a scratch folder
//	caller: {"args": [...], ...}      a command line, and what it refers to
//	host:   {"listen": {...}}         only if the caller serves components
//	caller: {"network": ..., "address": ...}
//	host:   {"log": "..."}            each write to standard error
//	host:   {"done": {...}}           the exit code and the output
//
// Any further line ends the session, as do the end of the input and the caller's
// death. The command is then interrupted, and the host removes the scratch folder.
// Nothing else can start a session, so no file or variable can point the host at a socket.
package caller

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// version changes when either side could no longer understand the other.
	version = 1
	// parentPoll is how soon the caller's death is noticed if its forked children keep the input open.
	parentPoll = 200 * time.Millisecond
)

// An Offer tells the caller what this host takes.
type Offer struct {
	// Flags gives the type of each flag, by command. Solving is the command "".
	Flags     map[string]map[string]string `json:"flags"`
	SuiteKeys []string                     `json:"suite_keys"`
	// Reserved lists the names that the caller's components must not have.
	Reserved []string `json:"reserved"`
}

// A Session is one command, run for a calling program.
type Session struct {
	Args []string
	// Components are served by the caller.
	Components []sdk.Component
	// Output takes the command's standard output, and Words the same result as a person reads it.
	Output, Words strings.Builder

	problems map[string]*Document
	suite    *Document
	points   *Frame
	folder   string
	// began is set once the command has started, and may have written into the folder.
	began bool

	in *json.Decoder
	// over ends when the caller has said so, or has gone.
	over context.Context
	end  context.CancelFunc
	mu   sync.Mutex
	out  *json.Encoder
}

// New returns a session that has exchanged nothing yet. It must be closed.
func New(in io.Reader, out io.Writer) *Session {
	s := &Session{in: json.NewDecoder(in), out: json.NewEncoder(out)}
	s.over, s.end = context.WithCancel(context.Background())
	go s.watchParent(os.Getppid())
	return s
}

func (s *Session) watchParent(parent int) {
	for os.Getppid() == parent && s.over.Err() == nil {
		time.Sleep(parentPoll)
	}
	s.end()
}

type key struct{}

// From returns the session that a command runs in, or nil.
func From(ctx context.Context) *Session {
	if ctx == nil {
		return nil
	}
	s, _ := ctx.Value(key{}).(*Session)
	return s
}

// Run makes the offer, receives the request and calls command, whose context
// holds the session and ends with it.
func (s *Session) Run(ctx context.Context, offer Offer, command func(context.Context) error) (err error) {
	if s.folder, err = os.MkdirTemp("", "dcl-call"); err != nil {
		return fmt.Errorf("cannot make a scratch folder: %w; set TMPDIR to a writable folder", err)
	}
	s.send("hello", map[string]any{"version": version, "folder": s.folder, "offer": offer})
	var request struct {
		Args     []string
		Problems map[string]*Document
		Suite    *Document
		Points   *Frame
		Serves   bool
	}
	if err := s.receive(&request); err != nil {
		return err
	}
	s.Args, s.problems, s.suite, s.points = request.Args, request.Problems, request.Suite, request.Points
	if request.Serves {
		// The connection outlasts an interrupt, so that calls end as cancelled and not as failed.
		connected, disconnect := context.WithCancel(context.Background())
		defer disconnect()
		stay := context.AfterFunc(s.over, disconnect)
		if s.Components, err = host.Attach(connected, s.listen); err != nil {
			return err
		}
		stay()
	}
	s.began = true
	go func() {
		_ = s.in.Decode(new(any)) // Whatever comes, it is the end.
		s.end()
	}()
	ctx, cancel := context.WithCancel(context.WithValue(ctx, key{}, s))
	defer cancel()
	defer context.AfterFunc(s.over, cancel)()
	return command(ctx)
}

func (s *Session) listen(dir, token string) (network, address string, err error) {
	s.send("listen", map[string]string{"folder": dir, "token": token})
	var reply struct{ Network, Address string }
	if err := s.receive(&reply); err != nil {
		return "", "", err
	}
	return reply.Network, reply.Address, nil
}

func (s *Session) receive(message any) error {
	read := make(chan error, 1)
	go func() { read <- s.in.Decode(message) }()
	select {
	case <-s.over.Done():
		return context.Canceled
	case err := <-read:
		if err != nil {
			return fmt.Errorf("cannot read the calling program's message: %w", err)
		}
		return nil
	}
}

func (s *Session) send(kind string, content any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.out.Encode(map[string]any{kind: content}) != nil {
		s.end()
	}
}

// Write sends what a command writes to standard error. A warning is one write, however many lines it has.
func (s *Session) Write(b []byte) (int, error) {
	s.send("log", string(b))
	return len(b), nil
}

// Close reports how the command ended. It waits until the caller has read what
// it wants from the scratch folder, and removes that.
func (s *Session) Close(code int, message string) {
	s.send("done", map[string]any{"code": code, "message": message, "output": s.Output.String(), "words": s.Words.String()})
	if s.began {
		<-s.over.Done()
	}
	s.end()
	_ = os.RemoveAll(s.folder)
}
