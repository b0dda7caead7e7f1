package bench

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// A shelf is a catalogue in memory.
type shelf []sdk.Component

func find[C sdk.Component](s shelf, name string) (none C, err error) {
	for _, component := range s {
		if c, ok := component.(C); ok && c.Info().Name == name {
			return c, nil
		}
	}
	return none, fault.Inputf("nothing is named %q", name)
}

func (s shelf) Learner(_ context.Context, name string) (sdk.Learner, error) {
	return find[sdk.Learner](s, name)
}

func (s shelf) Region(_ context.Context, name string) (sdk.Region, error) {
	return find[sdk.Region](s, name)
}

func (s shelf) Solver(_ context.Context, name string) (sdk.Solver, error) {
	return find[sdk.Solver](s, name)
}

func (shelf) Close() {}

// A wayward learner does something before it fits a tree.
type wayward struct {
	name, origin string
	first        func(context.Context) error
}

func (w wayward) Origin() string { return w.origin }

func (w wayward) Info() sdk.Info {
	info := cart.New().Info()
	info.Name = w.name
	info.Options = append(info.Options, sdk.Option{Name: "model", Type: sdk.OptionString, Help: "a saved model", File: true})
	return info
}

func (w wayward) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	if err := w.first(ctx); err != nil {
		return nil, err
	}
	return cart.New().Fit(ctx, req)
}

// A fixture is a folder for one suite, and the components that it may use.
type fixture struct {
	*testing.T
	Config
	mu     sync.Mutex
	opened []int // the core of each catalogue
	log    strings.Builder
}

func newFixture(t *testing.T, more ...sdk.Component) *fixture {
	f, dir := &fixture{T: t}, t.TempDir()
	f.Config = Config{
		Suite: filepath.Join(dir, "suite.yaml"), Dir: filepath.Join(dir, "out"), Examples: examples.Names(), Example: examples.Load, Jobs: 2, Progress: &f.log,
		Plugins: func(core int) Plugins {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.opened = append(f.opened, core)
			return append(shelf{poly.New(), cart.New(), gp.New(), hull.New(), lpball.New(), simplex.New()}, more...)
		},
	}
	return f
}

func (f *fixture) write(path, text string) {
	f.Helper()
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		f.Fatal(err)
	}
}

const quick = "problems: ellipse:rows=30\noptions: {confidence: 0, starts: 1, max-iter: 2}\n"

func (f *fixture) run(ctx context.Context, suite string) error {
	f.write(f.Suite, suite)
	f.log.Reset()
	return Run(ctx, f.Config)
}

// rows runs a suite that has the given runs left to do, and returns runs.csv.
func (f *fixture) rows(suite, todo string) (rows []map[string]string) {
	f.Helper()
	if err := f.run(f.Context(), suite); err != nil || !strings.Contains(f.log.String(), "; "+todo+" run") {
		f.Fatalf("got %v, want %s runs to do:\n%s", err, todo, &f.log)
	}
	text, _ := os.ReadFile(filepath.Join(f.Dir, "runs.csv"))
	lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		f.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for j, name := range lines[0] {
			row[name] = line[j]
		}
		rows = append(rows, row)
	}
	return rows
}

func (f *fixture) refuses(suite, want string) {
	f.Helper()
	if err := f.run(f.Context(), suite); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
		f.Errorf("%q gave %v, want an input error with %q", suite, err, want)
	}
}

func plugin(t *testing.T, name string, first func(context.Context) error) wayward {
	w := wayward{name, filepath.Join(t.TempDir(), name), first}
	if err := os.WriteFile(w.origin, []byte("first build"), 0o644); err != nil {
		t.Fatal(err)
	}
	return w
}

func TestArmsShareTablesAndWorkersKeepTheirPlugins(t *testing.T) {
	f := newFixture(t)
	if f.Jobs == runtime.NumCPU() {
		f.Jobs++
	}
	rows := f.rows(quick+"learners: [cart, poly]\nseeds: 4", "8 of 8")
	if rows[0]["data"] != rows[1]["data"] || rows[0]["data"] == rows[2]["data"] || rows[0]["x"] == rows[1]["x"] {
		t.Errorf("two arms should share one seed's table, and no more:\n%v", rows[:3])
	}
	if !slices.Equal(f.opened, make([]int, f.Jobs)) {
		t.Errorf("%d workers opened catalogues on the cores %v", f.Jobs, f.opened)
	}
}

func TestWorkersThatFillTheMachineHaveACoreEach(t *testing.T) {
	f := newFixture(t)
	f.Jobs = runtime.NumCPU()
	f.rows(fmt.Sprint(quick, "learners: cart\nseeds: ", 2*f.Jobs), fmt.Sprint(2*f.Jobs, " of ", 2*f.Jobs))
	want := []int{0} // for the planning
	for core := 1; core <= f.Jobs; core++ {
		want = append(want, core)
	}
	if got := slices.Sorted(slices.Values(f.opened)); !slices.Equal(got, want) {
		t.Errorf("catalogues were opened on the cores %v, want %v", got, want)
	}
}

func TestFailuresAreRowsUntilTheyAreRetried(t *testing.T) {
	var mended atomic.Bool
	f := newFixture(t,
		plugin(t, "broken", func(context.Context) error {
			if mended.Load() {
				return nil
			}
			return errors.New("out of order")
		}),
		plugin(t, "hung", func(ctx context.Context) error {
			if !mended.Load() {
				<-ctx.Done()
			}
			return ctx.Err()
		}))
	f.rows(quick+"seeds: 1\nlearners: [cart]", "1 of 1")
	suite := quick + "seeds: 1\nlearners: [cart, broken, hung]\n"
	f.rows(suite+"timeout: 2", "2 of 3")
	rows := f.rows(suite, "0 of 3")
	for i, want := range []string{"out of order", "timed out after 2s"} {
		if row := rows[i+1]; !strings.Contains(row["error"], want) || row["holds"] != "false" || row["objective"]+row["regret"] != "" {
			t.Errorf("want a row that fails with %q, got %v", want, row)
		}
	}
	mended.Store(true)
	f.RetryFailed = true
	for _, row := range f.rows(suite, "2 of 3") {
		if row["error"] != "" || row["objective"] != rows[0]["objective"] {
			t.Errorf("after a retry: %v", row)
		}
	}
}

func TestAnInterruptedRunIsNotStored(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	f := newFixture(t, plugin(t, "last", func(context.Context) error {
		interrupt()
		return nil
	}))
	f.Jobs = 1
	suite := quick + "learners: [cart, last]\nseeds: 2"
	if err := f.run(ctx, suite); err == nil || !strings.Contains(err.Error(), "interrupted with 3 runs left") {
		t.Errorf("got %v", err)
	}
	f.rows(suite, "3 of 4")
}

func TestAFolderTakesMoreOfItsComparisonAndNothingElse(t *testing.T) {
	mine := plugin(t, "mine", func(context.Context) error { return nil })
	f := newFixture(t, mine)
	f.rows(quick+"learners: [mine]\nseeds: 2", "2 of 2")
	suite := quick + "learners: [cart, mine]\nseeds: 3"
	f.rows(suite, "4 of 6")

	f.refuses(strings.Replace(suite, "rows=30", "rows=31", 1), `the problem "ellipse:rows=30", which this suite lacks`)
	f.refuses(strings.Replace(suite, "max-iter: 2", "max-iter: 3", 1), `the arm "cart"`)
	f.refuses(strings.Replace(suite, "seeds: 3", "seeds: 2", 1), "the seed 3")
	f.Version = "next"
	f.refuses(suite, "and this is next")
	f.Version = ""
	f.write(mine.origin, "second build")
	f.refuses(suite, `the learner of the arm "mine" has changed`)
	f.write(mine.origin, "first build")

	// A record that a crash or a person has damaged is made again.
	records, _ := filepath.Glob(filepath.Join(f.Dir, "records", "*"))
	f.write(records[0], `{"seconds": 1, "obj`)
	f.write(records[1], `{}`)
	f.rows(suite, "2 of 6")
}

func TestAFolderKnowsTheLearnersOfOutcomesAndTheirModels(t *testing.T) {
	mine := plugin(t, "mine", func(context.Context) error { return nil })
	for name, c := range map[string]struct{ outcome, arm, want string }{
		"named by the problem":     {"learner: mine, options: {model: saved}", "learner: cart", `the problem "p.yaml"`},
		"given options by it":      {"options: {model: saved}", "learner: mine", "has changed"},
		"given options by the arm": {"min: 0", "learner: mine, learner.model: SAVED", "the learner of the arm"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, mine)
			beside := func(file string) string { return filepath.Join(filepath.Dir(f.Suite), file) }
			f.write(beside("t.csv"), "x,y\n1,1\n2,4\n3,9\n4,16\n5,25\n6,36\n7,49\n8,64\n9,81\n10,100\n")
			f.write(beside("p.yaml"), "{data: t.csv, variables: x, learned: [{name: y, "+c.outcome+"}], minimize: y}")
			f.write(beside("saved"), "first build")
			suite := "problems: p.yaml\nseeds: 1\narms: [{confidence: 0, " + strings.Replace(c.arm, "SAVED", beside("saved"), 1) + "}]"
			if row := f.rows(suite, "1 of 1")[0]; row["error"] != "" {
				t.Fatal(row["error"])
			}
			for _, file := range []string{mine.origin, beside("saved")} {
				f.write(file, "second build")
				f.refuses(suite, c.want)
				f.write(file, "first build")
			}
			f.rows(suite, "0 of 1")
			f.write(beside("p.yaml"), "{data: t.csv, variables: x, learned: [{name: y, learner: oak}], minimize: y}")
			f.refuses(suite, `p.yaml:1: the learner of y: nothing is named "oak"`)
		})
	}
}

func TestOneArmUnderTwoNamesRunsOnce(t *testing.T) {
	rows := newFixture(t).rows(quick+"arms: [{name: a, learner: cart}, {name: b, learner: cart, region: hull}]\nseeds: 1", "1 of 1")
	if len(rows) != 2 || rows[0]["arm"]+rows[1]["arm"] != "ab" || rows[0]["x"] != rows[1]["x"] {
		t.Errorf("got %v", rows)
	}
}
