package report

import (
	"html"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/report/internal/figure"
)

func inOrder(text string, parts []string) bool {
	for _, part := range parts {
		_, rest, found := strings.Cut(text, part)
		if text = rest; !found {
			return false
		}
	}
	return true
}

// pageOf saves a result and returns its page, with the text as a reader sees it.
func pageOf(t *testing.T, dir string, r *core.Result) string {
	t.Helper()
	if err := core.Save(dir, r); err != nil {
		t.Fatal(err)
	}
	return html.UnescapeString(written(t, dir, Options{}))
}

func wantInOrder(t *testing.T, page string, parts ...string) {
	t.Helper()
	for n := range parts {
		if !inOrder(page, parts[:n+1]) {
			t.Errorf("the page lacks %q after %q", parts[n], parts[:n])
			return
		}
	}
}

// madeUp saves a run with a front of three points, whose second is the knee.
func madeUp(t *testing.T, objectives int) (dir string) {
	t.Helper()
	dir, r := savedRun(t, "y >= 9")
	r.Problem.Objectives = []problem.Objective{{Formula: "a + b"}, {Formula: "y", Maximize: true}, {Formula: "0.25*a + 0.125*b + 0.0625*y"}}[:objectives]
	for k, values := range [][]float64{{4, 9, 3}, {5, 12, 1}, {9, 13, 2}} {
		point := *r.Solution
		if point.Objectives = values[:objectives]; k != 1 {
			point.X = map[string]any{"a": float64(k), "b": 0.1234567890123, "kind": "plain"}
		}
		r.Front = append(r.Front, point)
	}
	r.Solution = &r.Front[1]
	r.Trace.Review.Designs = []profile.Design{{Objectives: []float64{6, 11, 4}[:objectives], Meets: true}, {Objectives: []float64{1, 20, 0}[:objectives]}}
	if err := core.Save(dir, r); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestThePageFollowsTheQuestionsOfSomeoneWhoSigns(t *testing.T) {
	dir, r := savedRun(t, "y >= 9, a <= 8")
	r.Solution.X["a"] = 0.1 + 0.2 + 1e-16
	other := *r.Solution
	other.X = map[string]any{"a": 7.0000001, "b": 2.0, "kind": "plain"}
	r.Alternatives, r.Prices = []core.Solution{other}, []core.Price{{Kind: "learned", Name: "y >= 9", Words: "asking for 10 costs 0.5"}}
	r.Warnings = []string{"t.csv: left out 2 rows with a missing value", "the answer lies in a gap"}
	r.Suspect = []core.Suspect{{Line: r.Solution.Nearest[0].Line, Column: "y", Reason: "it is odd", Used: true}}
	wantInOrder(t, pageOf(t, dir, r),
		"Supported", "on average", "The answer lies in a gap.", "nearest to the design, and its “y” is doubtful",
		"Minimise", "a + b", "Learned constraints", "y >= 9", "Known constraints", "a <= 8", "60 rows",
		">"+strconv.FormatFloat(0.1+0.2+1e-16, 'f', -1, 64)+"<", "interval for the average", "± ", "--assure specimen", "the best (line",
		"Asking for 10 costs 0.5.", "alternative 1", ">7.0000001<", `id="near-1"`, `id="held-out"`, "it is odd", "left out 2 rows", "How the search went")

	r.Settings.Assure, r.Stop = "specimen", core.StopInterrupted
	page := pageOf(t, dir, r)
	if wantInOrder(t, page, "one new specimen", "was interrupted", "The problem", "interval for one specimen"); strings.Contains(page, "on average") {
		t.Error("the page of a run about specimens speaks of the average")
	}
}

func TestAPageWithoutAnAuditClaimsNone(t *testing.T) {
	dir, r := savedRun(t, "y >= 9")
	pageOf(t, dir, r)
	_, r = savedRun(t, "y >= 9", "confidence=0")
	page := pageOf(t, dir, r) // It also checks that the first page's figures are gone.
	wantInOrder(t, page, "Unchecked", "have no intervals", "there is no band", `id="near-1"`)
	for _, claim := range []string{"% confidence", "interval for", "rows left out"} {
		if strings.Contains(page, claim) {
			t.Errorf("the page has %q", claim)
		}
	}
}

func TestOnlyTheFiguresOfAnEarlierPageAreRemoved(t *testing.T) {
	dir, _ := savedRun(t, "y >= 9")
	written(t, dir, Options{})
	mine := filepath.Join(dir, "figures", "mine.pdf")
	if err := os.WriteFile(mine, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	_, r := savedRun(t, "y >= 9, a + b <= -1")
	pageOf(t, dir, r)
	if left, _ := filepath.Glob(filepath.Join(dir, "figures", "*")); !slices.Equal(left, []string{mine}) {
		t.Errorf("the folder holds %v", left)
	}
}

func TestAModelThatFailedItsCheckIsCautionedAgainst(t *testing.T) {
	r := backtrackedRun()
	r.Settings.Confidence, r.Problem.Outcomes, r.Problem.Constraints = 0.95, []problem.Outcome{{Name: "y"}}, []string{"y >= 1"}
	r.Trace.Review = &profile.Review{Outcomes: []profile.Outcome{{HeldOut: []profile.Trial{{Predicted: 1}, {Predicted: 3}}}}}
	for _, c := range []struct {
		covered   int
		predicted float64
		want      string
	}{{92, 3.1, ""}, {85, 2, "held only 85 of 100"}, {95, 3.3, "far from every prediction"}} {
		r.Calibration = map[string]core.Calibration{"y": {HeldOut: 100, Covered: c.covered, Widening: 1}}
		r.Solution.Outcomes = map[string]core.Estimate{"y": {Predicted: c.predicted}}
		if got := strings.Join(r.cautions(), ""); !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%+v gave %q", c, got)
		}
	}
}

func TestACurveIsDrawnWhereItLies(t *testing.T) {
	r, inf := backtrackedRun(), math.Inf(1)
	r.Problem.Variables[1].Categories = []string{"p", "q", "r"}
	r.Solution.Outcomes = map[string]core.Estimate{"y": {Predicted: 20}}
	draw := func(c profile.Curve) figure.Panel {
		panel := r.curvePanel(problem.Outcome{Name: "y"}, c, figure.Axis{}, []float64{15})
		for k, layer := range panel.Layers {
			panel.Layers[k].Points = slices.DeleteFunc(layer.Points, func(p figure.Point) bool { return math.IsNaN(p.X) })
		}
		return panel
	}
	wantLayers(t, draw(profile.Curve{At: 2, Rows: []profile.Row{{At: 3, Value: 29, Alike: true}, {At: 1, Value: 5, Side: -1}}, Points: []profile.Point{
		{At: 1, Predicted: 10, Lower: -1e300, Upper: 11, Barred: true}, {At: 2, Predicted: 20, Lower: 18, Upper: 22}, {At: 3, Predicted: 30, Lower: 27, Upper: 33},
	}}), map[string][]float64{
		"predicted": {2, 20, 3, 30}, "predicted, where the problem forbids it": {1, 10, 2, 20}, "interval": {1, -inf, 2, 18, 3, 27, 3, 33, 2, 22, 1, 11},
		"limit": {-inf, 15, inf, 15}, "answer": {2, 20}, "row that is otherwise like the design": {3, 29}, "row measured as “less than”": {1, 5},
	})
	panel := draw(profile.Curve{Variable: 1, Discrete: true, Points: []profile.Point{{At: 2, Predicted: 30}, {At: 0, Predicted: 20}}})
	wantLayers(t, panel, map[string][]float64{"predicted at this value": {30, 0, 20, -1}, "answer": {20, -1}, "limit": {15, -inf, 15, inf}})
	if !slices.Equal(panel.Y.Names, []string{"r", "p"}) {
		t.Errorf("the categories are %v", panel.Y.Names)
	}
}

func TestPassesAreGroupedByTheirPrediction(t *testing.T) {
	var trials []profile.Trial
	for k := range 10 { // Two of ten pass where 0.25 is predicted, and all where 0.75 is.
		trials = append(trials, profile.Trial{Predicted: 0.75, Measured: 1, Count: 1}, profile.Trial{Predicted: 0.25, Measured: float64(k / 8), Count: 1})
	}
	wantLayers(t, passPanel("ok", trials), map[string][]float64{"group of rows": {0.25, 0.2, 0.75, 1}})
}

func TestAFrontShowsItsKneeAndTheRows(t *testing.T) {
	for objectives, panels := range map[int]int{2: 1, 3: 3} {
		dir := madeUp(t, objectives)
		result, err := core.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		f := run{result}.front().Blocks[1].Figure.figure
		wantLayers(t, f.Panels[0], map[string][]float64{
			"design on the front": {4, 9, 5, 12, 9, 13}, "knee": {5, 12}, "row that meets the constraints": {6, 11}, "row that the problem rules out": {1, 20},
		})
		wantInOrder(t, pageOf(t, dir, result), "Supported: a + b = 5", "Maximise", "is the knee", "No row in the figure", "y (more is better)", "design 2 (knee)", "0.1234567890123")
		if saved, _ := os.ReadFile(filepath.Join(dir, "run.json")); len(f.Panels) != panels || !strings.HasPrefix(string(saved), `{"format":2,`) {
			t.Errorf("%d objectives have %d panels, and are saved as %.12s", objectives, len(f.Panels), saved)
		}
	}
}

func TestFlatPlotsOfTheSearchAreLeftOut(t *testing.T) {
	r := backtrackedRun()
	r.Problem.Outcomes = []problem.Outcome{{Name: "y"}}
	r.Iterations[0].Models = map[string]core.Fit{"y": {Rows: 40}}
	if panels := r.modelFigure()[0].Figure.figure.Panels; len(panels) != 1 || panels[0].Y.Label != "rows" || r.outcomeFigure() != nil {
		t.Errorf("only the rows vary, but it draws %d panels and %v", len(panels), r.outcomeFigure())
	}
}

func TestTheTypicalMissIsAMedian(t *testing.T) {
	trials := []profile.Trial{{Predicted: 10, Measured: 11}, {Predicted: 100, Measured: 70}, {Predicted: 1000, Measured: 1200}}
	if plain, log := typicalMiss(trials, false), typicalMiss(trials, true); plain != "30" || log != "20%" {
		t.Errorf("got %s, and %s on a log scale", plain, log)
	}
}
