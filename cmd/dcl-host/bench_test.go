package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

const (
	quickSuite = `
problems: ["ellipse:rows=40", "peaks:rows=40,sample=clustered"]
learners: [cart]
regions: [hull, box]
baselines: [global, paper]
options: {max-iter: 2, starts: 2, auditor: poly}
seeds: 3
`
	quickRuns = 24
	// awkward must reach the file system through a batch script as it is.
	awkward = `it's 50%j $(echo no) "so"`
)

// A benchFolder is where a test runs the quick suite.
type benchFolder struct {
	*testing.T
	suite, out string
}

func newBenchFolder(t *testing.T) benchFolder {
	t.Helper()
	dir := t.TempDir()
	f := benchFolder{t, filepath.Join(dir, awkward+".yaml"), filepath.Join(dir, awkward)}
	if err := os.WriteFile(f.suite, []byte(quickSuite), 0o644); err != nil {
		t.Fatal(err)
	}
	return f
}

func (f benchFolder) command(args ...string) *exec.Cmd {
	return exec.CommandContext(f.Context(), "dcl-host", append([]string{"bench", f.suite, "--out", f.out}, args...)...)
}

// bench runs the suite and requires its output to hold some text.
func (f benchFolder) bench(want string, args ...string) {
	f.Helper()
	if out, err := f.command(args...).CombinedOutput(); err != nil || !strings.Contains(string(out), want) {
		f.Fatalf("bench %v: %v; want %q in:\n%s", args, err, want, out)
	}
}

func (f benchFolder) records() (paths []string) {
	entries, _ := os.ReadDir(filepath.Join(f.out, "records"))
	for _, entry := range entries {
		if strings.HasSuffix(entry.Name(), ".json") {
			paths = append(paths, filepath.Join(f.out, "records", entry.Name()))
		}
	}
	return paths
}

// runs returns runs.csv without its timings.
func (f benchFolder) runs() [][]string {
	f.Helper()
	text, err := os.ReadFile(filepath.Join(f.out, "runs.csv"))
	if err != nil {
		f.Fatal(err)
	}
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(lines) != quickRuns+1 {
		f.Fatalf("runs.csv has %d lines: %v", len(lines), err)
	}
	seconds, failure := slices.Index(lines[0], "seconds"), slices.Index(lines[0], "error")
	for _, line := range lines[1:] {
		if line[seconds] = ""; line[failure] != "" {
			f.Errorf("a run failed: %v", line)
		}
	}
	return lines
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline, pause := time.Now().Add(2*time.Minute), time.Millisecond; !done(); pause = min(pause*9/8, 20*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
		time.Sleep(pause)
	}
}

func TestEveryWayOfRunningASuiteGivesTheSameRuns(t *testing.T) {
	t.Setenv("GORACE", "atexit_sleep_ms=0")
	local := newBenchFolder(t)
	local.bench("Paired differences from hull", "--jobs=3")
	want := local.runs()

	for name, way := range map[string]func(benchFolder){"sharded": inShards, "killed": killedAndResumed, "slurm": onSlurm} {
		t.Run(name, func(t *testing.T) {
			f := newBenchFolder(t)
			way(f)
			if diff := cmp.Diff(want, f.runs()); diff != "" {
				t.Errorf("runs.csv differs from the local one:\n%s", diff)
			}
		})
	}
}

func inShards(f benchFolder) {
	// Two start at once in an empty folder; the last one writes the tables.
	first := f.command("--shard=1/3")
	if err := first.Start(); err != nil {
		f.Fatal(err)
	}
	f.bench("the tables are written when the last is in", "--shard=2/3")
	if err := first.Wait(); err != nil || len(f.records()) != quickRuns*2/3 {
		f.Fatalf("%d records after two shards of three: %v", len(f.records()), err)
	}
	f.bench("runs.csv", "--shard=3/3")
	f.bench("0 of 8 runs to do", "--shard=0/3")
}

// kill ends a run once it has a record, and reports whether that was in time.
func (f benchFolder) kill() bool {
	if err := os.RemoveAll(f.out); err != nil {
		f.Fatal(err)
	}
	cmd := f.command("--jobs=1")
	if err := cmd.Start(); err != nil {
		f.Fatal(err)
	}
	eventually(f.T, "a record", func() bool { return len(f.records()) > 0 })
	if err := cmd.Process.Kill(); err != nil {
		f.Fatal(err)
	}
	_ = cmd.Wait()
	return len(f.records()) < quickRuns
}

func killedAndResumed(f benchFolder) {
	eventually(f.T, "a kill before the last run", f.kill)
	stored := map[string]os.FileInfo{}
	for _, path := range f.records() {
		stored[path], _ = os.Stat(path)
	}
	f.bench("; " + strconv.Itoa(quickRuns-len(stored)) + " of 24 runs to do")
	for path, before := range stored {
		if after, err := os.Stat(path); err != nil || !os.SameFile(before, after) {
			f.Errorf("%s was made again: %v", path, err)
		}
	}
}

func TestTheExampleSuitesCanBePlanned(t *testing.T) {
	if ok, err := condition("data"); err != nil {
		t.Fatal(err)
	} else if !ok {
		t.Skip("the suites need the diet's data in DCL_DATA_DIR")
	}
	// The last of a million shards has no runs.
	for suite, want := range map[string]string{
		"regions": "11 problems × 18 arms × 6 seeds", "real": "4 problems × 4 arms × 40 seeds", "confidence": "17 problems × 10 arms × 20 seeds", "learners": "8 problems × 5 arms × 20 seeds",
		"rough": "88 problems × 1 arm × 20 seeds", "noise": "15 problems × 1 arm × 20 seeds", "suggest": "4 problems × 2 arms × 40 seeds",
	} {
		benchFolder{t, "../../examples/suites/" + suite + ".yaml", t.TempDir()}.bench(want, "--shard=999999/1000000")
	}
}
