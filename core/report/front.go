package report

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/report/internal/figure"
)

// front shows the trade-off between the objectives, if the run found one.
func (r run) front() section {
	const title = "The trade-off"
	if !r.tradeOff() {
		return section{}
	} else if len(r.Front) == 0 {
		return section{Title: title, Blocks: r.list(r.Notes)}
	}
	f := figure.Figure{Columns: 2, Height: 180, Panels: []figure.Panel{r.frontPanel(0, 1)}}
	caption := "A measured row is placed by its own measurements, which may be lucky. Designs between those of the front have no verdict."
	if len(r.Problem.Objectives) > 2 {
		f.Panels = append(f.Panels, r.frontPanel(0, 2), r.frontPanel(1, 2))
		caption = "Each panel shows two objectives, and a larger mark is better in the third. " + caption
	}
	t := &table{Header: []string{"design"}}
	for k := range r.Problem.Objectives {
		t.Header = append(t.Header, r.objectiveName(k))
	}
	var names []string
	for i, point := range r.Front {
		row, name := []cell{{Value: fmt.Sprint(i + 1)}}, fmt.Sprint("design ", i+1)
		if r.isKnee(point) {
			row[0].Aside, row[0].Tone, name = "knee", "strong", name+" (knee)"
		}
		if point.Verdict != r.Solution.Verdict {
			row[0].Aside = string(point.Verdict)
		}
		for _, v := range point.Objectives {
			row = append(row, cell{Value: number(v), Tone: row[0].Tone})
		}
		t.Rows, names = append(t.Rows, row), append(names, name)
	}
	return section{Title: title, Blocks: slices.Concat([]block{
		{Text: "On the front, a design that is better in one objective is worse in another. The knee is the compromise that this page describes. Which design is best depends on what the objectives are worth to you."},
		show("front", f, caption), {Text: fmt.Sprintf("Each design has a verdict of its own, which is “%s” unless the table says otherwise.", r.Solution.Verdict)}, {Table: t},
	}, r.list(r.Notes), []block{{Heading: "The designs of the front", Folded: r.designTables(names, r.Front)}})}
}

func (r run) isKnee(point core.Solution) bool {
	return maps.EqualFunc(point.X, r.Solution.X, func(a, b any) bool { return exact(a) == exact(b) })
}

// worse returns objective k of some, with the sign that makes a greater value a worse one.
func (r run) worse(objectives []float64, k int) float64 {
	if r.Problem.Objectives[k].Maximize {
		return -objectives[k]
	}
	return objectives[k]
}

func (r run) frontPanel(x, y int) figure.Panel {
	axis := func(k int) figure.Axis {
		return figure.Axis{Label: r.objectiveName(k) + map[bool]string{true: " (more is better)", false: " (less is better)"}[r.Problem.Objectives[k].Maximize]}
	}
	at := func(objectives []float64) figure.Point { return figure.Point{X: objectives[x], Y: objectives[y]} }
	meeting := figure.Layer{Name: "row that meets the constraints", Style: figure.Style{Color: figure.RGB(0x333333, 0.6), Radius: 1.3}}
	failing := figure.Layer{Name: "row that the problem rules out", Backdrop: true, Style: figure.Style{Color: figure.RGB(0x8a9099, 0.7), Radius: 1.2, Mark: figure.Ring}}
	for _, d := range r.review().Designs {
		layer := map[bool]*figure.Layer{true: &meeting, false: &failing}[d.Meets]
		layer.Points = append(layer.Points, at(d.Objectives))
	}
	panel := figure.Panel{X: axis(x), Y: axis(y), Layers: []figure.Layer{failing, meeting}}
	for _, point := range r.Front {
		style := figure.Style{Color: figure.Faint(curveColor, 0.85), Radius: 3, Mark: figure.Diamond}
		if len(point.Objectives) > 2 {
			style.Radius = vg.Length(2 + 3*r.merit(point, 3-x-y))
		}
		panel.Layers = append(panel.Layers, figure.Layer{Name: "design on the front", Points: []figure.Point{at(point.Objectives)}, Style: style})
	}
	panel.Layers = append(panel.Layers, figure.Layer{Name: "knee", Points: []figure.Point{at(r.Solution.Objectives)}, Style: answerStyle})
	return panel
}

// merit is 1 for the front's best design in objective k, and 0 for its worst.
func (r run) merit(point core.Solution, k int) float64 {
	best, worst := math.Inf(1), math.Inf(-1)
	for _, other := range r.Front {
		best, worst = min(best, r.worse(other.Objectives, k)), max(worst, r.worse(other.Objectives, k))
	}
	if best == worst {
		return 1
	}
	return (worst - r.worse(point.Objectives, k)) / (worst - best)
}

// rivals says whether a measured row is as good as the knee in every objective.
func (r run) rivals() string {
	if !r.Answered() || len(r.Solution.Objectives) != len(r.Problem.Objectives) || len(r.review().Designs) == 0 {
		return ""
	}
	for _, d := range r.review().Designs {
		matches := d.Meets
		for k := range d.Objectives {
			matches = matches && r.worse(d.Objectives, k) <= r.worse(r.Solution.Objectives, k)
		}
		if matches {
			return "Some row is at least as good as the knee in every objective, but only by its own measurements, which may be lucky."
		}
	}
	return "No row in the figure of the trade-off meets the constraints and is as good as the knee in every objective."
}
