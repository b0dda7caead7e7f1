package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/core/report/internal/shadow"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

const (
	mostPanels = 4
	// mostDots keeps a page light, and a cloud of rows from turning solid.
	mostDots = 400
)

// A coordinate is a variable or an outcome, as an axis of the picture.
type coordinate struct {
	name string
	// index is a position among the inputs followed by the outcomes.
	index      int
	categories []string
	// scale is that of the models, which the picture shares.
	scale dataset.Transform
	// moved is how far the search went along it, in units of its scale. It is
	// negative for what is drawn only when there is nothing better.
	moved float64
}

// at sets categories one apart.
func (c coordinate) at(point []float64) float64 {
	if n := len(c.categories); n > 0 {
		inputs := point[c.index : c.index+n]
		return -float64(slices.Index(inputs, slices.Max(inputs)))
	}
	return c.scale.To(point[c.index])
}

// transform returns the scale of an input or, numbered after those, of an outcome.
func (r run) transform(column int) dataset.Transform {
	scale, log := r.Trace.Logs[column]
	return dataset.Transform{Log: log, Shift: scale.Shift, Least: scale.Least}
}

// working takes inputs to the scale of the models and the regions.
func (r run) working(inputs []float64) []float64 {
	z := make([]float64, len(inputs))
	for j, v := range inputs {
		z[j] = r.transform(j).To(v)
	}
	return z
}

func (r run) coordinates(opts Options) (x, y coordinate, err error) {
	var all []coordinate
	var names []string
	for _, v := range r.Problem.Variables {
		c := coordinate{name: v.Name, index: v.Input, categories: v.Categories, scale: r.transform(v.Input)}
		switch {
		case v.Context:
			c.moved = -3
		case v.Type == problem.Categorical:
			c.moved = -1
		default:
			for _, step := range r.Trace.Steps {
				c.moved += math.Abs(c.scale.To(step.X[v.Input])-c.scale.To(step.Center[v.Input])) / cmp.Or(r.Trace.Scale[v.Input], 1)
			}
		}
		all, names = append(all, c), append(names, v.Name)
	}
	for j, outcome := range r.Problem.Outcomes {
		all, names = append(all, coordinate{name: outcome.Name, index: len(r.Trace.Scale) + j, moved: -2, scale: r.transform(len(r.Trace.Scale) + j)}), append(names, outcome.Name)
	}
	slices.SortStableFunc(all, func(a, b coordinate) int { return cmp.Compare(b.moved, a.moved) })
	pick := func(name, other string) (coordinate, error) {
		i := slices.IndexFunc(all, func(c coordinate) bool { return c.name != other && (name == "" || c.name == name) })
		switch {
		case i >= 0:
			return all[i], nil
		case name == other:
			return coordinate{}, fault.Inputf("--x and --y are both %q; name two different variables", name)
		}
		return coordinate{}, fault.Inputf("the run has no variable or outcome %q; %s", name, fault.Suggest(name, names))
	}
	if x, err = pick(opts.X, opts.Y); err != nil {
		return x, y, err
	}
	y, err = pick(opts.Y, x.name)
	if opts == (Options{}) && x.index > y.index {
		x, y = y, x
	}
	return x, y, err
}

// A picture draws the rows and one start's steps on two coordinates.
type picture struct {
	run
	x, y coordinate
	// path holds the positions of the start's iterations.
	path []int
	// backtracks holds the inputs of the start's backtracks, by the same positions.
	backtracks map[int][]float64
}

func (r run) picture(x, y coordinate, start int) (picture, error) {
	p := picture{run: r, x: x, y: y, backtracks: map[int][]float64{}}
	for i, it := range r.Iterations {
		if it.Start != start {
			continue
		}
		p.path = append(p.path, i)
		if it.Backtrack != nil {
			var err error
			if p.backtracks[i], err = problem.Encode(r.Problem.Variables, it.Backtrack.X); err != nil {
				return p, fault.Inputf("the saved run has a damaged backtrack (%w); run the problem again with --out", err)
			}
		}
	}
	return p, nil
}

func (r run) pathFigure(x, y coordinate) (block, error) {
	// Without an answer among the iterates, follow the start that went on longest.
	last, ok := r.answerIteration()
	if !ok {
		last = len(r.Iterations) - 1
	}
	p, err := r.picture(x, y, r.Iterations[last].Start)
	if err != nil {
		return block{}, err
	}
	f := figure.Figure{Columns: 2, Height: 180}
	for k, i := range p.path {
		still := k > 0 && slices.Equal(r.Trace.Steps[i].X, r.Trace.Steps[i].Center)
		if i == last || !still && (k < mostPanels-1 || k == mostPanels-1 && last < i) {
			f.Panels = append(f.Panels, p.panel(k))
		}
	}
	caption := fmt.Sprintf("Start %d, step by step: a model is fitted to the rows near the iterate, and the next iterate is the best point of the region that they support.",
		r.Iterations[last].Start)
	if len(p.backtracks) > 0 {
		caption += " Where that point fails its audit the search backtracks, and goes on from the backtrack if that is supported."
	}
	if len(r.Problem.Variables) > 2 {
		caption += " Rows and region are projected onto two variables, so near rows can look far; choose others with --x and --y."
	}
	return show("path", f, caption), nil
}

func (p picture) point(inputs, outcomes []float64) figure.Point {
	point := slices.Concat(inputs, outcomes)
	return figure.Point{X: p.x.at(point), Y: p.y.at(point)}
}

// iterate places a point by the models of a step, in case an axis is an outcome.
func (p picture) iterate(step core.Step, inputs []float64) figure.Point {
	var outcomes []float64
	for j, local := range step.Models {
		link := p.transform(len(inputs) + j)
		link.Probit = local.Model.Probit
		outcomes = append(outcomes, link.From(local.Model.Mean.Eval(p.working(inputs))))
	}
	return p.point(inputs, outcomes)
}

// way lists the points that the start passed through in its first steps. It
// leaves out a backtrack that failed too, since the search did not go on from it.
func (p picture) way(steps int) []figure.Point {
	first := p.Trace.Steps[p.path[0]]
	way := []figure.Point{p.iterate(first, first.Center)}
	for _, i := range p.path[:steps] {
		step := p.Trace.Steps[i]
		way = append(way, p.iterate(step, step.X))
		if back := p.Iterations[i].Backtrack; back != nil && back.Verdict == core.Supported {
			way = append(way, p.iterate(step, p.backtracks[i]))
		}
	}
	return way
}

// arrivals marks the iterate of position i, and its backtrack. One may be the answer.
func (p picture) arrivals(i int) []figure.Layer {
	step := p.Trace.Steps[i]
	layers := []figure.Layer{{
		Name: "new iterate", Points: []figure.Point{p.iterate(step, step.X)}, Style: figure.Style{Color: figure.RGB(0x0050a0, 1), Radius: 3.6, Mark: figure.Diamond},
	}}
	if inputs, ok := p.backtracks[i]; ok {
		layers = append(layers, figure.Layer{Name: "backtrack", Points: []figure.Point{p.iterate(step, inputs)}, Style: backtrackStyle})
	}
	if at, ok := p.answerIteration(); ok && at == i {
		answer := &layers[0]
		if p.answerIsBacktrack() {
			answer = &layers[len(layers)-1]
		}
		answer.Name, answer.Style = p.answerName(), answerStyle
	}
	return layers
}

func (p picture) panel(k int) figure.Panel {
	step := p.Trace.Steps[p.path[k]]
	used := make([]bool, len(p.Trace.X))
	for _, model := range step.Models {
		for _, row := range model.Rows {
			used[row] = true
		}
	}
	rows := map[bool][]figure.Point{}
	unmeasured := map[int]bool{}
	for _, cell := range p.Trace.Estimated {
		if index := len(step.X) + cell[1]; index == p.x.index || index == p.y.index {
			unmeasured[cell[0]] = true
		}
	}
	for i, inputs := range p.Trace.X {
		if !unmeasured[i] {
			rows[used[i]] = append(rows[used[i]], p.point(inputs, p.Trace.Y[i]))
		}
	}
	it, before := p.Iterations[p.path[k]], p.way(k)
	ink := figure.RGB(0x111111, 1)
	panel := figure.Panel{
		Title: fmt.Sprintf("iteration %d: objective %s", it.Step, number(it.Objective)),
		X:     figure.Axis{Label: p.x.scale.Name(p.x.name), Names: p.x.categories},
		Y:     figure.Axis{Label: p.y.scale.Name(p.y.name), Names: p.y.categories},
	}
	if it.Backtrack != nil {
		panel.Title += ", back to " + number(it.Backtrack.Objective)
	}
	// Every panel spans all the rows and the whole path, so that they can be compared.
	frame := slices.Concat(rows[false], rows[true], p.way(len(p.path)))
	panel.Layers = slices.Concat(p.region(step), []figure.Layer{
		{Points: frame},
		{Name: "data", Points: numeric.Thin(rows[false], mostDots), Style: figure.Style{Color: figure.RGB(0x8a9099, 0.55), Radius: 0.9}},
		{Name: "local rows", Points: numeric.Thin(rows[true], mostDots), Style: figure.Style{Color: figure.RGB(0xe68a00, 0.9), Radius: 1.1}},
		{Name: "path", Points: p.way(k + 1), Style: figure.Style{Color: ink, Width: 0.9, Radius: 1.2}},
		{Name: "previous iterate", Points: before[len(before)-1:], Style: figure.Style{Color: ink, Radius: 4, Mark: figure.Cross}},
	}, p.arrivals(p.path[k]))
	return panel
}

// region draws the step's region, if both axes are numeric inputs.
func (p picture) region(step core.Step) []figure.Layer {
	if max(p.x.index, p.y.index) >= len(step.X) || len(p.x.categories)+len(p.y.categories) > 0 {
		return nil
	}
	plane := shadow.Plane{I: p.x.index, J: p.y.index}
	lower, upper := sdk.MatrixOf(append(slices.Clip(p.Trace.X), step.X)...).Range()
	plane.Lower, plane.Upper = p.working(lower), p.working(upper)
	for j, lower := range plane.Lower {
		// Wider than the panel, so that no outline is drawn where the box cuts it off.
		margin := cmp.Or((plane.Upper[j]-lower)/4, math.Abs(lower), 1)
		plane.Lower[j], plane.Upper[j] = lower-margin, plane.Upper[j]+margin
	}
	polygons := func(all ...[][2]float64) (points []figure.Point) {
		for _, corners := range all {
			for _, corner := range slices.Concat(corners, corners[:min(1, len(corners))]) {
				points = append(points, figure.Point{X: corner[0], Y: corner[1]})
			}
			points = append(points, figure.Gap())
		}
		return points
	}
	outlines := plane.Outlines(step.Region)
	layers := []figure.Layer{{
		Name: "region", Points: polygons(outlines...), Backdrop: true,
		Style: figure.Style{Color: figure.RGB(0x0072b2, 1), Fill: figure.RGB(0x56b4e9, 0.2), Width: 0.7},
	}}
	if holes := plane.Holes(step.Region, slices.Concat(outlines...), p.working(step.X)); len(holes) > 0 {
		layers = append(layers, figure.Layer{
			Name: "ruled out, in the plane of the new iterate", Points: polygons(holes...), Backdrop: true, Style: figure.Style{Fill: figure.RGB(0x57606a, 0.25)},
		})
	}
	return layers
}
