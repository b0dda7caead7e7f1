//go:build unix

package testproblem

import "syscall"

// CPUSeconds returns the processor time that some work takes, which other programs on the machine hardly change.
func CPUSeconds(work func()) float64 {
	used := func() float64 {
		var usage syscall.Rusage
		Must(0, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
	}
	before := used()
	work()
	return used() - before
}
