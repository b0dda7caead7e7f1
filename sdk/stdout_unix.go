//go:build unix

package sdk

import (
	"os"

	"golang.org/x/sys/unix"
)

// divertStdout sends descriptor 1 to standard error, so that not even a C
// library can print into the handshake, and returns the real standard output.
func divertStdout() *os.File {
	fd, err := unix.FcntlInt(uintptr(unix.Stdout), unix.F_DUPFD_CLOEXEC, 3)
	exitOn(err)
	exitOn(unix.Dup2(unix.Stderr, unix.Stdout))
	// The file of descriptor 1 would close it if it were collected.
	firstStdout, os.Stdout = os.Stdout, os.Stderr
	return os.NewFile(uintptr(fd), "stdout")
}

var firstStdout *os.File //nolint:unused // It only keeps the file alive.
