package quiet

import (
	"runtime"
	"testing"
	"time"
)

func TestOnlyALoneThreadLingersAndOnlyForItsLastPeer(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for name, test := range map[string]struct {
		threads, writer int
		lost            time.Duration
		want            bool
	}{
		"taking turns":   {threads: 1, want: runtime.NumCPU() > 1},
		"two threads":    {threads: 2},
		"another peer":   {threads: 1, writer: 1},
		"a busy machine": {threads: 1, lost: time.Hour},
	} {
		runtime.GOMAXPROCS(test.threads)
		ends := sockets(t)
		conns := [2]*conn{open(t, ends[0]).(*conn), open(t, ends[1]).(*conn)}
		conns[0].crowd.note(time.Now(), test.lost)
		_, _ = conns[1].Write([]byte("reply"))
		_, _ = conns[test.writer].Write([]byte("."))
		got := make([]byte, 5)
		if n := conns[0].linger(got); (string(got[:n]) == "reply") != test.want {
			t.Errorf("%s: lingering found %q", name, got[:n])
		}
		_, _ = conns[0].Write([]byte("."))
		_ = conns[0].Close()
		if n := conns[0].linger(got); n != 0 {
			t.Errorf("%s: a closed connection gave %d bytes", name, n)
		}
	}
}

func TestLingeringEndsWithoutAMessage(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	ends := sockets(t)
	c, _ := open(t, ends[0]).(*conn), open(t, ends[1])
	_, _ = c.Write([]byte("."))
	if n := c.linger(make([]byte, 1)); n != 0 {
		t.Errorf("read %d bytes that nobody wrote", n)
	}
}

func TestACrowdBoundsTheTimeLost(t *testing.T) {
	const step, span = 10 * time.Microsecond, 10 * time.Second
	// lost returns the time spent in offers of the core, if each takes so long.
	lost := func(away time.Duration) (total time.Duration) {
		var c crowd
		start := epoch.Add(time.Hour) // An idle hour earns no more credit.
		for now := start; now.Sub(start) < span; now = now.Add(step) {
			if c.allows(now) {
				c.note(now, away)
				now, total = now.Add(away), total+away
			}
		}
		return total
	}
	if got := lost(3 * time.Millisecond); got < span/repay || got > span/repay+10*time.Millisecond {
		t.Errorf("a busy machine took %v of %v", got, span)
	}
	if got := lost(step); got != span/2 {
		t.Errorf("an idle machine was offered %v of %v, want every other step", got, span)
	}
}
