package report

import (
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/report/internal/figure"
)

// has reports whether any run has a value of a measure.
func (c contest) has(m comparison.Measure) bool {
	return c.Count(comparison.All, m) > 0
}

// estimateSections draws the measures that the arms are ranked by.
func (c contest) estimateSections() (sections []section) {
	if c.has(comparison.Regret) {
		caption := "The share of runs whose answer holds, and the median regret of those answers."
		if c.has(comparison.Gap) {
			caption = "The mean gap, which is 0 at the optimum and 1 for a failure. " + caption
		}
		var absent []string
		for _, s := range c.Summarize(comparison.All) {
			if s.Estimates[comparison.Holds].Value == 0 {
				absent = append(absent, s.Arm)
			}
		}
		if len(absent) > 0 {
			caption += " No regret is shown where none of their answers holds: " + strings.Join(absent, ", ") + "."
		}
		sections = append(sections, section{Title: "Feasibility and regret", Blocks: []block{
			c.estimatesFigure("feasibility-regret", caption, comparison.Gap, comparison.Holds, comparison.Regret),
		}})
	}
	if c.has(comparison.HiddenScore) || c.has(comparison.HiddenRecall) {
		sections = append(sections, section{Title: "Hidden rows", Blocks: []block{
			c.estimatesFigure("hidden", "A lower score is better, and so is a higher share.", comparison.HiddenScore, comparison.HiddenPrecision, comparison.HiddenRecall),
		}})
	}
	return sections
}

// estimatesFigure has a panel for each measure that has values. Each arm has a
// row of its own, so that equal values cannot hide one another.
func (c contest) estimatesFigure(name, caption string, measures ...comparison.Measure) block {
	const tip = 0.18 // Half the height of a bar's end, in rows.
	summaries := c.Summarize(comparison.All)
	f := figure.Figure{Height: 45 + 16*float64(len(summaries))}
	for _, m := range slices.DeleteFunc(measures, func(m comparison.Measure) bool { return !c.has(m) }) {
		panel := figure.Panel{X: figure.Axis{Label: m.Title(), Percent: m.Percent()}, Y: figure.Axis{Names: make([]string, len(summaries))}}
		least, most := math.Inf(1), math.Inf(-1)
		for a, s := range summaries {
			if len(f.Panels) == 0 {
				panel.Y.Names[a] = s.Arm
			}
			e, y := s.Estimates[m], -float64(a)
			if math.IsNaN(e.Value) {
				continue
			}
			least, most = min(least, e.Value), max(most, e.Value)
			if !math.IsNaN(e.Low) {
				least = min(least, e.Low)
				panel.Layers = append(panel.Layers, figure.Layer{Style: figure.Style{Color: figure.Series(a).Color, Width: 1.1}, Points: []figure.Point{
					{X: e.Low, Y: y}, {X: e.High, Y: y}, figure.Gap(),
					{X: e.Low, Y: y - tip}, {X: e.Low, Y: y + tip}, figure.Gap(), {X: e.High, Y: y - tip}, {X: e.High, Y: y + tip},
				}})
			}
			mark := figure.Layer{Points: []figure.Point{{X: e.Value, Y: y}}, Style: figure.Series(a)}
			mark.Radius = 2.8
			panel.Layers = append(panel.Layers, mark)
		}
		switch m {
		case comparison.Holds, comparison.HiddenPrecision:
			panel.X.Include = []float64{0.9, 1}
		default:
			panel.X.Include, panel.X.Log = []float64{0}, m == comparison.Regret && least > leastRegret && most > 10*least
		}
		f.Panels = append(f.Panels, panel)
	}
	f.Columns = len(f.Panels)
	return show(name, f, caption+" Bars are 95% confidence intervals. Two may overlap although the paired difference is clear.")
}
