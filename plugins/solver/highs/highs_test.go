package highs

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ebitengine/purego"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

func needLibrary(t *testing.T) *library {
	t.Helper()
	lib, err := shared()
	if err != nil && os.Getenv("DCL_TEST_STRICT") == "1" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return lib
}

func environment(name, value string) func(string) string {
	return func(asked string) string { return map[string]string{name: value}[asked] }
}

func TestANamedLibraryThatFailsIsExplained(t *testing.T) {
	folder := t.TempDir()
	text := filepath.Join(folder, "notes.txt")
	if err := os.WriteFile(text, []byte("not a library"), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		filepath.Join(folder, "missing"): "there is no such file",
		text:                             "cannot be loaded",
		folder:                           "no HiGHS library was found",
	} {
		_, err := find(environment(pathVariable, path), "")
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), pathVariable+" is "+path) {
			t.Errorf("%s: got %v, want the variable and %q", path, err, want)
		}
	}
}

func TestFindsTheLibraryByTheExecutable(t *testing.T) {
	path := needLibrary(t).path
	if runtime.GOOS == "windows" {
		t.Skip("symbolic links need a privilege")
	}
	for _, folder := range []string{"lib/dcl", "bin"} {
		prefix := t.TempDir()
		link := filepath.Join(prefix, folder, fileNames()[0])
		if err := os.MkdirAll(filepath.Dir(link), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.Symlink(path, link); err != nil {
			t.Fatal(err)
		}
		if lib, err := find(environment("", ""), filepath.Join(prefix, "bin", "dcl-host")); err != nil || lib.path != link {
			t.Errorf("got %v, want the library at %s", err, link)
		}
	}
}

func TestNeverLooksInTheWorkingDirectory(t *testing.T) {
	for _, folder := range folders(environment("CONDA_PREFIX", "."), "") {
		if !filepath.IsAbs(folder) {
			t.Errorf("it looks in %q", folder)
		}
	}
	if conda := t.TempDir(); !slices.Contains(folders(environment("CONDA_PREFIX", conda), ""), filepath.Join(conda, "lib")) {
		t.Error("it does not look in the conda environment")
	}
}

// Every kind of bound and row binds at the optimum, so losing any changes it.
func TestHiGHSReadsTheFilesBack(t *testing.T) {
	lib, inf := needLibrary(t), math.Inf(1)
	one := func(name string, column int, lower, upper float64) sdk.Row {
		return sdk.Row{Name: name, Columns: []int{column}, Values: []float64{0.5}, Lower: lower, Upper: upper}
	}
	p := &sdk.Program{
		Columns: []sdk.Variable{
			{Name: "free", Lower: -inf, Upper: inf}, {Name: "e1", Lower: -inf, Upper: -2}, {Name: "größe (kg)", Lower: -3, Upper: inf},
			{Name: "end", Lower: 0, Upper: inf, Integer: true}, {Name: "end", Lower: 1.25, Upper: 1.25}, {Lower: -9, Upper: 9},
			{Lower: -9, Upper: 9}, {Lower: -9, Upper: 9}, {Name: strings.Repeat("long", 99), Lower: 1e-3, Upper: 1e-3},
		},
		Cost: []float64{1, -1, 1, -1, 1, 1, -1, 1e-3, 0}, Offset: -100,
		Rows: []sdk.Row{
			one("at least", 0, -3.5, inf), one("at most", 3, -inf, 2.3), one("range", 5, -1, 2), one("range", 6, -1, 2), one("no sides", 6, -inf, inf),
			{Name: "equal", Columns: []int{0, 1, 2, 3, 7}, Values: []float64{1, 1, 1, 1, 1}, Lower: -1, Upper: -1},
		},
		Nonlinear: []sdk.Constraint{{Name: "two\nlines", Expr: sdk.Exp(sdk.Add(slices.Repeat([]*sdk.Expr{sdk.Var(0)}, 9)...)), Lower: -inf, Upper: -1}},
	}
	want := []float64{-7, -2, -3, 4, 1.25, -2, 4, 7, 1e-3}
	var readModel func(h uintptr, path string) int32
	var getNumCol func(h uintptr) int32
	var getObjectiveValue func(h uintptr) float64
	purego.RegisterLibFunc(&readModel, lib.handle, "Highs_readModel")
	purego.RegisterLibFunc(&getNumCol, lib.handle, "Highs_getNumCol")
	purego.RegisterLibFunc(&getObjectiveValue, lib.handle, "Highs_getObjectiveValue")
	for name, write := range map[string]func(io.Writer, *sdk.Program) error{"a.lp": lower.WriteLP, "a.mps": lower.WriteMPS} {
		var text strings.Builder
		path := filepath.Join(t.TempDir(), name)
		if err := write(&text, p); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
			t.Fatal(err)
		}
		in := lib.newInstance()
		t.Cleanup(in.close)
		if readModel(in.h, path) != 0 || int(getNumCol(in.h)) != len(want) {
			t.Fatalf("HiGHS did not read %s as written:\n%s", name, text.String())
		}
		in.run(in.h)
		got := make([]float64, len(want))
		in.getSolution(in.h, got, nil, nil, nil)
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
		if objective := getObjectiveValue(in.h); !slices.EqualFunc(got, want, same) || !same(objective, -116.743) {
			t.Errorf("%s: got %v at %v, want -116.743 at %v", name, objective, got, want)
		}
		if !strings.Contains(text.String(), "= exp(") {
			t.Errorf("%s does not show the nonlinear row", name)
		}
	}
}
