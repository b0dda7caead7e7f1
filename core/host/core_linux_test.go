package host_test

import (
	"os"
	"runtime"
	"strconv"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/dcl-project/dcl/core/host"
)

func coresOf(t *testing.T, thread int) (cores unix.CPUSet) {
	t.Helper()
	if err := unix.SchedGetaffinity(thread, &cores); err != nil {
		t.Error(err)
	}
	return cores
}

func TestPluginsKeepToTheirCore(t *testing.T) {
	all, last := coresOf(t, 0), runtime.NumCPU()
	got := map[int]unix.CPUSet{}
	for _, core := range []int{0, 1, last, last + 1} {
		_, learner := newActor(t, host.Config{Core: core})
		got[core] = coresOf(t, int(must(learner.Fit(t.Context(), acting("", "")))(t)[0].Noise))
	}
	first, final := got[1], got[last]
	if got[0] != all || got[last+1] != all || first.Count() != 1 || final.Count() != 1 || (first == final) != (last == 1) {
		t.Errorf("of %x, the plugins got %x", all, got)
	}
	for _, task := range must(os.ReadDir("/proc/self/task"))(t) {
		if cores := coresOf(t, must(strconv.Atoi(task.Name()))(t)); cores != all {
			t.Errorf("a thread of the host was left with %x of %x", cores, all)
		}
	}
}
