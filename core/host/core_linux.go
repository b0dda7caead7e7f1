package host

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// onCore calls start on a thread that is kept to the nth of this process's cores,
// so that its children are too. Where that cannot be done, it just calls start.
func onCore(n int, start func()) {
	if n > 0 {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		var all, one unix.CPUSet
		if unix.SchedGetaffinity(0, &all) == nil && n <= all.Count() {
			for cpu := 0; n > 0; cpu++ {
				if all.IsSet(cpu) {
					n--
					one.Zero()
					one.Set(cpu)
				}
			}
			_ = unix.SchedSetaffinity(0, &one)
			defer unix.SchedSetaffinity(0, &all) //nolint:errcheck // The thread had these cores a moment ago.
		}
	}
	start()
}
