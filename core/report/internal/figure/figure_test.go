package figure

import (
	"math"
	"strings"
	"testing"
)

func TestTicksAreRoundAndTellValuesApart(t *testing.T) {
	for want, c := range map[string]struct {
		axis      Axis
		low, high float64
	}{
		"0 0.1 0.2 0.3":                    {Axis{}, -0.01, 0.35},
		"1 2":                              {Axis{Whole: true}, 0.8, 2.2},
		"0% 20% 40% 60% 80% 100%":          {Axis{Percent: true}, -0.04, 1.04},
		"0.01% 0.1% 1% 10%":                {Axis{Percent: true, Log: true}, 9e-5, 0.3},
		"1 2 5 10 20":                      {Axis{Log: true}, 0.9, 30},
		"2e-35 3e-35 4e-35 5e-35":          {Axis{}, 1.5e-35, 5.5e-35},
		"1700000001 1700000002 1700000003": {Axis{}, 1.7e9 + 0.1, 1.7e9 + 3.9},
	} {
		var labels []string
		for _, tick := range c.axis.Ticks(c.low, c.high) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("from %v to %v: got %s, want %s", c.low, c.high, got, want)
		}
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	for _, values := range [][]float64{{}, {0}, {5, 5}, {-1, 0, 1}, {math.NaN(), math.Inf(1), 2}, {1e-200, 1e200}, {1, 1 + 1e-15}} {
		for _, axis := range []Axis{{}, {Log: true}, {Whole: true}} {
			layer := Layer{Style: Series(0)}
			layer.Width, layer.Radius = 1, 1
			for _, v := range values {
				layer.Points = append(layer.Points, Point{v, v})
			}
			svg, err := Figure{Panels: []Panel{{X: axis, Y: axis, Layers: []Layer{layer}}}, Height: 100}.SVG()
			if text := string(svg); err != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") || !strings.Contains(text, "<text") {
				t.Errorf("%v on %+v: %v\n%s", values, axis, err, svg)
			}
		}
	}
}
