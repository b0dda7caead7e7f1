//go:build unix

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// A workshop is an empty folder outside the checkout, with dcl-host on the path and no network.
type workshop struct {
	*testing.T
	dir string
	env []string
}

func newWorkshop(t *testing.T) *workshop {
	t.Parallel()
	return &workshop{T: t, dir: t.TempDir(), env: append(os.Environ(),
		"GOPROXY=off", "PIP_NO_INDEX=1", "MAKEFLAGS=", "DCL_PLUGIN_PATH=", "GORACE=atexit_sleep_ms=0", "OMP_NUM_THREADS=1")}
}

// python returns the interpreter of the tests' environment.
func (w *workshop) python() string {
	if testing.Short() {
		w.Skip("it runs a Python plugin")
	}
	path := os.Getenv("DCL_TEST_PYTHON")
	if path == "" && os.Getenv("DCL_TEST_STRICT") == "1" {
		w.Fatal("DCL_TEST_PYTHON must be set")
	} else if path == "" {
		w.Skip("DCL_TEST_PYTHON is not set; make test-all sets it")
	}
	return path
}

// sharePython makes every Makefile use the tests' environment, and not set up its own.
func (w *workshop) sharePython() {
	w.env = append(w.env, "MAKEFLAGS=PYTHON="+strings.ReplaceAll(w.python(), " ", `\ `))
}

func (w *workshop) command(script string) *exec.Cmd {
	cmd := exec.CommandContext(context.WithoutCancel(w.Context()), "sh", "-ec", script)
	cmd.Dir, cmd.Env = w.dir, w.env
	return cmd
}

// run requires a shell script to exit with the code, and returns all its output.
func (w *workshop) run(code int, script string, wanted ...string) string {
	w.Helper()
	cmd := w.command(script)
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != code {
		w.Fatalf("%s: %v, want exit %d\n%s", script, err, code, out)
	}
	for _, want := range wanted {
		if !strings.Contains(string(out), want) {
			w.Errorf("%s: no %q in\n%s", script, want, out)
		}
	}
	return string(out)
}

// conforms requires a plugin's component to fail no check, and to pass more than that of its description.
func (w *workshop) conforms(plugin, component string) {
	w.Helper()
	out := w.run(0, "dcl-host plugins check '"+plugin+"'")
	if !regexp.MustCompile(component + `: ([2-9]|\d\d+) passed, 0 failed`).MatchString(out) {
		w.Errorf("%s does not conform:\n%s", component, out)
	}
}

func (w *workshop) write(name, content string) {
	if err := os.WriteFile(filepath.Join(w.dir, name), []byte(content), 0o644); err != nil {
		w.Fatal(err)
	}
}

type pluginResult struct {
	Stop     string
	Solution *struct {
		Objective float64
		Verdict   string
		X         map[string]any
	}
	Iterations []json.RawMessage
}

func (w *workshop) result(name string) (result pluginResult) {
	w.Helper()
	text, err := os.ReadFile(filepath.Join(w.dir, name))
	if err == nil {
		err = json.Unmarshal(text, &result)
	}
	if err != nil {
		w.Fatalf("%v:\n%s", err, text)
	}
	return result
}

func TestScaffoldsWork(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds six plugins")
	}
	for _, language := range []string{"go", "python"} {
		for _, kind := range []string{"learner", "region", "solver"} {
			t.Run(language+" "+kind, func(t *testing.T) {
				w := newWorkshop(t)
				if language == "python" && kind == "region" { // One sets up its own environment, as a user's does.
					w.env = append(w.env, "PIP_FIND_LINKS=file://"+strings.ReplaceAll(filepath.Join(w.python(), "../../wheels"), " ", "%20"))
				} else if language == "python" {
					w.sharePython()
				}
				w.run(0, fmt.Sprintf("dcl-host plugins new %s mine --lang %s --dir 'my plugin'", kind, language), "make -C 'my plugin'")
				w.run(0, "make -C 'my plugin'; make -C 'my plugin' test")
				w.conforms("my plugin/dcl-plugin-mine", kind+" mine")
				w.run(0, "dcl-host --learner poly --starts 1 --max-iter 5 --json --plugin-dir 'my plugin' --"+kind+" mine > result.json; grep '\"mine\"' result.json")
				if result := w.result("result.json"); result.Solution.Verdict != "supported" || len(result.Iterations) == 0 {
					t.Errorf("got %+v", result)
				}
			})
		}
	}
}

// TestTutorial runs each sh block of the page, and saves each python block
// under the last path that the text before it names.
func TestTutorial(t *testing.T) {
	w := newWorkshop(t)
	w.sharePython()
	page, err := os.ReadFile("../../docs/plugins.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)(?:`([^`\\s]+)`:\n\n)?```(sh|python)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) < 7 {
		t.Fatalf("found only %d blocks", len(blocks))
	}
	for _, block := range blocks {
		if block[2] == "python" {
			w.write(block[1], block[3])
		} else {
			w.run(0, block[3])
		}
	}
}

func TestExamplePluginsAreFoundAndUsed(t *testing.T) {
	w := newWorkshop(t)
	w.sharePython()
	examples, _ := filepath.Abs("../../examples/plugins")
	w.run(0, fmt.Sprintf("make -C '%s' OUT='%s'; go -C '%[1]s/rbf' test .", examples, w.dir))
	w.run(0, "dcl-host plugins check dcl-plugin-sklearn", "learner sklearn: 17 passed", "learner sklearn-ridge: 17 passed", "learner lightgbm: 17 passed")
	w.run(0, "DCL_PLUGIN_PATH=$PWD dcl-host --learner rbf --starts 1 --max-iter 5 --json", `"rbf"`)
	w.run(0, "dcl-host --plugin-dir . --learner sklearn-ridge --region mahalanobis --solver scip --starts 1 --max-iter 5 --json", `"scip"`)
}

func TestPluginsCommand(t *testing.T) {
	w := newWorkshop(t)
	w.run(0, "dcl-host plugins", "KIND", "learner  cart ", "stock", "region.p=")
	var entries []struct{ Kind, Name, Origin string }
	if err := json.Unmarshal([]byte(w.run(0, "dcl-host plugins --json")), &entries); err != nil || len(entries) < 17 || entries[0].Origin != "stock" {
		t.Errorf("got %v, %v", entries, err)
	}
	w.run(2, "dcl-host plugins new lerner mine", `did you mean "learner"?`)
	w.run(2, "dcl-host plugins new learner ../Mine", "lower-case letters")
	w.run(2, "dcl-host plugins new learner cart", "name of a stock learner")
	w.run(2, "dcl-host plugins new learner mine --lang rust", "choose from go, python")
	w.run(2, "dcl-host plugins check nothing", "nothing is not a file")
	w.run(2, "mkdir mine; echo precious > mine/main.go; dcl-host plugins new learner mine", "main.go exists, and nothing was written")
	if left := w.run(0, "ls -A mine; cat mine/main.go"); left != "main.go\nprecious\n" {
		t.Errorf("the folder now has %q", left)
	}
}

// faultySolver keeps the scaffold's solver for three calls, and then does as the fault says.
const faultySolver = `
import os, time
import dcl_sdk as dcl
from plugin import Solver

class Faulty(Solver):
    calls = 0
    def solve(self, request):
        solution = super().solve(request)
        self.calls += 1
        if self.calls > 3:
            print("about to fail")
            %s
        return solution

dcl.serve(Faulty())
`

const faultyRun = "dcl-host --plugin-dir bad --solver bad --preset paper --learner cart --step-tol 0 --model-tol 0 --max-iter 20 --json --out run > result.json"

func (w *workshop) installFaulty(fault string) {
	w.run(0, "dcl-host plugins new solver bad --lang python")
	w.write("bad/faulty.py", fmt.Sprintf(faultySolver, fault))
	w.run(0, fmt.Sprintf("'%s' -m dcl_sdk bad/faulty.py bad/dcl-plugin-bad", w.python()))
}

func TestFaultKeepsTheIterationsSoFar(t *testing.T) {
	for fault, want := range map[string]string{"os._exit(9)": "it died (exit status 9)", "solution.x += 100": "outside"} {
		t.Run(want, func(t *testing.T) {
			w := newWorkshop(t)
			w.installFaulty(fault)
			out := w.run(1, faultyRun, "solver bad of plugin ", "failed in Solve", want, "| about to fail")
			if result := w.result("result.json"); len(result.Iterations) == 0 || strings.Count(out, "failed in") != 1 {
				t.Errorf("%d iterations are kept after:\n%s", len(result.Iterations), out)
			}
			w.run(0, "ls run/*.json")
		})
	}
}

func TestCheckReportsFailures(t *testing.T) {
	w := newWorkshop(t)
	w.installFaulty("raise ValueError('worn out')")
	w.run(1, "dcl-host plugins check bad/dcl-plugin-bad", "ok    hull", "FAIL  tree: ", "ValueError: worn out", "failed 34 of its checks")
}

func TestInterruptGivesTheBestAnswerSoFar(t *testing.T) {
	w := newWorkshop(t)
	w.installFaulty(`print(os.getpid(), file=open("hung.tmp", "w"), flush=True); os.rename("hung.tmp", "hung"); time.sleep(3600)`)
	cmd := w.command("exec " + faultyRun)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	defer cmd.Process.Kill() //nolint:errcheck // It has ended by then, unless the test failed.
	pid := 0
	for deadline := time.Now().Add(2 * time.Minute); pid == 0; time.Sleep(10 * time.Millisecond) {
		text, _ := os.ReadFile(filepath.Join(w.dir, "hung"))
		if _, _ = fmt.Sscan(string(text), &pid); time.Now().After(deadline) {
			t.Fatal("the plugin never got to its fourth call")
		}
	}
	_, _ = cmd.Process.Signal(os.Interrupt), cmd.Wait()
	if result := w.result("result.json"); result.Solution == nil || len(result.Iterations) == 0 || result.Stop != "interrupted" {
		t.Errorf("got %+v", result)
	}
	if syscall.Kill(pid, 0) == nil {
		t.Error("the plugin is still running")
	}
}
