package report

import (
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
)

// markup is a name that must be shown, and not obeyed.
const markup = `</text></svg><b id="b">Größe & µ`

// savedRun solves a problem with a category, under more constraints, and saves the run.
func savedRun(t *testing.T, constraints string, flags ...string) (dir string, result *core.Result) {
	t.Helper()
	dir = t.TempDir()
	lines := [][]string{{"a", "b", "kind", "y"}}
	for i := range 60 {
		a, b := float64(i*7%11), float64(i*5%13)
		lines = append(lines, []string{fmt.Sprint(a), fmt.Sprint(b), []string{markup, "plain"}[i%2], fmt.Sprint(a + 2*b + math.Sin(float64(i))/4)})
	}
	var table strings.Builder
	if err := csv.NewWriter(&table).WriteAll(lines); err != nil {
		t.Fatal(err)
	}
	text := fmt.Sprintf("{name: '%s', variables: [a, b, {name: kind, type: categorical}], learned: y, minimize: a + b, constraints: [%s]}", markup, constraints)
	p, _, err := problem.Parse("p.yaml", []byte(text), problem.Options{Data: "-", Stdin: strings.NewReader(table.String())})
	if err != nil {
		t.Fatal(err)
	}
	settings, _ := core.NewSettings("")
	settings.Keep, settings.Starts, settings.MaxIter, settings.MaxDegree, settings.MinRows, settings.MaxRows = true, 2, 3, 1, 30, 30
	for _, flag := range flags {
		name, value, _ := strings.Cut(flag, "=")
		if err := settings.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	result, err = core.Solve(t.Context(), p, core.Components{Learner: poly.New(), Region: hull.New(), Solver: simplex.New(), Auditor: poly.New()}, settings)
	if err == nil {
		err = core.Save(dir, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return dir, result
}

// savedComparison stores the first runs of a made-up comparison. Its first arm is
// slow and holds, its second is quick and holds on even seeds, and its last fails.
func savedComparison(t *testing.T, runs int) *comparison.Folder {
	t.Helper()
	plan := &comparison.Plan{
		Format: comparison.Format, Name: markup, Seeds: []uint64{1, 2, 3, 4},
		Problems: []comparison.Problem{{Name: markup, Optimum: new(100.0)}, {Name: "second", Optimum: new(100.0)}},
	}
	for _, name := range []string{"careful", markup, "broken"} {
		plan.Arms = append(plan.Arms, comparison.Arm{Name: name, Settings: map[string]string{"learner": name}})
	}
	folder, err := comparison.Claim(t.TempDir(), plan)
	if err != nil {
		t.Fatal(err)
	}
	for _, run := range plan.Runs()[:runs] {
		r := comparison.NewRecord()
		r.Seconds = []comparison.Number{3, 1, 0.1}[run.Arm]
		r.Holds = []comparison.Number{1, comparison.Number(1 - run.Seed%2), 0}[run.Arm]
		if run.Arm == 2 {
			r.Error = markup
		} else {
			r.Verdict, r.TrueObjective = "supported", comparison.Number(100+run.Seed)
		}
		if err := folder.Store(run, r); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// written returns the page, after checking that each figure's files are whole.
func written(t *testing.T, dir string, opts Options) string {
	t.Helper()
	path, err := Write(dir, opts)
	if err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(path)
	files, _ := filepath.Glob(filepath.Join(dir, "figures", "*.svg"))
	if len(files) != strings.Count(string(page), "<figure") {
		t.Errorf("the page's figures are not those in %v", files)
	}
	for _, file := range files {
		svg, _ := os.ReadFile(file)
		decoder := xml.NewDecoder(strings.NewReader(string(svg)))
		for err = nil; err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) || strings.Contains(string(svg), "NaN") || strings.Contains(string(svg), "Inf") {
			t.Errorf("%s is malformed, or has a point at no place: %v", file, err)
		}
		if pdf, _ := os.ReadFile(strings.TrimSuffix(file, "svg") + "pdf"); !strings.HasSuffix(string(pdf), "%%EOF\n") {
			t.Errorf("%s has no whole PDF beside it", file)
		}
	}
	return string(page)
}

func TestRunsWithoutAnAnswerSaySo(t *testing.T) {
	for constraints, wants := range map[string][]string{
		"y >= 1000":           {"Violated: objective", "no measured row meets it", "best point"},
		"y >= 9, a + b <= -1": {"No answer", "a &#43; b &lt;= -1"},
	} {
		dir, _ := savedRun(t, constraints)
		page := written(t, dir, Options{})
		for _, want := range wants {
			if !strings.Contains(page, want) || strings.Contains(page, "Supported:") {
				t.Errorf("the report under %q should have %q, and no support", constraints, want)
			}
		}
	}
}

func TestThePictureTakesAnyTwoCoordinates(t *testing.T) {
	dir, _ := savedRun(t, "y >= 9")
	for opts, wants := range map[Options][]string{{}: {">a<", ">b<", ">region<"}, {X: "kind", Y: "y"}: {">kind<", ">plain<", ">y<"}} {
		written(t, dir, opts)
		svg, _ := os.ReadFile(filepath.Join(dir, "figures", "path.svg"))
		for _, want := range wants {
			if !strings.Contains(string(svg), want) {
				t.Errorf("the picture for %+v lacks the text %s", opts, want)
			}
		}
	}
	for opts, want := range map[Options]string{{X: "knd"}: `did you mean "kind"`, {X: "a", Y: "a"}: "two different variables"} {
		if _, err := Write(dir, opts); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v", opts, err)
		}
	}
}

func TestAnUnfinishedComparison(t *testing.T) {
	if page := written(t, savedComparison(t, 1).Dir, Options{}); !strings.Contains(page, "1 of 24 runs are in") {
		t.Error("the page does not say that runs are missing")
	}
	if _, err := Write(savedComparison(t, 0).Dir, Options{}); !errors.Is(err, fault.ErrInput) {
		t.Errorf("a comparison without runs gave %v", err)
	}
}

func TestEachArmHasARowOfItsOwn(t *testing.T) {
	dir := savedComparison(t, 24).Dir
	page := written(t, dir, Options{})
	if at := strings.Index(page, "then by regret, careful (holds 100%, regret 2.5%) and "); at < 0 || at > strings.Index(page, "<svg") {
		t.Error("the page does not open with the best arms")
	}
	results, err := savedComparison(t, 24).Results()
	if err != nil {
		t.Fatal(err)
	}
	// Wilson's interval for 8 of 8 begins at 8/(8 + 1.96²).
	bar := contest{results}.estimatesFigure("name", "", comparison.Holds).Figure.figure.Panels[0].Layers[0].Points
	if math.Abs(bar[0].X-0.6756) > 1e-4 || bar[1].X != 1 || bar[0].Y != 0 || bar[1].Y != 0 {
		t.Errorf("the first arm's bar is %v", bar)
	}
}

func TestProfilesRewardOnlyAnswersThatHold(t *testing.T) {
	results, err := savedComparison(t, 6).Results()
	if err != nil {
		t.Fatal(err)
	}
	c, inf := contest{results}, math.Inf(1)
	if diff := cmp.Diff([][]float64{{1, 3}, {inf, 1}, {inf, inf}}, c.timeRatios()); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([][]float64{{0.01, 0.02}, {inf, 0.02}, {inf, inf}}, c.regrets()); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]figure.Point{{X: -inf}, {X: 2}, {X: 2, Y: 0.5}, {X: inf, Y: 0.5}}, staircase([]float64{inf, 2})); diff != "" {
		t.Error(diff)
	}
}
