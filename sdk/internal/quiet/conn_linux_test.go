package quiet

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// sockets returns the two ends of a connection.
func sockets(t *testing.T) (ends [2]*os.File) {
	t.Helper()
	fds, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	if err != nil {
		t.Fatal(err)
	}
	return [2]*os.File{os.NewFile(uintptr(fds[0]), "a"), os.NewFile(uintptr(fds[1]), "b")}
}

// open takes over a socket.
func open(t *testing.T, socket *os.File) net.Conn {
	t.Helper()
	c, err := net.FileConn(socket)
	if err = errors.Join(err, socket.Close()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = c.Close() })
	return wrap(c).(*conn)
}

func TestBytesArriveWholeAndInOrder(t *testing.T) {
	ends := sockets(t)
	a, b := open(t, ends[0]), open(t, ends[1])
	sent := make([]byte, 5<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(sent)
	go func() {
		defer a.Close() //nolint:errcheck // The reader would notice.
		for size, rest := 0, sent; len(rest) > 0; size = 3*size + 1 {
			part := rest[:min(size, len(rest))]
			if n, err := a.Write(part); n != len(part) || err != nil {
				t.Errorf("wrote %d of %d bytes: %v", n, len(part), err)
				return
			}
			rest = rest[len(part):]
		}
	}()
	if got, err := io.ReadAll(b); err != nil || !bytes.Equal(got, sent) {
		t.Errorf("read %d of %d bytes, or other ones: %v", len(got), len(sent), err)
	}
}

func TestFaultsAreThoseOfAnOrdinaryConnection(t *testing.T) {
	ends := sockets(t)
	a, b := open(t, ends[0]), open(t, ends[1])
	one := make([]byte, 1)
	_ = a.SetReadDeadline(time.Now().Add(time.Millisecond))
	if n, err := a.Read(one); n != 0 || !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a read past its deadline gave %d, %v", n, err)
	}
	_ = b.Close()
	if n, err := a.Write(one); n != 0 || !errors.Is(err, syscall.EPIPE) {
		t.Errorf("a write to a closed end gave %d, %v", n, err)
	}
	if n, err := b.Read(one); n != 0 || !errors.Is(err, net.ErrClosed) {
		t.Errorf("a read of a closed end gave %d, %v", n, err)
	}
}

// A process with one thread, which a message sets to work for ever, must still hear the next.
func TestEndlessWorkCanBeCancelled(t *testing.T) {
	one := make([]byte, 1)
	if os.Getenv("QUIET_WORKER") != "" {
		c := open(t, os.NewFile(3, "host"))
		for one[0] == 0 {
			_, _ = c.Write(one)
			if _, err := c.Read(one); err != nil {
				t.Fatal(err)
			}
		}
		var cancelled atomic.Bool
		go func() {
			for !cancelled.Load() { //nolint:revive // This is the work.
			}
		}()
		_, _ = c.Write(one)
		_, _ = c.Read(one)
		cancelled.Store(true)
		_, _ = c.Write(one)
		return
	}
	ends := sockets(t)
	worker := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	worker.Env, worker.ExtraFiles = append(os.Environ(), "QUIET_WORKER=1", "GOMAXPROCS=1"), ends[1:]
	if err := errors.Join(worker.Start(), ends[1].Close()); err != nil {
		t.Fatal(err)
	}
	c := open(t, ends[0])
	// Unwatched, the monitor sleeps for a minute.
	_ = c.SetDeadline(time.Now().Add(30 * time.Second))
	for _, message := range []byte{0, 0, 0, 1, 1} {
		if _, err := c.Read(one); err != nil {
			t.Fatal(err)
		}
		time.Sleep(watch / 3) // The worker falls asleep.
		_, _ = c.Write([]byte{message})
	}
	if _, err := c.Read(one); err != nil {
		t.Fatalf("the worker did not stop: %v", err)
	}
	if err := worker.Wait(); err != nil {
		t.Error(err)
	}
}
