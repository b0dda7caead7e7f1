//go:build !unix

package host

import "os/exec"

// startGroup starts cmd. There are no process groups here, so a plugin's watch
// on its standard input is all that ends it when the host is killed.
func startGroup(cmd *exec.Cmd, _ bool) (release func(), err error) {
	return func() {}, cmd.Start()
}
