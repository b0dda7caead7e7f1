//go:build unix

package main

import (
	"math"
	"os"
	"testing"
)

// released returns the folder that holds the source of the last release.
func (w *workshop) released() string {
	dir := os.Getenv("DCL_TEST_RELEASED")
	if dir == "" && os.Getenv("DCL_TEST_STRICT") == "1" {
		w.Fatal("DCL_TEST_RELEASED must be set")
	} else if dir == "" {
		w.Skip("DCL_TEST_RELEASED is not set; make test-all sets it")
	}
	return dir
}

// unmeasured writes a screen whose best pair, b3 with l3, has no row.
const unmeasured = `awk 'BEGIN { print "base,ligand,heat,y"
	for (b = 0; b < 4; b++) for (l = 0; l < 4; l++) for (h = 1; h < 4; h++)
		if (b + l < 6) print "b" b ",l" l "," h "," 2*b + 3*l + h + sin(7*b + 13*l + 29*h)/20 }' > screen.csv
echo '{data: screen.csv, learned: [y], maximize: y, variables: [
  {name: base, type: categorical}, {name: ligand, type: categorical}, {name: heat, type: integer}]}' > screen.yaml
`

// The plugins are the release's own scaffolds, built on the release's SDK.
func TestReleasedPluginsRunWithThisHost(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds six plugins")
	}
	t.Parallel()
	for language, build := range map[string]string{
		"go": `for kind in learner region solver; do
			GOWORK=off go -C "$RELEASED" build -o "$PWD/dcl-plugin-$kind" ./$TEMPLATES/go/$kind
		done`,
		// Python looks beside a script first, so these import the released SDK and not the installed one.
		"python": `cp -R "$RELEASED/sdk/python/dcl_sdk" .
		for kind in learner region solver; do
			cp "$RELEASED/$TEMPLATES/python/$kind.py" .
			"$PYTHON" -m dcl_sdk $kind.py dcl-plugin-$kind
		done
		"$PYTHON" -c 'import dcl_sdk, os; assert os.path.samefile(dcl_sdk.__path__[0], "dcl_sdk")'`,
	} {
		t.Run(language, func(t *testing.T) {
			w := newWorkshop(t)
			w.env = append(w.env, "RELEASED="+w.released(), "TEMPLATES=cmd/dcl-host/internal/scaffold/templates")
			if language == "python" {
				w.env = append(w.env, "PYTHON="+w.python())
			}
			w.run(0, build)
			for _, kind := range []string{"learner", "region", "solver"} {
				w.conforms("dcl-plugin-"+kind, kind+" scaffold-name")
				w.run(0, "dcl-host --learner poly --starts 1 --max-iter 5 --json --plugin-dir . --"+kind+" scaffold-name > "+kind+".json")
				w.run(0, "cat "+kind+".json", `"scaffold-name"`)
				// The built-in example's true optimum is 2.8952.
				if answer := w.result(kind + ".json").Solution; answer == nil || answer.Verdict != "supported" || math.Abs(answer.Objective-2.8952) > 0.3 {
					t.Errorf("the released %s gave %+v", kind, answer)
				}
			}
			w.run(0, unmeasured+"dcl-host screen.yaml --learner poly --json --plugin-dir . --solver scaffold-name > screen.json")
			if answer := w.result("screen.json").Solution; answer == nil || answer.X["base"] != "b3" || answer.X["ligand"] != "l3" {
				t.Errorf("on categories the released solver gave %+v", answer)
			}
		})
	}
}
