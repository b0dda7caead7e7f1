package report

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/internal/fault"
)

// backtrackedRun minimises a + b from (9, 9). Its first backtrack fails too, and
// its second is the answer.
func backtrackedRun() run {
	at := func(a, b float64) map[string]any { return map[string]any{"a": a, "b": b} }
	return run{&core.Result{
		Problem:  core.Summary{Variables: []problem.Variable{{Name: "a"}, {Name: "b", Input: 1}}},
		Starts:   []core.Start{{}},
		Solution: &core.Solution{X: at(3, 4), Objective: 7, Verdict: core.Supported, Source: "backtrack", Iteration: new(1)},
		Iterations: []core.Iteration{
			{Step: 0, X: at(1, 1), Objective: 2, Verdict: core.Violated, Backtrack: &core.Backtrack{X: at(2, 2), Objective: 4, Verdict: core.Uncertain}},
			{Step: 1, X: at(2, 3), Objective: 5, Verdict: core.Violated, Backtrack: &core.Backtrack{X: at(3, 4), Objective: 7, Verdict: core.Supported}},
			{Step: 2, X: at(5, 5), Objective: 10, Verdict: core.Supported},
		},
		Trace: &core.Trace{X: [][]float64{{0, 0}, {9, 9}}, Y: [][]float64{{}, {}}, Steps: []core.Step{
			{Center: []float64{9, 9}, X: []float64{1, 1}}, {Center: []float64{1, 1}, X: []float64{2, 3}}, {Center: []float64{3, 4}, X: []float64{5, 5}},
		}},
	}}
}

// wantLayers compares the coordinates of a panel's named layers, as x, y, x, y.
func wantLayers(t *testing.T, panel figure.Panel, want map[string][]float64) {
	t.Helper()
	for name, coordinates := range want {
		var got []float64
		for _, layer := range panel.Layers {
			for _, point := range layer.Points {
				if layer.Name == name {
					got = append(got, point.X, point.Y)
				}
			}
		}
		if diff := cmp.Diff(coordinates, got); diff != "" {
			t.Errorf("%s, layer %q: %s", panel.Title, name, diff)
		}
	}
}

func TestThePathGoesThroughSupportedBacktracks(t *testing.T) {
	r, a, b := backtrackedRun(), coordinate{name: "a"}, coordinate{name: "b", index: 1}
	path, err := r.pathFigure(a, b)
	if err != nil {
		t.Fatal(err)
	}
	panels := path.Figure.figure.Panels
	wantLayers(t, panels[0], map[string][]float64{"previous iterate": {9, 9}, "new iterate": {1, 1}, "backtrack": {2, 2}, "answer": nil})
	wantLayers(t, panels[1], map[string][]float64{"previous iterate": {1, 1}, "new iterate": {2, 3}, "answer": {3, 4}})
	wantLayers(t, panels[2], map[string][]float64{"previous iterate": {3, 4}, "path": {9, 9, 1, 1, 2, 3, 3, 4, 5, 5}})
	if got := panels[1].Title; got != "iteration 1: objective 5, back to 7" || !strings.HasPrefix(path.Figure.Caption, "Start 0,") {
		t.Errorf("got the title %q and the caption %q", got, path.Figure.Caption)
	}

	delete(r.Iterations[0].Backtrack.X, "a")
	if _, err := r.pathFigure(a, b); !errors.Is(err, fault.ErrInput) {
		t.Errorf("a damaged backtrack gave %v", err)
	}
}

func TestBacktracksAreListedAndCountsBeginAtZero(t *testing.T) {
	r := backtrackedRun()
	wantLayers(t, r.objectiveFigure()[0].Figure.figure.Panels[0], map[string][]float64{
		"backtrack": {0, 4, 1, 7}, "not accepted": {0, 2, 0, 4, 1, 5}, "answer": {1, 7},
	})
	var rows []string
	for _, row := range r.iterationTable().Rows {
		var values []string
		for _, c := range row {
			values = append(values, c.Value)
		}
		rows = append(rows, strings.Join(values, ","))
	}
	want := []string{"0,0,2,0,violated,1,1", "0,backtrack,4,,uncertain,2,2", "0,1,5,0,violated,2,3", "0,backtrack,7,,supported,3,4", "0,2,10,0,supported,5,5"}
	if diff := cmp.Diff(want, rows); diff != "" {
		t.Error(diff)
	}
	if got := r.source(); !strings.Contains(got, "backtracking from iteration 1 of start 0") {
		t.Errorf("the answer's source is %q", got)
	}
}

func TestAFailedRunIsNotShownAsASuccess(t *testing.T) {
	r := backtrackedRun()
	r.Stop = core.StopFault
	for _, solution := range []*core.Solution{r.Solution, nil} {
		if r.Solution = solution; r.banner().Tone != "bad" || r.banner().Headline != "The run failed" {
			t.Errorf("the banner is %+v", r.banner())
		}
	}
}
