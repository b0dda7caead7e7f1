package display_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
)

// A screen keeps what a terminal would show: a carriage return goes back to the start of the line.
type screen struct {
	mu     sync.Mutex
	lines  [][]byte
	column int
}

func (s *screen) Write(b []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range b {
		if s.lines == nil {
			s.lines = [][]byte{nil}
		}
		switch last := &s.lines[len(s.lines)-1]; c {
		case '\n':
			s.lines, s.column = append(s.lines, nil), 0
		case '\r':
			s.column = 0
		default:
			*last = slices.Replace(*last, s.column, min(s.column+1, len(*last)), c)
			s.column++
		}
	}
	return len(b), nil
}

// after lets some of the test's false time pass, and checks what is shown then.
func (s *screen) after(t *testing.T, d time.Duration, want ...string) {
	t.Helper()
	time.Sleep(d)
	synctest.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	var shown []string
	for _, line := range s.lines {
		shown = append(shown, strings.TrimRight(string(line), " "))
	}
	if !slices.Equal(shown, want) {
		t.Fatalf("the screen shows %q, want %q", shown, want)
	}
}

func TestATerminalGetsOneLineThatLeavesNoTrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := new(screen)
		status := display.NewStatus(s, &display.Terminal{Writer: s, Width: func() int { return 30 }}, "reading the table")
		defer status.Stop()
		s.after(t, 1900*time.Millisecond)
		s.after(t, 200*time.Millisecond, "2 s: reading the table")
		status.Set("searching")
		s.after(t, time.Second, "3 s: searching")
		fmt.Fprint(status, "warn")
		s.after(t, time.Second, "warn")
		fmt.Fprintln(status, "ing")
		status.Set("doing more than a line can hold")
		s.after(t, time.Second, "warning", "5 s: doing more than a line c")
		status.Stop()
		s.after(t, time.Minute, "warning", "")
	})
}

func TestALogGetsFewerAndFewerLines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := new(screen)
		status := display.NewStatus(s, nil, "a")
		defer status.Stop()
		s.after(t, 2900*time.Millisecond)
		s.after(t, 2200*time.Millisecond, "3 s: a", "")
		status.Set("b")
		fmt.Fprintln(status, "a sign of life")
		s.after(t, 220*time.Second, "3 s: a", "a sign of life", "11 s: b", "23 s: b", "47 s: b", "95 s: b", "155 s: b", "215 s: b", "")
	})
}
