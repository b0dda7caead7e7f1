//go:build !unix

package sdk

import "os"

// divertStdout sends what Go code prints to standard error, and returns the
// real standard output.
func divertStdout() *os.File {
	stdout := os.Stdout
	os.Stdout = os.Stderr
	return stdout
}
