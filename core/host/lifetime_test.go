//go:build unix

package host_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core/host"
)

// beAHost starts the stock plugin, and a call that never returns in a plugin with a child.
func beAHost(dir, file string) {
	h := host.New(host.Config{Dirs: []string{dir}, Stock: []string{os.Args[0], stockArgument}})
	learner, err := h.Learner(context.Background(), "actor")
	if err == nil {
		_, err = learner.Fit(context.Background(), acting("spawn", file))
	}
	fmt.Println(err)
}

// descendants lists the living processes under a process, and the states of all.
func descendants(t *testing.T, root string) (under []string, alive map[string]bool) {
	parents, alive := map[string]string{}, map[string]bool{}
	for line := range strings.Lines(string(must(exec.Command("ps", "-A", "-o", "pid=,ppid=,stat=").Output())(t))) {
		fields := strings.Fields(line)
		parents[fields[0]], alive[fields[0]] = fields[1], !strings.HasPrefix(fields[2], "Z")
	}
	for pid, parent := range parents {
		if parent == root || parents[parent] == root {
			under = append(under, pid)
		}
	}
	return under, alive
}

func awaitDeath(t *testing.T, pids []string) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, "the end of process "+pid, func() bool {
			_, alive := descendants(t, "")
			return !alive[pid]
		})
	}
}

func TestNothingOutlivesAKilledHost(t *testing.T) {
	t.Parallel()
	inBothLanguages(t, func(t *testing.T, dir string) {
		temp := must(os.MkdirTemp("/tmp", "host"))(t) //nolint:usetesting // The path must be short enough for a socket.
		defer os.RemoveAll(temp)                      //nolint:errcheck // It is only litter.
		file := filepath.Join(dir, "pids")
		victim := exec.Command(os.Args[0], victimArgument, dir, file)
		victim.Env, victim.Stdout = append(os.Environ(), "TMPDIR="+temp), os.Stdout
		if err := victim.Start(); err != nil {
			t.Fatal(err)
		}
		awaitFile(t, file)
		pids, _ := descendants(t, fmt.Sprint(victim.Process.Pid))
		_, _ = victim.Process.Kill(), victim.Wait()
		if len(pids) < 3 {
			t.Fatalf("found the processes %v, but there are two plugins and a grandchild", pids)
		}
		awaitDeath(t, pids)
		if left := must(os.ReadDir(temp))(t); len(left) > 0 {
			t.Errorf("it left %v behind", left)
		}
	})
}

func TestCloseEndsBusyPluginsAndTheirChildren(t *testing.T) {
	t.Parallel()
	inBothLanguages(t, func(t *testing.T, dir string) {
		h := newHost(t, host.Config{Dirs: []string{dir}})
		learner := must(h.Learner(t.Context(), "actor"))(t)
		file, done := filepath.Join(dir, "pids"), make(chan error)
		go func() {
			_, err := learner.Fit(t.Context(), acting("spawn", file))
			done <- err
		}()
		pids := strings.Fields(awaitFile(t, file))
		h.Close()
		wantMessage(t, <-done, "the plugin host is closed")
		awaitDeath(t, pids)
		_, err := learner.Fit(t.Context(), acting("", ""))
		wantMessage(t, err, "the plugin host is closed")
	})
}

func TestCloseEndsAPluginThatIsStarting(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	path := install(t, dir, "slow", `echo $$ > "$0.pid"; exec sleep 3600`)
	h, done := host.New(host.Config{Dirs: []string{dir}}), make(chan error)
	go func() {
		_, err := h.Learner(t.Context(), "slow")
		done <- err
	}()
	pids := strings.Fields(awaitFile(t, path+".pid"))
	h.Close()
	wantMessage(t, <-done, "the plugin host is closed")
	awaitDeath(t, pids)
}

func TestSocketIsPrivateAndItsPathShort(t *testing.T) {
	dir := filepath.Join(t.TempDir(), strings.Repeat("long", 30))
	path := install(t, dir, "actor", `umask 0; ls -ld "$PLUGIN_UNIX_SOCKET_DIR" > "$0.log"; `+serving("actor"))
	t.Setenv("TMPDIR", dir)
	must(newHost(t, host.Config{Dirs: []string{dir}}).Learner(t.Context(), "actor"))(t)
	if listing := awaitFile(t, path+".log"); !strings.HasPrefix(listing, "drwx------") {
		t.Error(listing)
	}
}

// The token guards the loopback port that plugins use on Windows.
func TestCallsWithoutTheTokenAreRefused(t *testing.T) {
	t.Parallel()
	inBothLanguages(t, func(t *testing.T, dir string) {
		path := install(t, dir, "guarded", fmt.Sprintf("DCL_PLUGIN_TOKEN=secret exec '%s/dcl-plugin-actor'", dir))
		_, err := newHost(t, host.Config{}).Open(t.Context(), path)
		wantMessage(t, err, "the call does not come from the host")
	})
}
