package quiet

import (
	"net"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"
)

// watch is the longest that the monitor may sleep while goroutines run.
const watch = 10 * time.Millisecond

// A conn makes raw system calls, which the runtime does not hear of.
//
// The monitor is still needed to interrupt long work, so that a cancellation gets
// through. It never sleeps past a timer that it has seen. So a raw call is made
// only while a timer is pending, and the call that sets the timer is ordinary.
type conn struct {
	net.Conn
	raw     syscall.RawConn
	watched atomic.Bool
	crowd   crowd
}

func wrap(c net.Conn) net.Conn {
	if socket, ok := c.(*net.UnixConn); ok {
		if raw, err := socket.SyscallConn(); err == nil {
			return &conn{Conn: c, raw: raw}
		}
	}
	return c
}

// transfer makes one read or write, which does not block.
func (c *conn) transfer(call, fd uintptr, b []byte) (n int, errno syscall.Errno) {
	var done uintptr
	if c.watched.Swap(true) {
		done, _, errno = syscall.RawSyscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
	} else {
		time.AfterFunc(watch, func() { c.watched.Store(false) })
		done, _, errno = syscall.Syscall(call, fd, uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
	}
	return max(int(done), 0), errno
}

// try waits until the socket is ready, and makes one call. If that moves nothing,
// the ordinary method meets the same end or fault, and words it.
func (c *conn) try(when func(func(uintptr) bool) error, call uintptr, b []byte) (n int) {
	_ = when(func(fd uintptr) bool {
		var errno syscall.Errno
		n, errno = c.transfer(call, fd, b)
		return errno != syscall.EAGAIN
	})
	return n
}

func (c *conn) Read(b []byte) (int, error) {
	if n := c.linger(b); n > 0 {
		return n, nil
	}
	if n := c.try(c.raw.Read, syscall.SYS_READ, b); n > 0 {
		return n, nil
	}
	return c.Conn.Read(b)
}

func (c *conn) Write(b []byte) (int, error) {
	lastWritten.Store(c)
	n := c.try(c.raw.Write, syscall.SYS_WRITE, b)
	if n == len(b) {
		return n, nil
	}
	rest, err := c.Conn.Write(b[n:])
	return n + rest, err
}
