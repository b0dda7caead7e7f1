package problem_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/problem/internal/mutant"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

const (
	runs = "x,N,ligand,Room temp,site,y,ok\n1.5,2,L1,20,north,10,pass\n4,7.5,L3,25,south,30,fail\n3,1.5,L2,22,north,20,pass\n"
	full = `name: trial
data: runs.csv
variables:
  - x
  - {name: n, type: integer}
  - {name: ligand, values: [L3, L1]}
context:
  - {name: temp, column: room temp, value: 21}
  - {name: site, value: south}
learned: [y, {name: ok, type: binary}]
maximize: y - temp*x
constraints:
  - ok >= 0.6
truth: {y: x*temp, ok: 0.5}
optimum: 12
`
)

func same[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v\nwant one line of input error with %s", err, want)
	}
}

func write(t testing.TB, dir, name, contents string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(contents), 0o600)); err != nil {
		t.Fatal(err)
	}
	return path
}

func piped(table string) problem.Options {
	return problem.Options{Data: "-", Stdin: strings.NewReader(table)}
}

func parse(t testing.TB, source string, opts problem.Options) *problem.Problem {
	t.Helper()
	p, _, err := problem.Parse("p.yaml", []byte(source), opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestEveryKey(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "runs.csv", runs)
	p, truth, err := problem.Load(write(t, dir, "p.yaml", full), problem.Options{})
	if err != nil {
		t.Fatal(err)
	}
	same(t, p.Variables, []problem.Variable{
		{Name: "x", Column: "x", Type: problem.Continuous, Min: 1.5, Max: 4},
		{Name: "n", Column: "n", Type: problem.Integer, Input: 1, Min: 2, Max: 7},
		{Name: "ligand", Column: "ligand", Type: problem.Categorical, Input: 2, Categories: []string{"L1", "L2", "L3"}, Allowed: []string{"L1", "L3"}},
		{Name: "temp", Column: "room temp", Type: problem.Continuous, Context: true, Input: 5, Min: 21, Max: 21},
		{Name: "site", Column: "site", Type: problem.Categorical, Context: true, Input: 6, Categories: []string{"north", "south"}, Allowed: []string{"south"}},
	})
	same(t, p.Outcomes, []problem.Outcome{{Name: "y", Column: "y"}, {Name: "ok", Column: "ok", Binary: true}})
	same(t, p.InputNames(), []string{"x", "n", "ligand=L1", "ligand=L2", "ligand=L3", "temp", "site=north", "site=south"})
	lower, upper := p.Bounds()
	same(t, [][]float64{lower, upper}, [][]float64{{1.5, 2, 0, 0, 0, 21, 0, 1}, {4, 7, 1, 0, 1, 21, 0, 1}})
	same(t, p.Data.X.Row(1), []float64{4, 7.5, 0, 0, 1, 25, 0, 1})
	same(t, p.Data.Y, sdk.MatrixOf([]float64{10, 1}, []float64{30, 0}, []float64{20, 1}))
	same(t, []any{p.Name, p.Maximize, p.Data.Lines, len(p.Warnings)}, []any{"trial", true, []int{2, 3, 4}, 0})

	slope, _, linear := p.Objective.Linear(10)
	same(t, []any{slope, linear}, []any{[]float64{-21, 0, 0, 0, 0, 0, 0, 0, 1, 0}, true})
	c := p.Constraints[0]
	same(t, []any{c.Name, filepath.Base(c.Place), c.Expr.Nodes(), c.Lower, c.Upper}, []any{"ok >= 0.6", "p.yaml:13", sdk.Var(9).Nodes(), 0.6, math.Inf(1)})
	same(t, []float64{truth.Outcomes[0].Eval(p.Data.X.Row(1)), truth.Outcomes[1].Eval(nil), *truth.Optimum}, []float64{100, 0.5, 12})
}

func TestEverySourceGivesTheSameData(t *testing.T) {
	want, dir := parse(t, full, piped(runs)).Data.Checksum, t.TempDir()
	path := write(t, dir, "in/runs.csv", strings.ReplaceAll(strings.ReplaceAll(runs, ",", ";"), ".", ","))
	memory := &problem.Table{
		Columns: []string{"x", "n", "room temp", "y"},
		Values:  sdk.MatrixOf([]float64{1.5, 2, 20, 10}, []float64{math.NaN(), 0, 0, 0}, []float64{4, 7.5, 25, 30}, []float64{3, 1.5, 22, 20}),
		Labels:  map[string][]string{"ligand": {"L1", "L9", "L3", "L2"}, "site": {"north", "", "south", "north"}, "ok": {"yes", "no", "0", "1"}},
	}
	for _, opts := range []problem.Options{{Data: path}, {Table: memory}, {Locate: func(string) (string, error) { return path, nil }}} {
		same(t, parse(t, full, opts).Data.Checksum, want)
	}
	windows, _, err := problem.Load(write(t, dir, "p.yaml", strings.Replace(full, "runs.csv", `in\runs.csv`, 1)), problem.Options{})
	if err != nil || windows.Data.Checksum != want {
		t.Errorf("a path with a backslash: %v", err)
	}
	if parse(t, full, piped(strings.Replace(runs, "30", "31", 1))).Data.Checksum == want {
		t.Error("another outcome gave the same checksum")
	}
	memory.Labels["site"] = nil
	_, _, err = problem.Parse("p.yaml", []byte(full), problem.Options{Table: memory})
	wantError(t, err, `has 4 rows, but its column "site" has 0`)
}

// Saved runs hold the checksum, so its definition cannot change. The value is
// Python's sha256(struct.pack("<QQdQQd", 1, 1, 1.5, 1, 1, 2)).
func TestChecksumIsStable(t *testing.T) {
	same(t, parse(t, "{variables: x, learned: y, minimize: x}", piped("x,y\n1.5,2\n")).Data.Checksum, "2deada9e5f7eb1ce2a57f5e88f6e327d3fb9ba58b2e484880da480d850435096")
}

func TestJSON(t *testing.T) {
	p := parse(t, `{"variables": [{"name": "x", "values": [3, 1.5, 3]}], "learned": ["y"], "minimize": "x"}`, piped(runs))
	same(t, p.Variables[0], problem.Variable{Name: "x", Column: "x", Type: problem.Continuous, Min: 1.5, Max: 3, Values: []float64{1.5, 3}})
	same(t, p.Name, "p")
}

func TestContextOutsideTheDataIsReported(t *testing.T) {
	p := parse(t, strings.Replace(full, "value: 21", "value: 70", 1), piped(runs))
	same(t, p.Warnings, []string{"p.yaml:8: temp is held outside its column, which runs from 20 to 25; the data says nothing there"})
}

func TestBadProblems(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "runs.csv", runs)
	for _, c := range [][3]string{
		{full, runs, "is not a problem file"},
		{"constraints", "constrains", `p.yaml:12: unknown key "constrains"; did you mean "constraints"?`},
		{"data: runs.csv", "", "data names no file"},
		{"runs.csv", "run.csv", `p.yaml:2: there is no file`},
		{"runs.csv", "{file: runs.csv, decimal: x}", `p.yaml:2: the decimal mark cannot be "x"`},
		{"runs.csv", "{file: runs.csv, delimiter: ab}", `the delimiter cannot be "ab"`},
		{"runs.csv", "{file: runs.csv, encoding: windows1251}", `did you mean "windows-1251"?`},
		{"runs.csv", "{file: runs.csv, header: 0}", "lines count from 1"},
		{"room temp", "rom temp", `p.yaml:8: no column "rom temp" in ` + filepath.Join(dir, "runs.csv") + `; did you mean "Room temp"?`},
		{"room temp", "room", `did you mean "Room temp"?`},
		{"room temp", "x", `p.yaml:8: the column "x"`},
		{"name: n,", "name: x,", `p.yaml:5: the name "x" is already used at`},
		{"name: n,", "column: n,", "p.yaml:5: an entry of variables has no name"},
		{"integer", "interger", `did you mean "integer"?`},
		{"type: integer", "min: 3, max: 2", "no continuous value of n is between its min and its max"},
		{"type: integer", "type: integer, min: 2.2, max: 2.8", "no integer value of n"},
		{"type: integer", "min: 9", "which runs from 1.5 to 7.5; give both min and max"},
		{"type: integer", "max: .inf", "max is infinite"},
		{"type: integer", "type: integer, values: [1.5]", "not a whole number"},
		{"type: integer", "min: 2, values: [1, 2]", "outside its min and max"},
		{"type: integer", "values: []", "are empty"},
		{"values: [L3, L1]", "values: [L3, l1]", `has "l1" as its ligand; did you mean "L1"?`},
		{"values: [L3, L1]", "type: categorical, min: 1", "has no min or max"},
		{", values: [L3, L1]", "", "runs.csv:2: column 3 (\"ligand\"): \"L1\" is not a number; correct it, or if the column holds words give it `type: categorical`"},
		{"type: integer", "scale: ln", `p.yaml:5: unknown scale "ln" of n; write linear or log`},
		{"type: integer", "scale: log, min: -1", "p.yaml:5: n has a log scale, so its min cannot hold the negative number -1"},
		{"type: integer", "scale: log, max: -1", "its max cannot hold the negative number -1"},
		{"type: integer", "scale: log, values: [2, -3]", "its values cannot hold the negative number -3"},
		{"value: 21", "value: -21, scale: log", "p.yaml:8: temp has a log scale, so its value cannot hold"},
		{"values: [L3, L1]", "values: [L3, L1], scale: linear", "p.yaml:6: ligand is categorical, so it has no scale"},
		{"value: south", "value: south, scale: log", "site is categorical, so it has no scale"},
		{"type: binary", "type: binary, scale: log", "p.yaml:10: ok is a pass or a fail, so it has no scale"},
		{"type: binary", "type: binary, min: 0", "so it has no min; remove `min`"},
		{"type: binary", "type: binary, max: 1", "so it has no max"},
		{"[y,", "[{name: y, min: 5, max: 5},", "the min of y, 5, is not below its max, 5"},
		{"[y,", "[{name: y, max: .inf},", "max is infinite"},
		{"[y,", "[{name: y, scale: log, min: -2},", "y has a log scale, so its min"},
		{"name: trial", "group: sit", `p.yaml:1: no column "sit" in ` + filepath.Join(dir, "runs.csv") + `; did you mean "site"?`},
		{"name: trial", "group: [site, x]", "p.yaml:1: group must name one column"},
		{", value: 21", "", "the context temp has no value"},
		{"[y, {name: ok, type: binary}]", "[]", "learned is missing or empty"},
		{"maximize: y - temp*x", "", "has no objective"},
		{"maximize:", "minimize: x\nmaximize:", "both minimize and maximize"},
		{"ok >= 0.6", "oks >= 0.6", `p.yaml:13: unknown name "oks"; did you mean "ok"?`},
		{"ok >= 0.6", "good: ok >= 0.6", "p.yaml:13: a constraint is one comparison"},
		{"ok >= 0.6", "temp >= 30", `"temp >= 30" can never be met`},
		{", ok: 0.5", "", `truth has no expression for "ok"`},
		{"ok: 0.5", "ok: y", `"y" is a learned outcome`},
		{"truth: {y: x*temp, ok: 0.5}", "", "an optimum is of no use without a truth"},
		{"- x", "- \xe2\xee\xe4\xe0", "is not UTF-8 and was read as windows-1252"},
	} {
		_, _, err := problem.Load(write(t, dir, "p.yaml", strings.Replace(full, c[0], c[1], 1)), problem.Options{})
		wantError(t, err, c[2])
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range mutant.Of(200, full, "data: {columns: [a, b], header: 1, skip: 2, missing: 4}\nvariables: {name: x, values: [1], min: 0}\nlearned: y\nminimize: x\ntruth: x\n",
		"group: site\nvariables: {name: x, scale: log, min: 0}\nlearned: {name: y, scale: linear, min: 0, max: 100}\nminimize: x\n") {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		opts := piped(runs)
		opts.Locate = func(file string) (string, error) { return "", fault.Inputf("p.yaml: no file %q", file) }
		p, _, err := problem.Parse("p.yaml", source, opts)
		if err != nil {
			wantError(t, err, "")
			return
		}
		checkSound(t, p)
	})
}

// checkSound checks that the problem makes a subproblem that a solver would accept.
func checkSound(t *testing.T, p *problem.Problem) {
	t.Helper()
	lower, upper := p.Bounds()
	s := sdk.Subproblem{Variables: make([]sdk.Variable, len(lower)+len(p.Outcomes)), Objective: p.Objective}
	for j := range lower {
		s.Variables[j].Lower, s.Variables[j].Upper = lower[j], upper[j]
	}
	for _, c := range p.Constraints {
		s.Constraints = append(s.Constraints, c.Constraint)
	}
	if err := s.Validate(); err != nil {
		t.Error(err)
	}
}

func TestBadValuesInMemory(t *testing.T) {
	const source = "{variables: [x, {name: lot, type: categorical}], learned: {name: ok, type: binary}, minimize: x}"
	table := func(row ...float64) problem.Options {
		return problem.Options{Table: &problem.Table{Columns: []string{"x", "lot", "ok"}, Values: sdk.MatrixOf(row)}}
	}
	same(t, parse(t, source, table(1, 2.5, 1)).InputNames(), []string{"x", "lot=2.5"})
	for want, opts := range map[string]problem.Options{
		`row 1, column "x": the value is infinite`: table(math.Inf(1), 2, 1),
		`"2" is neither a pass nor a fail`:         table(1, 2, 2),
		"names 3 columns, but holds 2 values":      table(1, 2),
	} {
		_, _, err := problem.Parse("p.yaml", []byte(source), opts)
		wantError(t, err, want)
	}
}

func TestEveryRowOfALongTableKeepsItsPlace(t *testing.T) {
	const rows = 40_000
	var table strings.Builder
	table.WriteString("x,kind,y\n")
	for i := range rows {
		fmt.Fprintf(&table, "%d,%c,%d\n", i, 'a'+i%2, i*i%977)
	}
	p := parse(t, "{variables: [x, {name: kind, type: categorical}], learned: [y], minimize: x}", piped(table.String()))
	x, y := sdk.NewMatrix(rows, 3), sdk.NewMatrix(rows, 1)
	for i := range rows {
		x.Row(i)[0], x.Row(i)[1+i%2], y.Data[i] = float64(i), 1, float64(i*i%977)
	}
	same(t, slices.Equal(p.Data.X.Data, x.Data) && slices.Equal(p.Data.Y.Data, y.Data), true)
}
