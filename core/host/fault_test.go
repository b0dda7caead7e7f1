//go:build unix

package host_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// expectFaults requires one short message for each act, and a learner that works afterwards.
func expectFaults(t *testing.T, learner sdk.Learner, causes map[string][]string) {
	for act, cause := range causes {
		t.Run(act, func(t *testing.T) {
			_, err := learner.Fit(t.Context(), acting(act, ""))
			wantMessage(t, err, append(cause, "learner actor of plugin /", "dcl-plugin-actor failed in Fit: ", "its standard error ends:\n")...)
			if errors.Is(err, fault.ErrInput) || err != nil && (len(err.Error()) > 4000 || strings.Contains(err.Error(), "\x1b")) {
				t.Errorf("the message is not fit to show as a plugin's fault: %q", err)
			}
			must(learner.Fit(t.Context(), acting("chatter", "")))(t)
		})
	}
}

func TestFaultyLearner(t *testing.T) {
	t.Parallel()
	_, learner := newActor(t, host.Config{})
	expectFaults(t, learner, map[string][]string{
		"fail":     {`no \u001b[2Jlicence`, "about to fail"},
		"panic":    {"panic: runtime error: index out of range", "main_test.go:"},
		"exit":     {"it died (exit status 7)", "about to exit"},
		"crash":    {"it died (exit status 2)", "| panic: in a goroutine"},
		"flood":    {"it flooded its output", "| noise noise"},
		"nan":      {"bad reply", "holds NaN", "about to nan"},
		"misshape": {"is 1×5, but needs 2 columns"},
		"cycle":    {"makes a cycle"},
		"oversize": {"the limit on model size is 20000000"},
	})
}

func TestHugeReplyIsRefusedUnread(t *testing.T) {
	before := *host.LargestReply
	t.Cleanup(func() { *host.LargestReply = before })
	*host.LargestReply = 4 << 20
	_, learner := newActor(t, host.Config{})
	expectFaults(t, learner, map[string][]string{"overflow": {"its reply is larger than the limit of 4 MiB"}})
}

func TestFaultyPythonLearner(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	install(t, dir, "actor", servingPython(t))
	expectFaults(t, must(newHost(t, host.Config{Dirs: []string{dir}}).Learner(t.Context(), "actor"))(t), map[string][]string{
		"fail":   {"Fit: ValueError: no licence", "actor.py\", line"},
		"exit":   {"SystemExit: 7"},
		"crash":  {"it died (signal: segmentation fault", "| Fatal Python error", "in fit"},
		"forget": {"fit must return a list"},
		"nan":    {"holds NaN", "about to nan"},
	})
}

func TestHungCallIsStopped(t *testing.T) {
	t.Parallel()
	_, learner := newActor(t, host.Config{CallTimeout: time.Second})
	expectFaults(t, learner, map[string][]string{"hang": {"it gave no reply within 1s", "about to hang"}})
}

func TestFaultyRegionAndSolver(t *testing.T) {
	t.Parallel()
	h, _ := newActor(t, host.Config{})
	region, solver := must(h.Region(t.Context(), "actor"))(t), must(h.Solver(t.Context(), "actor"))(t)
	_, err := region.Build(t.Context(), sdk.RegionRequest{X: sdk.NewMatrix(2, 2), Y: sdk.NewMatrix(2, 1)})
	wantMessage(t, err, "region actor of plugin", "failed in Build", "has 9 coordinates, but needs 2")
	_, err = region.(sdk.Weigher).Weigh(t.Context(), sdk.WeighRequest{Distances: []float64{0}})
	wantMessage(t, err, "failed in Weigh", "NaN")
	_, err = solver.Solve(t.Context(), sdk.SolveRequest{Program: &sdk.Program{Columns: make([]sdk.Variable, 2)}})
	wantMessage(t, err, "solver actor of plugin", "failed in Solve", "the point has 1 values, but needs 2", "| solving")

	cause := errors.New("its point is infeasible")
	err = solver.(interface{ Blame(string, error) error }).Blame("Solve", cause)
	wantMessage(t, err, "solver actor of plugin", "failed in Solve: its point is infeasible", "| solving")
	if !errors.Is(err, cause) {
		t.Error("Blame loses its cause")
	}
}

func TestSolverGetsItsTimeLimitOnTop(t *testing.T) {
	t.Parallel()
	h, _ := newActor(t, host.Config{CallTimeout: time.Millisecond})
	must(must(h.Solver(t.Context(), "actor"))(t).Solve(t.Context(), sdk.SolveRequest{
		Program: &sdk.Program{Columns: make([]sdk.Variable, 1)}, TimeLimit: 4 * time.Second, Options: sdk.Options{"act": "use its time"},
	}))(t)
}

func TestSolverHearsHowMuchEffortIsWanted(t *testing.T) {
	t.Parallel()
	h, _ := newActor(t, host.Config{})
	req := sdk.SolveRequest{Program: &sdk.Program{Columns: make([]sdk.Variable, 1)}, Gap: 0.25, Nearby: true}
	if got := must(must(h.Solver(t.Context(), "actor"))(t).Solve(t.Context(), req))(t); got.Message != "0.25 true" {
		t.Errorf("the solver heard %q, want the gap 0.25 and a nearby start", got.Message)
	}
}

func TestFaultyStart(t *testing.T) {
	t.Parallel()
	for script, want := range map[string][]string{
		"echo 'No module named numpy' >&2; exit 3":    {"it died (exit status 3)", "| No module named numpy"},
		"echo 'usage: something else'":                {"it died (exit status 0)", "| usage: something else"},
		"echo '1|2|unix|/nowhere|grpc'; sleep 3600":   {"it speaks version 2 of the plugin protocol, and this host version 1"},
		"echo '1|1|unix|/nowhere|netrpc'; sleep 3600": {`unsupported plugin protocol "netrpc"`},
		`echo "1|1|unix|$0.sock|grpc"; sleep 3600`:    {"its connection failed"},
		"echo '1|1|tcp|127.0.0.2:1|grpc'; sleep 3600": {"must use a Unix socket, 127.0.0.1 or [::1]"},
		"echo loading; sleep 3600":                    {"it did not answer within", "| loading"},
		"exec yes flooding $(seq 500)":                {"it flooded its output", "| flooding"},
		serving("Bad-Name"):                           {`"Bad-Name" cannot name a learner`},
	} {
		t.Run(want[0], func(t *testing.T) {
			t.Parallel()
			config := host.Config{Dirs: []string{t.TempDir()}}
			if strings.HasPrefix(script, "echo loading") {
				config.StartTimeout = time.Second
			}
			path := install(t, config.Dirs[0], "broken", script)
			h := host.New(config)
			defer h.Close()
			_, err := h.Learner(t.Context(), "broken")
			wantMessage(t, err, append(want, "plugin "+path+" failed to start: ")...)
		})
	}
}

func TestFileThatCannotRun(t *testing.T) {
	dir := t.TempDir()
	path := func(name string) string { return filepath.Join(dir, "dcl-plugin-"+name) }
	if err := errors.Join(os.WriteFile(path("plain"), nil, 0o644), os.WriteFile(path("text"), []byte("words"), 0o755), os.Symlink("gone", path("link"))); err != nil {
		t.Fatal(err)
	}
	h := newHost(t, host.Config{Dirs: []string{dir}})
	for name, want := range map[string]string{"plain": "chmod +x", "text": "not a program for this machine", "link": "does not exist"} {
		_, err := h.Learner(t.Context(), name)
		wantMessage(t, err, path(name), want)
	}
}

func TestCrashFailsOnlyTheCallAtFault(t *testing.T) {
	t.Parallel()
	_, learner := newActor(t, host.Config{})
	file, bystander := filepath.Join(t.TempDir(), "waiting"), make(chan error)
	go func() {
		_, err := learner.Fit(t.Context(), acting("wait", file))
		bystander <- err
	}()
	awaitFile(t, file)
	_, err := learner.Fit(t.Context(), acting("exit", ""))
	wantMessage(t, err, "it died (exit status 7)")
	if err := <-bystander; err != nil {
		t.Error(err)
	}
}

func TestCancellationReachesThePlugin(t *testing.T) {
	t.Parallel()
	inBothLanguages(t, func(t *testing.T, dir string) {
		learner := must(newHost(t, host.Config{Dirs: []string{dir}}).Learner(t.Context(), "actor"))(t)
		before := must(learner.Fit(t.Context(), acting("", "")))(t)
		ctx, cancel := context.WithCancel(t.Context())
		file, done := filepath.Join(dir, "waiting"), make(chan error)
		go func() {
			_, err := learner.Fit(ctx, acting("wait", file))
			done <- err
		}()
		awaitFile(t, file)
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		awaitFile(t, file+".cancelled")
		if after := must(learner.Fit(t.Context(), acting("", "")))(t); after[0].Noise != before[0].Noise {
			t.Error("the process was replaced")
		}
	})
}

// inBothLanguages runs a test on a folder that holds the plugin "actor".
func inBothLanguages(t *testing.T, test func(t *testing.T, dir string)) {
	for language, script := range map[string]func(*testing.T) string{"go": func(*testing.T) string { return serving("actor") }, "python": servingPython} {
		t.Run(language, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			install(t, dir, "actor", script(t))
			test(t, dir)
		})
	}
}
