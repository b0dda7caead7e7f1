package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/internal/robust"
)

// succeeded goes by the truth where it is known, and otherwise by the verdict.
func succeeded(row comparison.Row) bool {
	if math.IsNaN(float64(row.Holds)) {
		return row.Verdict == "supported" || row.Verdict == "unchecked"
	}
	return row.Holds == 1
}

// timeRatios gives, for each arm, the time of each run over that of the fastest
// success on the same problem and seed: Dolan and Moré's ratio. It is infinite
// for a run that did not succeed.
func (c contest) timeRatios() [][]float64 {
	fastest := map[[2]uint64]float64{}
	instance := func(row comparison.Row) [2]uint64 { return [2]uint64{uint64(row.Problem), row.Seed} }
	for _, row := range c.Rows {
		if best, seen := fastest[instance(row)]; c.Arms[row.Arm].Solves() && succeeded(row) && (!seen || float64(row.Seconds) < best) {
			fastest[instance(row)] = float64(row.Seconds)
		}
	}
	ratios := make([][]float64, len(c.Arms))
	for _, row := range c.Rows {
		ratio := math.Inf(1)
		if succeeded(row) {
			ratio = float64(row.Seconds) / fastest[instance(row)]
		}
		if c.Arms[row.Arm].Solves() {
			ratios[row.Arm] = append(ratios[row.Arm], ratio)
		}
	}
	return ratios
}

// leastRegret is where the logarithmic axis of regrets begins.
const leastRegret = 1e-4

// regrets gives, for each arm, the regret of each run that has a truth. It is
// infinite for an answer that does not hold.
func (c contest) regrets() [][]float64 {
	regrets := make([][]float64, len(c.Arms))
	for _, row := range c.Rows {
		if regret := comparison.Regret.Of(row); !math.IsNaN(regret) {
			regrets[row.Arm] = append(regrets[row.Arm], max(regret, leastRegret))
		} else if !math.IsNaN(float64(row.Holds)) {
			regrets[row.Arm] = append(regrets[row.Arm], math.Inf(1))
		}
	}
	return regrets
}

// staircase returns the share of the values that are at most x, as a line.
func staircase(values []float64) []figure.Point {
	points, share := []figure.Point{{X: math.Inf(-1)}}, 0.0
	for i, v := range slices.Sorted(slices.Values(values)) {
		if v < math.Inf(1) {
			points = append(points, figure.Point{X: v, Y: share})
			share = float64(i+1) / float64(len(values))
			points = append(points, figure.Point{X: v, Y: share})
		}
	}
	return append(points, figure.Point{X: math.Inf(1), Y: share})
}

func (c contest) profileFigure() block {
	profile := func(x figure.Axis, share string, byArm [][]float64) figure.Panel {
		panel := figure.Panel{X: x, Y: figure.Axis{Label: share, Percent: true, Include: []float64{0, 1}}}
		for a, values := range byArm {
			if len(values) == 0 {
				continue
			}
			layer := figure.Layer{Name: c.Arms[a].Name, Points: staircase(values), Style: figure.Series(a)}
			layer.Width = 1.1
			panel.Layers = append(panel.Layers, layer)
		}
		return panel
	}
	f := figure.Figure{Columns: 2, Height: 210}
	caption := "Higher is better. "
	if regrets := c.regrets(); len(slices.Concat(regrets...)) > 0 {
		f.Panels = append(f.Panels, profile(figure.Axis{Label: "regret", Log: true, Percent: true, Include: []float64{0.01}}, "runs that hold within this regret", regrets))
		caption += "A curve of regrets levels off at the share of runs that hold. "
	}
	f.Panels = append(f.Panels, profile(figure.Axis{Label: "time, as a multiple of the fastest success", Log: true, Include: []float64{1, 2}},
		"runs that succeed within this time", c.timeRatios()))
	return show("profiles", f, caption+"A run succeeds if its answer holds or, where no truth is known, if its verdict is supported or unchecked. "+
		"Its time is compared with the fastest success on the same problem and seed.")
}

func (c contest) timeFigure() block {
	panel := figure.Panel{X: figure.Axis{Label: "seconds for one run", Log: true}}
	seconds := make([][]float64, len(c.Arms))
	for _, row := range c.Rows {
		seconds[row.Arm] = append(seconds[row.Arm], float64(row.Seconds))
	}
	for a, values := range seconds {
		panel.Y.Names = append(panel.Y.Names, c.Arms[a].Name)
		if len(values) == 0 || !c.Arms[a].Solves() {
			continue
		}
		slices.Sort(values)
		at := func(share, up float64) figure.Point {
			return figure.Point{X: stat.Quantile(share, stat.Empirical, values, nil), Y: up - float64(a)}
		}
		median := func(up float64) figure.Point {
			return figure.Point{X: robust.Median(values), Y: up - float64(a)}
		}
		const half = 0.3
		color := figure.Series(a).Color
		panel.Layers = append(panel.Layers,
			figure.Layer{Points: []figure.Point{at(0, 0), at(0.25, 0), figure.Gap(), at(0.75, 0), at(1, 0)}, Style: figure.Style{Color: color, Width: 0.8}},
			figure.Layer{
				Points: []figure.Point{at(0.25, half), at(0.75, half), at(0.75, -half), at(0.25, -half), at(0.25, half)},
				Style:  figure.Style{Color: color, Fill: figure.Faint(color, 0.25), Width: 0.8},
			},
			figure.Layer{Points: []figure.Point{median(half), median(-half)}, Style: figure.Style{Color: color, Width: 2}})
	}
	return show("time", figure.Figure{Panels: []figure.Panel{panel}, Height: 40 + 15*float64(len(c.Arms))},
		"Each box holds the middle half of an arm's runs, failures included. The thick line is the median, and the whiskers reach the extremes.")
}
