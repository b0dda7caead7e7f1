package display

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"
)

const (
	// A terminal gets its line once a run has taken terminalDelay. The line is redrawn at each tick.
	terminalDelay, tick = 2 * time.Second, 250 * time.Millisecond
	// A log gets a line after firstSilence with no other. The silence then doubles, up to longestSilence.
	firstSilence, longestSilence = 3 * time.Second, time.Minute
)

// A Terminal is a screen on which a line can be drawn again.
type Terminal struct {
	io.Writer
	Width func() int
}

// A Status shows how far a long run is, and nothing of a quick one. All else that is meant for
// the same stream must be written through it, so that it can take its line out of the way.
type Status struct {
	log      io.Writer
	terminal *Terminal
	stop     chan struct{}

	mu    sync.Mutex
	doing string
	// drawn is the length of the line on the terminal.
	drawn int
	// midLine reports that another writer has not ended its line.
	midLine, stopped bool
	began, written   time.Time
	silence          time.Duration
}

// NewStatus starts the clock. The terminal is the one that log writes to, or nil.
func NewStatus(log io.Writer, terminal *Terminal, doing string) *Status {
	now := time.Now()
	s := &Status{log: log, terminal: terminal, stop: make(chan struct{}), doing: doing, began: now, written: now, silence: firstSilence}
	go func() {
		for ticks := time.Tick(tick); ; {
			select {
			case <-ticks:
				s.show()
			case <-s.stop:
				return
			}
		}
	}()
	return s
}

// Set changes what the run is said to be doing.
func (s *Status) Set(doing string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.doing = doing
}

// Write passes text on to the log.
func (s *Status) Write(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(b) > 0 {
		s.erase()
		s.written, s.midLine = time.Now(), b[len(b)-1] != '\n'
	}
	return s.log.Write(b)
}

// Stop erases the line for good. It may be called again.
func (s *Status) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.erase(); !s.stopped {
		s.stopped = true
		close(s.stop)
	}
}

func (s *Status) show() {
	s.mu.Lock()
	defer s.mu.Unlock()
	elapsed := time.Since(s.began)
	line := fmt.Sprintf("%d s: %s", elapsed/time.Second, s.doing)
	switch {
	case s.stopped || s.midLine:
	case s.terminal == nil && time.Since(s.written) >= s.silence:
		fmt.Fprintln(s.log, line)
		s.written, s.silence = time.Now(), min(2*s.silence, longestSilence)
	case s.terminal != nil && elapsed >= terminalDelay:
		// A line that wraps cannot be drawn again.
		room := max(s.terminal.Width()-1, 0)
		line = line[:min(len(line), room)]
		fmt.Fprintf(s.terminal, "\r%-*s", min(s.drawn, room), line)
		s.drawn = len(line)
	}
}

// erase uses no escape code, so that every terminal understands it.
func (s *Status) erase() {
	if s.drawn > 0 {
		fmt.Fprint(s.terminal, "\r"+strings.Repeat(" ", s.drawn)+"\r")
		s.drawn = 0
	}
}
