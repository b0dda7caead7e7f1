package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestInstalls clones the last commit, installs it in each way, deletes the
// clone, and runs every install from an empty folder.
func TestInstalls(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds dcl-host again, with other flags")
	}
	t.Parallel()
	need(t, "highs")
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	work := t.TempDir()
	shell := func(dir, script string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
		cmd.Dir = dir
		cmd.Env = append(os.Environ(), "DCL_HIGHS_LIB=", "MAKEFLAGS=", "ROOT="+root, "WORK="+work)
		output, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", script, err, output)
		}
		return string(output)
	}
	// The clone borrows the checkout's cache, so nothing is downloaded.
	shell(work, `
		git clone --quiet "file://$ROOT" clone
		make -C clone install dist CACHE="$ROOT/.cache" PREFIX="$WORK/my prefix"
		(cd clone && CGO_ENABLED=0 GOBIN="$WORK/gobin" go install -trimpath ./cmd/dcl-host)
		mv clone/bin built
		tar -xzf clone/dist/dcl-*.tar.gz && mv dcl-* unpacked
		rm -rf clone`)
	// A plain go install takes whichever solver this machine has.
	for path, solver := range map[string]string{"built": "highs", "my prefix/bin": "highs", "unpacked/bin": "highs", "gobin": ""} {
		output := shell(t.TempDir(), `"$WORK/`+path+`/dcl-host" --learner=cart --region=hull --verbose`)
		if !strings.Contains(output, "solver "+solver) || !strings.Contains(output, "supported at 95% confidence") {
			t.Errorf("%s/dcl-host should answer with the solver %q:\n%s", path, solver, output)
		}
	}
}
