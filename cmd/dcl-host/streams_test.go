//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/dcl-project/dcl/core"
)

const quickRun = "--example ellipse:rows=40 --learner cart --auditor poly --starts 1 --max-iter 2"

func TestControlCharactersAreShownAsText(t *testing.T) {
	const controls, shown = "\x1b[2J\u009b\u202e", `\u001b[2J\u009b\u202e`
	w := newWorkshop(t)
	var table strings.Builder
	table.WriteString("a,kind,y\n")
	for i := range 30 {
		fmt.Fprintf(&table, "%d,%s,%d\n", i, []string{"p" + controls, "q" + controls}[i%2], 2*i+i%3)
	}
	for name, contents := range map[string]string{
		"t.csv":  table.String(),
		"p.yaml": `{name: "` + shown + `", data: t.csv, variables: [a, {name: kind, type: categorical}], learned: [y], minimize: a, constraints: [y >= 20]}`,
	} {
		if err := os.WriteFile(filepath.Join(w.dir, name), []byte(contents), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	w.env = append(w.env, "ODD="+controls)
	const solve = "dcl-host p.yaml --learner poly --max-degree 1 --confidence 0 --starts 1 --max-iter 1 --verbose"
	for _, script := range []string{
		solve + ` --out "run$ODD"`, `dcl-host report "run$ODD"`, `! dcl-host "$ODD.yaml"`, `! dcl-host "--$ODD"`,
		`dcl-host predict "run$ODD" t.csv --json`,
		`printf '#!/bin/sh\necho "$ODD"' > dcl-plugin-odd; chmod +x dcl-plugin-odd; ! DCL_PLUGIN_LOG=1 dcl-host plugins check ./dcl-plugin-odd`,
	} {
		if out := w.run(0, script, shown); strings.ContainsAny(out, "\x1b\u009b\u202e") {
			t.Errorf("%s printed %q", script, out)
		}
	}
	w.run(0, `dcl-host predict "run$ODD" t.csv`, ",p"+controls+",")
	var result struct {
		Solution struct{ X struct{ Kind string } }
	}
	if err := json.Unmarshal([]byte(w.run(0, solve+" --json 2>/dev/null")), &result); err != nil || !strings.HasSuffix(result.Solution.X.Kind, controls) {
		t.Errorf("the JSON holds %+v: %v", result, err)
	}
}

// closedPipe returns the writing end of a pipe that nobody reads.
func closedPipe(t *testing.T) *os.File {
	t.Helper()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	_ = reader.Close()
	t.Cleanup(func() { _ = writer.Close() })
	return writer
}

func TestAFailedWriteIsAFaultAndTheRunIsSaved(t *testing.T) {
	w := newWorkshop(t)
	w.run(0, `echo '{problems: ["ellipse:rows=40"], learners: [cart], seeds: 1, options: {max-iter: 1, starts: 1, auditor: poly}}' > suite.yaml`)
	for _, args := range []string{
		"--help", "help bench", "--version", "completion bash", "__complete --preset ''", "plugins", "bench suite.yaml --out suite",
		quickRun + " --out run", "report run",
	} {
		cmd := w.command("exec dcl-host " + args)
		var complaint strings.Builder
		cmd.Stdout, cmd.Stderr = closedPipe(t), &complaint
		if err := cmd.Run(); cmd.ProcessState.ExitCode() != exitFault || !strings.Contains(complaint.String(), "broken pipe") {
			t.Errorf("%s: %v: %s", args, err, &complaint)
		}
	}
	cmd := w.command("exec dcl-host " + quickRun + " --confidence 0 --verbose --out other")
	cmd.Stderr = closedPipe(t)
	if err := cmd.Run(); err != nil {
		t.Errorf("with standard error closed: %v", err)
	}
	for _, dir := range []string{"run", "other"} {
		if _, err := core.Open(filepath.Join(w.dir, dir)); err != nil {
			t.Error(err)
		}
	}
}

func TestAHangUpSavesTheRun(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// No rule ends this run.
	cmd := exec.CommandContext(t.Context(), "dcl-host", strings.Fields(
		"--example ellipse:rows=40 --learner cart --preset paper --step-tol 0 --max-iter 100000 --out "+dir)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	progress, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err == nil {
		_, err = io.ReadFull(progress, make([]byte, 1))
	}
	if err != nil {
		t.Fatal(err)
	}
	_ = progress.Close()
	for range 2 {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGHUP)
	}
	ended := cmd.Wait()
	if run, err := core.Open(dir); err != nil || run.Stop != core.StopInterrupted {
		t.Errorf("it ended with %v, and no interrupted run was saved: %v", ended, err)
	}
}
