package quiet

import (
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
)

// polls is how often a lingering reader looks before it sleeps: for about a millisecond.
const polls = 1000

// lastWritten is the connection that owes this process a message. While its reader
// lingers, the runtime seldom looks at the others.
var lastWritten atomic.Pointer[conn]

// linger looks for a message without sleeping, if this process is kept to one thread
// of several cores. It then takes turns with its peer, and waking a core costs as much
// as a small call. Between looks, any other goroutine or process may have the core.
func (c *conn) linger(b []byte) (n int) {
	if runtime.NumCPU() == 1 || runtime.GOMAXPROCS(0) > 1 {
		return 0
	}
	errno := syscall.EAGAIN
	look := func(fd uintptr) bool {
		n, errno = c.transfer(syscall.SYS_READ, fd, b)
		return true
	}
	for i := 0; i < polls && lastWritten.Load() == c && c.crowd.allows(time.Now()); i++ {
		runtime.Gosched()
		if c.raw.Read(look) != nil || errno != syscall.EAGAIN {
			break
		}
		left := time.Now()
		_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
		c.crowd.note(left, time.Since(left))
	}
	return n
}

// A crowd stops lingering on a busy machine. There a process that offers its core
// loses it for a whole time slice, while one that sleeps gets it back at once.
type crowd struct {
	repaid atomic.Int64 // when the losses so far are made up for, in nanoseconds since the epoch
}

const (
	slice  = 500 * time.Microsecond // less than any time slice
	repay  = 50                     // so lingering loses a fiftieth of the time at most
	credit = repay * 4 * time.Millisecond
)

var epoch = time.Now()

func (c *crowd) allows(now time.Time) bool {
	return time.Duration(c.repaid.Load()) <= now.Sub(epoch)+credit
}

// note records how long the core was away.
func (c *crowd) note(left time.Time, away time.Duration) {
	if away > slice {
		c.repaid.Store(max(c.repaid.Load(), int64(left.Sub(epoch))) + int64(repay*away))
	}
}
