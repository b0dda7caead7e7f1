package figure

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/internal/decimal"
)

// An Axis spans the points of its panel.
type Axis struct {
	Label string
	// Include lists further values to span.
	Include []float64
	// Log leaves out values that are not positive.
	Log bool
	// Percent writes 0.25 as 25%.
	Percent bool
	// Whole puts ticks at whole numbers only.
	Whole bool
	// Names, if not nil, label the values 0, −1, −2 and so on: from the top down.
	Names []string
	// fewer is how many steps the ticks do without, so that their labels do not touch.
	fewer int
}

// mostSteps is how many steps between ticks an axis has, if there is room.
const mostSteps = 6

func (a Axis) apply(axis *plot.Axis, values []float64, room vg.Length) {
	grey := color.Gray{Y: 110}
	axis.Label.Text, axis.Label.Padding, axis.Padding = fit(a.Label, room), 4, 0
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle().Font, textStyle().Font
	axis.Tick.Label.Font.Size--
	axis.Color, axis.Tick.Color, axis.Tick.Length = grey, grey, 3
	axis.Tick.Marker = a
	if a.Names != nil {
		axis.Min, axis.Max = 0.4-float64(len(a.Names)), 0.6
		return
	}
	if a.Log {
		axis.Scale = plot.LogScale{}
		for i, v := range values {
			values[i] = math.Log10(v)
		}
	}
	values = slices.DeleteFunc(values, func(v float64) bool { return !numeric.Finite(v) })
	if len(values) == 0 {
		values = []float64{0}
	}
	low, high := slices.Min(values), slices.Max(values)
	pad := 0.04 * (high - low)
	if size := math.Abs(low); !(pad > 1e-12*size) {
		pad = 0.05 * size
		if a.Whole || size == 0 {
			pad = 1
		}
	}
	axis.Min, axis.Max = low-pad, high+pad
	if a.Log {
		axis.Min, axis.Max = math.Pow(10, axis.Min), math.Pow(10, axis.Max)
	}
}

// fitNames shortens the names of categories.
func (a Axis) fitNames(axis *plot.Axis, room vg.Length) {
	a.Names = slices.Clone(a.Names)
	for i, name := range a.Names {
		a.Names[i] = fit(name, room)
	}
	axis.Tick.Marker = a
}

// fitAcross keeps the labels of a horizontal axis apart: numbers become fewer, and names stand upright.
func (a Axis) fitAcross(axis *plot.Axis, room vg.Length) {
	const gap, uprightRoom = 5, 60
	crowded := func() bool {
		ticks := a.Ticks(axis.Min, axis.Max)
		for i := 1; i < len(ticks); i++ {
			apart := room * vg.Length(math.Abs(axis.Norm(ticks[i].Value)-axis.Norm(ticks[i-1].Value)))
			if apart < gap+(axis.Tick.Label.Width(ticks[i].Label)+axis.Tick.Label.Width(ticks[i-1].Label))/2 {
				return true
			}
		}
		return false
	}
	if a.Names != nil && crowded() {
		a.fitNames(axis, uprightRoom)
		axis.Tick.Label.Rotation, axis.Tick.Label.XAlign, axis.Tick.Label.YAlign = math.Pi/2, draw.XRight, draw.YCenter
		return
	}
	for a.fewer < mostSteps-2 && crowded() {
		a.fewer++
	}
	axis.Tick.Marker = a
}

// Ticks implements [plot.Ticker], with about five round numbers.
func (a Axis) Ticks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	if a.Names != nil {
		for i, name := range a.Names {
			ticks = append(ticks, plot.Tick{Value: -float64(i), Label: label(name)})
		}
		return ticks
	}
	values := evenTicks(low, high, a.Whole, mostSteps-a.fewer)
	if a.Log && high > 8*low {
		values = logTicks(low, high, a.fewer)
	}
	for _, v := range values {
		shown, unit := v, ""
		if a.Percent {
			shown, unit = 100*v, "%"
		}
		// Thirteen digits hide the rounding in a multiple of the step.
		shown = decimal.Round(shown, 13)
		text := strconv.FormatFloat(shown, 'f', -1, 64)
		if short := strconv.FormatFloat(shown, 'e', -1, 64); len(short)+2 < len(text) {
			text = short
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: text + unit})
	}
	return ticks
}

func evenTicks(low, high float64, whole bool, most int) (values []float64) {
	step := math.Pow(10, math.Floor(math.Log10((high-low)/float64(most))))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > float64(most) {
			step *= factor
		}
	}
	if whole {
		step = max(step, 1)
	}
	first := math.Ceil(low / step)
	for i := range most + 1 {
		if v := (first + float64(i)) * step; v <= high {
			values = append(values, v)
		}
	}
	return values
}

func logTicks(low, high float64, fewer int) (values []float64) {
	decades := math.Log10(high) - math.Log10(low)
	multiples := []float64{1}
	if decades < 2.5 && fewer == 0 {
		multiples = []float64{1, 2, 5}
	} else if decades < 2 && fewer == 1 {
		multiples = []float64{1, 3}
	}
	for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / float64(mostSteps+1-fewer)) {
		for _, multiple := range multiples {
			if v := multiple * math.Pow(10, power); low <= v && v <= high {
				values = append(values, v)
			}
		}
	}
	return values
}
