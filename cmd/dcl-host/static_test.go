//go:build linux

package main

import (
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestTheStaticBuildNeedsNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds dcl-host again, with other flags")
	}
	t.Parallel()
	root := t.TempDir()
	path := filepath.Join(root, "dcl-host")
	if out, err := exec.CommandContext(t.Context(), "make", "-C", "../..", "static", "STATIC="+path).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	file, err := elf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // It is only read.
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_INTERP || segment.Type == elf.PT_DYNAMIC {
			t.Errorf("it has the segment %v", segment.Type)
		}
	}
	cmd := exec.CommandContext(t.Context(), path, "--learner=cart", "--out=run", "--verbose")
	cmd.Dir, cmd.Env, cmd.Stdin = root, []string{}, strings.NewReader("")
	if os.Geteuid() == 0 { // Root can also take away /tmp, /proc and /dev.
		cmd.Path, cmd.Args[0], cmd.Dir, cmd.SysProcAttr = "/dcl-host", "/dcl-host", "/", &syscall.SysProcAttr{Chroot: root}
	}
	if out, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(out), "solver simplex") || !strings.Contains(string(out), "supported at 95%") {
		t.Errorf("%v\n%s", err, out)
	}
}
