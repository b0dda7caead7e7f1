package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/report/internal/figure"
)

const (
	// An outcome shows manyCurves without a click, or fewCurves if there are more than fewOutcomes.
	manyCurves, fewCurves, fewOutcomes = 8, 4, 3
	// A limit is drawn if it is within farLimit times the span of all else in the panels.
	farLimit = 2
)

var (
	curveColor = figure.RGB(0x0072b2, 1)
	limitStyle = figure.Style{Color: answerStyle.Color, Width: 0.9, Dashes: ruleStyle.Dashes}
)

// curves shows each outcome against each variable. The outcomes that hold the answer back come first.
func (r run) curves() section {
	s := section{Title: "Near the design"}
	if r.Trace.Review == nil {
		s.Blocks = []block{{Text: "This run was saved without the outcomes near its design. To see them, run the problem again with --out."}}
	}
	var binding, others []block
	for j, evidence := range r.review().Outcomes {
		if len(evidence.Curves) == 0 {
			continue
		}
		binds := func(p core.Price) bool {
			return p.Kind == "learned" && slices.Contains(words(p.Name), r.Problem.Outcomes[j].Name)
		}
		if slices.ContainsFunc(r.Prices, binds) {
			binding = append(binding, r.outcomeCurves(j)...)
		} else {
			others = append(others, r.outcomeCurves(j)...)
		}
	}
	if len(binding)+len(others) == 0 {
		return s
	}
	lead := "Each panel changes one variable of the design, and shows what the model behind the verdict predicts. The band is its interval: where that is wide, the data says little."
	if !r.audited() {
		lead = "Each panel changes one variable of the design, and shows what the search's own model predicts. Without an audit there is no band."
	}
	lead += " The variables that matter most come first. Rows are drawn as they were measured, so one that differs in other variables need not lie on the curve."
	s.Blocks = slices.Concat([]block{{Text: lead}}, binding, others)
	return s
}

func (r run) outcomeCurves(j int) []block {
	o, evidence := r.Problem.Outcomes[j], r.review().Outcomes[j]
	axis, limits := r.outcomeAxis(o, evidence.Curves)
	draw := func(name string, curves []profile.Curve, caption string) block {
		f := figure.Figure{Columns: 3, Height: 112}
		if len(evidence.Curves) <= 2 {
			f.Columns, f.Height = 2, 150
		}
		for _, c := range curves {
			f.Panels = append(f.Panels, r.curvePanel(o, c, axis, limits))
		}
		return show(name, f, caption+r.companions(curves))
	}
	shown := manyCurves
	if len(r.Problem.Outcomes) > fewOutcomes {
		shown = fewCurves
	}
	shown = min(shown, len(evidence.Curves))
	caption := ""
	if required := r.required(o.Name); required != "" {
		caption = "Required: " + required + ". "
	}
	if len(limits) < len(r.Problem.Thresholds[o.Name]) {
		caption += "A limit lies far outside these panels. "
	}
	if evidence.Omitted > 0 {
		caption += fmt.Sprintf("Not drawn: %s with less effect on %s. ", text.Count(evidence.Omitted, "variable"), o.Name)
	}
	blocks := []block{draw(fmt.Sprint("near-", j+1), evidence.Curves[:shown], caption)}
	blocks[0].Heading = o.Name
	if rest := evidence.Curves[shown:]; len(rest) > 0 {
		heading := fmt.Sprintf("%s against %s", o.Name, text.Count(len(rest), "more variable"))
		blocks = append(blocks, block{Heading: heading, Folded: []block{draw(fmt.Sprint("near-", j+1, "-more"), rest, "")}})
	}
	return blocks
}

// companions explains the mark on variables that cannot move alone.
func (r run) companions(curves []profile.Curve) string {
	var names []string
	for k, v := range r.Problem.Variables {
		if slices.ContainsFunc(curves, func(c profile.Curve) bool { return slices.Contains(c.With, k) }) {
			names = append(names, v.Name)
		}
	}
	if len(names) == 0 {
		return ""
	}
	return "* This variable cannot change alone: a constraint or the rows themselves tie it to others, as in a mixture. Those that make room for it are among " + text.Series(names, mostNamed) + "."
}

// outcomeAxis returns the one axis of an outcome's panels, so that their slopes
// can be compared, and the limits that lie on it. A band may run off it far from the answer.
func (r run) outcomeAxis(o problem.Outcome, curves []profile.Curve) (axis figure.Axis, limits []float64) {
	e := r.Solution.Outcomes[o.Name]
	values := []float64{e.Predicted, e.Lower, e.Upper}
	for _, c := range curves {
		for _, p := range c.Points {
			values = append(values, p.Predicted)
		}
		for _, row := range c.Rows {
			values = append(values, row.Value)
		}
	}
	values = slices.DeleteFunc(values, func(v float64) bool { return math.Abs(v) >= constraint.Unbounded })
	if o.Binary || len(values) == 0 {
		values = append(values, 0, 1)
	}
	least, most := slices.Min(values), slices.Max(values)
	log := r.Calibration[o.Name].Scale == problem.Log && least > 0
	for _, limit := range r.Problem.Thresholds[o.Name] {
		if log && limit > 0 || !log && max(least-limit, limit-most) <= farLimit*(most-least) {
			limits = append(limits, limit)
		}
	}
	return figure.Axis{Label: o.Name, Log: log, Include: append([]float64{least, most}, limits...)}, limits
}

// A plotter places a curve in its panel. Categories go down the panel, where
// their names have room, and the outcome then goes across.
type plotter struct {
	profile.Curve
	categorical bool
}

func (p plotter) point(at, y float64) figure.Point {
	if math.Abs(y) >= constraint.Unbounded {
		y = math.Inf(int(math.Copysign(1, y)))
	}
	switch {
	case !p.categorical:
		return figure.Point{X: at, Y: y}
	case math.IsInf(at, 0):
		return figure.Point{X: y, Y: at}
	}
	return figure.Point{X: y, Y: -float64(slices.IndexFunc(p.Points, func(point profile.Point) bool { return point.At == at }))}
}

func (r run) curvePanel(o problem.Outcome, c profile.Curve, outcome figure.Axis, limits []float64) figure.Panel {
	v := r.Problem.Variables[c.Variable]
	p, name := plotter{c, len(v.Categories) > 0}, v.Name
	if v.Context {
		name += " (given)"
	} else if len(c.With) > 0 {
		name += " *"
	}
	first, last := c.Points[0].At, c.Points[len(c.Points)-1].At
	panel := figure.Panel{X: figure.Axis{Label: name, Log: v.Scale == problem.Log && first > 0, Whole: v.Type == problem.Integer}, Y: outcome}
	if p.categorical {
		panel = figure.Panel{Title: name, X: outcome}
		for _, point := range c.Points {
			panel.Y.Names = append(panel.Y.Names, v.Categories[int(point.At)])
		}
	} else {
		panel.X.Include = margins(first, last, panel.X.Log)
	}
	limit := figure.Layer{Name: "limit", Style: limitStyle}
	for _, y := range limits {
		limit.Points = append(limit.Points, p.point(math.Inf(-1), y), p.point(math.Inf(1), y), figure.Gap())
	}
	answer := figure.Layer{Name: r.answerName(), Points: []figure.Point{p.point(c.At, r.Solution.Outcomes[o.Name].Predicted)}, Style: answerStyle}
	panel.Layers = slices.Concat(p.beyond(), p.band(r.audited()), p.rows(), p.prediction(), []figure.Layer{limit, answer})
	return panel
}

// margins returns values a little outside a curve's ends, so that the end of the data shows.
func margins(first, last float64, log bool) []float64 {
	const share = 0.04
	if log {
		ratio := math.Pow(last/first, share)
		return []float64{first / ratio, last * ratio}
	}
	return []float64{first - share*(last-first), last + share*(last-first)}
}

// beyond shades where the rows end.
func (p plotter) beyond() []figure.Layer {
	layer, inf := figure.Layer{Name: "beyond the rows near the design", Backdrop: true, Style: figure.Style{Fill: figure.RGB(0x57606a, 0.18)}}, math.Inf(1)
	for end, at := range []float64{p.Points[0].At, p.Points[len(p.Points)-1].At} {
		if edge := math.Inf(2*end - 1); p.Ends[end] {
			layer.Points = append(layer.Points, figure.Point{X: at, Y: -inf}, figure.Point{X: at, Y: inf}, figure.Point{X: edge, Y: inf}, figure.Point{X: edge, Y: -inf}, figure.Gap())
		}
	}
	return []figure.Layer{layer}
}

func (p plotter) band(audited bool) []figure.Layer {
	if !audited {
		return nil
	}
	tint := figure.RGB(0x56b4e9, 0.35)
	layer := figure.Layer{Name: "interval", Backdrop: true, Style: figure.Style{Fill: tint}}
	if p.Discrete {
		layer.Style = figure.Style{Color: tint, Width: 6}
	}
	for _, point := range p.Points {
		if layer.Points = append(layer.Points, p.point(point.At, point.Lower)); p.Discrete {
			layer.Points = append(layer.Points, p.point(point.At, point.Upper), figure.Gap())
		}
	}
	for _, point := range slices.Backward(p.Points) {
		if !p.Discrete {
			layer.Points = append(layer.Points, p.point(point.At, point.Upper))
		}
	}
	return []figure.Layer{layer}
}

// prediction draws the designs that the problem allows apart from the others.
func (p plotter) prediction() []figure.Layer {
	free := figure.Layer{Name: "predicted", Style: figure.Style{Color: curveColor, Width: 1.4}}
	barred := figure.Layer{Name: "predicted, where the problem forbids it", Style: figure.Style{Color: curveColor, Width: 1, Dashes: figure.Series(14).Dashes}}
	if p.Discrete {
		free.Name, free.Style = "predicted at this value", figure.Style{Color: curveColor, Radius: 2.6, Mark: figure.Diamond}
		barred.Name, barred.Style = "a value that the problem forbids", figure.Style{Color: curveColor, Radius: 2.8, Mark: figure.Cross}
	}
	for k, point := range p.Points {
		layer, here := &free, p.point(point.At, point.Predicted)
		if point.Barred || !p.Discrete && k > 0 && p.Points[k-1].Barred {
			layer = &barred
		}
		if p.Discrete {
			layer.Points = append(layer.Points, here)
		} else if k > 0 {
			if before := p.point(p.Points[k-1].At, p.Points[k-1].Predicted); len(layer.Points) == 0 || layer.Points[len(layer.Points)-1] != before {
				layer.Points = append(layer.Points, figure.Gap(), before)
			}
			layer.Points = append(layer.Points, here)
		}
	}
	return []figure.Layer{free, barred}
}

func (p plotter) rows() []figure.Layer {
	ink, grey := figure.RGB(0x111111, 0.85), figure.RGB(0x6e7781, 0.8)
	layers := []figure.Layer{
		{Name: "row that differs in other variables too", Style: figure.Style{Color: grey, Radius: 1.5, Mark: figure.Ring}},
		{Name: "row that is otherwise like the design", Style: figure.Style{Color: ink, Radius: 1.6}},
		{Name: "row measured as “less than”", Style: figure.Style{Color: grey, Radius: 2, Mark: figure.Wedge}},
		{Name: "row measured as “more than”", Style: figure.Style{Color: grey, Radius: 2, Mark: figure.Triangle}},
	}
	for _, row := range p.Rows {
		kind := 0
		switch {
		case row.Side < 0:
			kind = 2
		case row.Side > 0:
			kind = 3
		case row.Alike:
			kind = 1
		}
		layers[kind].Points = append(layers[kind].Points, p.point(row.At, row.Value))
	}
	return layers
}
