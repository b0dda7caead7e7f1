package report

import (
	"math"
	"slices"
	"strconv"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/report/internal/figure"
)

// mostNamedStarts is how many starts a legend tells apart.
const mostNamedStarts = 7

var (
	answerStyle    = figure.Style{Color: figure.RGB(0xc4001a, 1), Radius: 5, Mark: figure.Star}
	backtrackStyle = figure.Style{Color: figure.RGB(0x00694a, 1), Radius: 3, Mark: figure.Square}
	ruleStyle      = figure.Style{Color: figure.RGB(0x444444, 1), Width: 0.8, Dashes: figure.Series(7).Dashes}
)

// position sets the starts side by side, so that their marks do not hide each other.
func (r run) position(it core.Iteration) float64 {
	n := float64(max(len(r.Starts), 1))
	return float64(it.Step) + (float64(it.Start)-(n-1)/2)*min(0.06, 0.4/n)
}

// byStart returns a panel with a line for each start.
func (r run) byStart(label string, of func(core.Iteration) float64) figure.Panel {
	panel := figure.Panel{X: figure.Axis{Label: "iteration", Whole: true, Include: []float64{-0.2}}, Y: figure.Axis{Label: label}}
	for start := range r.Starts {
		layer := figure.Layer{Style: figure.Series(start)}
		layer.Width, layer.Radius, layer.Mark = 0.9, 1.8, figure.Dot
		if len(r.Starts) > 1 && len(r.Starts) <= mostNamedStarts {
			layer.Name = "start " + strconv.Itoa(start)
		}
		for _, it := range r.Iterations {
			if it.Start == start {
				layer.Points = append(layer.Points, figure.Point{X: r.position(it), Y: of(it)})
				panel.X.Include = append(panel.X.Include, float64(it.Step)+0.2)
			}
		}
		panel.Layers = append(panel.Layers, layer)
	}
	return panel
}

// answerIteration returns the position of the iterate that is the answer, or
// from which the search backtracked to it.
func (r run) answerIteration() (int, bool) {
	if s := r.Solution; s != nil && s.Iteration != nil && *s.Iteration >= 0 && *s.Iteration < len(r.Iterations) {
		return *s.Iteration, true
	}
	return 0, false
}

func (r run) answerIsBacktrack() bool {
	_, ok := r.answerIteration()
	return ok && r.Solution.Source == "backtrack"
}

func (r run) answerName() string {
	if r.Answered() {
		return "answer"
	}
	return "best point"
}

func (r run) markAnswer(panel *figure.Panel, y float64) {
	if i, ok := r.answerIteration(); ok {
		panel.Layers = append(panel.Layers, figure.Layer{Name: r.answerName(), Points: []figure.Point{{X: r.position(r.Iterations[i]), Y: y}}, Style: answerStyle})
	}
}

func addRule(panel *figure.Panel, name string, y float64) {
	panel.Layers = append(panel.Layers, figure.Layer{Name: name, Points: []figure.Point{{X: math.Inf(-1), Y: y}, {X: math.Inf(1), Y: y}}, Style: ruleStyle})
}

// backtracks joins the objective of each failed iterate to that of its backtrack.
func (r run) backtracks() (ways, points figure.Layer) {
	ways.Style = figure.Style{Color: backtrackStyle.Color, Width: 0.6, Dashes: ruleStyle.Dashes}
	points = figure.Layer{Name: "backtrack", Style: backtrackStyle}
	for _, it := range r.Iterations {
		if it.Backtrack != nil {
			to := figure.Point{X: r.position(it), Y: it.Backtrack.Objective}
			ways.Points = append(ways.Points, figure.Point{X: to.X, Y: it.Objective}, to, figure.Gap())
			points.Points = append(points.Points, to)
		}
	}
	return ways, points
}

// flat reports whether a panel's marks all have one height, to the digits that the page shows.
func flat(panel figure.Panel) bool {
	heights := map[string]bool{}
	for _, layer := range panel.Layers {
		for _, point := range layer.Points {
			if layer.Radius > 0 {
				heights[number(point.Y)] = true
			}
		}
	}
	return len(heights) < 2
}

// showVarying leaves out the flat panels, and the figure if all are flat.
func showVarying(name string, f figure.Figure, caption string) []block {
	if f.Panels = slices.DeleteFunc(f.Panels, flat); len(f.Panels) == 0 {
		return nil
	}
	return []block{show(name, f, caption)}
}

func (r run) objectiveFigure() []block {
	panel := r.byStart(r.objectiveName(0), func(it core.Iteration) float64 { return it.Objective })
	rejected := figure.Layer{Name: "not accepted", Style: figure.Style{Color: figure.RGB(0x222222, 1), Radius: 3.6, Mark: figure.Ring}}
	for _, it := range r.Iterations {
		if it.Verdict != core.Supported && (it.Verdict != core.Unchecked || it.Slack > 0) {
			rejected.Points = append(rejected.Points, figure.Point{X: r.position(it), Y: it.Objective})
		}
		if it.Backtrack != nil && it.Backtrack.Verdict != core.Supported {
			rejected.Points = append(rejected.Points, figure.Point{X: r.position(it), Y: it.Backtrack.Objective})
		}
	}
	caption := "The objective at each iterate."
	if ways, points := r.backtracks(); len(points.Points) > 0 {
		panel.Layers = append(panel.Layers, ways, points)
		caption += " A backtrack is a point on the way from an iterate that failed its audit back to a safe one."
	}
	if len(rejected.Points) > 0 {
		panel.Layers = append(panel.Layers, rejected)
		caption += " A ringed point was not shown to meet the learned constraints."
	}
	if _, iterate := r.answerIteration(); iterate {
		r.markAnswer(&panel, r.Solution.Objective)
	} else if r.Solution != nil {
		addRule(&panel, r.answerName()+" (no iterate beat it)", r.Solution.Objective)
	}
	return showVarying("objective", figure.Figure{Panels: []figure.Panel{panel}, Height: 140}, caption)
}

func (r run) outcomeFigure() []block {
	f := figure.Figure{Columns: 2, Height: 130}
	for _, outcome := range r.Problem.Outcomes {
		panel := r.byStart(outcome.Name, func(it core.Iteration) float64 { return it.Outcomes[outcome.Name].Predicted })
		for start := range r.Starts {
			bars := figure.Layer{Style: figure.Style{Color: figure.Faint(figure.Series(start).Color, 0.4), Width: 2.2}}
			for _, it := range r.Iterations {
				if e := it.Outcomes[outcome.Name]; it.Start == start && e.Lower < e.Upper {
					bars.Points = append(bars.Points, figure.Point{X: r.position(it), Y: e.Lower}, figure.Point{X: r.position(it), Y: e.Upper}, figure.Gap())
				}
			}
			panel.Layers = append(panel.Layers, bars)
		}
		for _, limit := range r.Problem.Thresholds[outcome.Name] {
			addRule(&panel, "limit", limit)
		}
		if i, _ := r.answerIteration(); r.answerIsBacktrack() {
			x, e := r.position(r.Iterations[i]), r.Solution.Outcomes[outcome.Name]
			panel.Layers = append(panel.Layers, figure.Layer{
				Points: []figure.Point{{X: x, Y: e.Lower}, {X: x, Y: e.Upper}}, Style: figure.Style{Color: answerStyle.Color, Width: 1},
			})
		}
		if r.Solution != nil {
			r.markAnswer(&panel, r.Solution.Outcomes[outcome.Name].Predicted)
		}
		f.Panels = append(f.Panels, panel)
	}
	if r.Settings.Confidence == 0 {
		return showVarying("outcomes", f, "Each outcome at each iterate, by the local model. Without an audit there are no intervals.")
	}
	caption := "Each outcome at each iterate, as the audit estimated it. The bars are its intervals."
	if r.answerIsBacktrack() {
		caption += " The " + r.answerName() + " is a backtrack, so it lies off its start's line, with an interval of its own."
	}
	return showVarying("outcomes", f, caption)
}

func (r run) modelFigure() []block {
	f := figure.Figure{Columns: 3, Height: 105}
	for _, outcome := range r.Problem.Outcomes {
		rows := r.byStart("rows", func(it core.Iteration) float64 { return float64(it.Models[outcome.Name].Rows) })
		degree := r.byStart("degree", func(it core.Iteration) float64 { return float64(it.Models[outcome.Name].Degree) })
		errors := r.byStart("test error", func(it core.Iteration) float64 { return it.Models[outcome.Name].TestError })
		rows.Y.Whole, degree.Y.Whole = true, true
		for _, panel := range []figure.Panel{rows, degree, errors} {
			panel.Title, panel.Y.Include = outcome.Name, []float64{0}
			f.Panels = append(f.Panels, panel)
		}
	}
	unit := "the root mean square error on held-out rows, in standard deviations of the outcome"
	if r.Settings.Preset == core.PresetPaper {
		unit = "the relative root mean square error on held-out rows"
	}
	return showVarying("models", f, "The size, the degree and the test error of the local models, where they varied. Test error is "+unit+".")
}
