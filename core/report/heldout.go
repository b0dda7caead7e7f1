package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/interval"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/internal/robust"
)

const (
	// The outcomes share mostTrials dots.
	mostTrials = 1200
	// Passes and fails are drawn in up to mostBins groups of at least binRows rows.
	mostBins, binRows = 6, 10
)

// heldOut shows how well the auditor predicts rows that it has not seen.
func (r run) heldOut() section {
	if len(r.Calibration) == 0 {
		return section{}
	}
	blocks := []block{{Text: "The model behind the verdict was fitted several times, each time without some of the rows, and then asked to predict those. " +
		"About " + r.confidence() + " of them should fall inside its intervals. Where it did worse than it claimed, the design's interval was widened."}}
	f, caption := figure.Figure{Columns: 2, Height: 170}, "The nearer the marks are to the dashed line, the better the model."
	for j, evidence := range r.review().Outcomes {
		if o := r.Problem.Outcomes[j]; len(evidence.HeldOut) > 0 && o.Binary {
			f.Panels = append(f.Panels, passPanel(o.Name, evidence.HeldOut))
		} else if len(evidence.HeldOut) > 0 {
			f.Panels = append(f.Panels, r.trialPanel(o.Name, numeric.Thin(evidence.HeldOut, mostTrials/len(r.Problem.Outcomes))))
		}
	}
	for k, panel := range f.Panels {
		x := r.Solution.Outcomes[panel.Title].Predicted
		f.Panels[k].Layers = append(f.Panels[k].Layers, figure.Layer{
			Name: "the design's prediction", Points: []figure.Point{{X: x, Y: math.Inf(-1)}, {X: x, Y: math.Inf(1)}}, Style: figure.Style{Color: answerStyle.Color, Width: 0.7},
		})
	}
	if len(f.Panels) > 2 {
		f.Columns, f.Height = 3, 122
	}
	if slices.ContainsFunc(r.Problem.Outcomes, func(o problem.Outcome) bool { return o.Binary }) {
		caption += " For a pass or a fail, rows with similar predictions form a group, and its bar shows how far chance could move its share of passes."
	}
	if len(f.Panels) > 0 {
		blocks = append(blocks, show("held-out", f, caption))
	}
	return section{Title: "Predicted against measured, on rows left out", Blocks: append(blocks, block{Table: r.calibrationTable()})}
}

func diagonal(values []float64) figure.Layer {
	least, most := slices.Min(values), slices.Max(values)
	return figure.Layer{Name: "a perfect prediction", Points: []figure.Point{{X: least, Y: least}, {X: most, Y: most}}, Style: ruleStyle}
}

func (r run) trialPanel(name string, trials []profile.Trial) figure.Panel {
	inside := figure.Layer{Name: "row inside its interval", Style: figure.Style{Color: figure.RGB(0x0072b2, 0.55), Radius: 1.4}}
	missed := figure.Layer{Name: "row outside it", Style: figure.Style{Color: figure.RGB(0xd55e00, 1), Radius: 2.4, Mark: figure.Cross}}
	var values []float64
	for _, t := range trials {
		layer := map[bool]*figure.Layer{false: &inside, true: &missed}[t.Missed]
		layer.Points, values = append(layer.Points, figure.Point{X: t.Predicted, Y: t.Measured}), append(values, t.Predicted, t.Measured)
	}
	log := r.Calibration[name].Scale == problem.Log && slices.Min(values) > 0
	return figure.Panel{
		Title: name, X: figure.Axis{Label: "predicted", Log: log}, Y: figure.Axis{Label: "measured", Log: log}, Layers: []figure.Layer{diagonal(values), inside, missed},
	}
}

// passPanel is a reliability diagram, with Wilson's intervals.
func passPanel(name string, trials []profile.Trial) figure.Panel {
	trials = slices.SortedStableFunc(slices.Values(trials), func(a, b profile.Trial) int { return cmp.Compare(a.Predicted, b.Predicted) })
	groups := figure.Layer{Name: "group of rows", Style: figure.Style{Color: curveColor, Radius: 2.4}}
	bars := figure.Layer{Style: figure.Style{Color: curveColor, Width: 1}}
	bins := min(max(len(trials)/binRows, 1), mostBins)
	for bin := range bins {
		var n, predicted, passed float64
		for _, t := range trials[bin*len(trials)/bins : (bin+1)*len(trials)/bins] {
			weight := float64(t.Count)
			n, predicted, passed = n+weight, predicted+weight*t.Predicted, passed+weight*t.Measured
		}
		x, share := predicted/n, interval.Wilson(passed, n)
		groups.Points = append(groups.Points, figure.Point{X: x, Y: share.Value})
		bars.Points = append(bars.Points, figure.Point{X: x, Y: share.Low}, figure.Point{X: x, Y: share.High}, figure.Gap())
	}
	return figure.Panel{
		Title: name, X: figure.Axis{Label: "predicted"}, Y: figure.Axis{Label: "share that passed"}, Layers: []figure.Layer{diagonal([]float64{0, 1}), bars, groups},
	}
}

func (r run) calibrationTable() *table {
	t := &table{Header: []string{"outcome", "rows measured", "left out, and inside", "typical miss", "interval widened"}, Cards: true}
	for j, o := range r.Problem.Outcomes {
		c, miss, widening := r.Calibration[o.Name], "", "no"
		if outcomes := r.review().Outcomes; len(outcomes) > 0 && len(outcomes[j].HeldOut) > 0 && !o.Binary {
			miss = typicalMiss(outcomes[j].HeldOut, c.Scale == problem.Log)
		}
		if times := rounded(c.Widening, 2); times != "1" {
			widening = times + " times"
		}
		t.add(o.Name, fmt.Sprint(c.Rows), fmt.Sprintf("%d of %d", c.Covered, c.HeldOut), miss, widening)
	}
	return t
}

// typicalMiss is the median error. On a log scale it is a share of the prediction.
func typicalMiss(trials []profile.Trial, log bool) string {
	log = log && !slices.ContainsFunc(trials, func(t profile.Trial) bool { return t.Predicted <= 0 })
	misses := make([]float64, len(trials))
	for k, t := range trials {
		if misses[k] = math.Abs(t.Measured - t.Predicted); log {
			misses[k] *= 100 / t.Predicted
		}
	}
	return rounded(robust.Median(misses), 2) + map[bool]string{true: "%"}[log]
}
