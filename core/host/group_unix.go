//go:build unix

package host

import (
	"os/exec"
	"syscall"
)

// startGroup starts cmd in a process group of its own, which Ctrl-C does not
// reach. Release kills whatever is left of the group.
//
// A watched group also holds a shell that waits on a pipe from the host, and
// kills the group when the pipe closes. That works after kill -9, on a plugin
// that is stuck in native code, and on the plugin's own children.
func startGroup(cmd *exec.Cmd, watched bool) (release func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	group := cmd.Process.Pid
	watchdog := exec.Command("/bin/sh", "-c", "read line; kill -s KILL 0")
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: group}
	if watched {
		// Without a shell, the plugin's own watch on its input has to do.
		if _, err := watchdog.StdinPipe(); err == nil {
			_ = watchdog.Start()
		}
	}
	return func() {
		_ = syscall.Kill(-group, syscall.SIGKILL)
		_ = watchdog.Wait()
	}, nil
}
