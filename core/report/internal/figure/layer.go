package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Point is in the units of the axes. An infinite coordinate stands for the
// panel's edge.
type Point struct{ X, Y float64 }

// Gap parts one line or area of a layer from the next.
func Gap() Point { return Point{math.NaN(), math.NaN()} }

// A Layer is points drawn as an area, a line, marks, or several of those.
type Layer struct {
	// Name, if not empty, puts the layer in the legend.
	Name   string
	Points []Point
	Style
	// Backdrop keeps the layer from widening the axes.
	Backdrop bool
}

// A Style leaves out the area without Fill, the line without Width, and the
// marks without Radius.
type Style struct {
	Color, Fill color.Color
	Width       vg.Length
	Dashes      []vg.Length
	Radius      vg.Length
	Mark        Mark
}

// A Mark is the shape drawn at a point.
type Mark int

// The marks.
const (
	Dot Mark = iota
	Square
	Triangle
	Diamond
	Wedge
	Star
	Cross
	Ring
)

// Series returns the colour, dashes and mark of the ith of several series. The
// colours are Okabe and Ito's, which colour-blind readers can tell apart; their
// number is prime to that of the marks, so 35 series all differ.
func Series(i int) Style {
	colors := []uint32{0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9, 0x000000}
	dashes := [][]vg.Length{nil, {4, 2}, {1.2, 1.6}, {6, 2, 1.2, 2}, {9, 2}}
	return Style{Color: RGB(colors[i%len(colors)], 1), Dashes: dashes[i/len(colors)%len(dashes)], Mark: Mark(i % int(Star))}
}

// RGB returns the colour written as 0xRRGGBB, with an opacity from 0 to 1.
func RGB(hex uint32, opacity float64) color.Color {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: uint8(255 * opacity)}
}

// Faint returns the colour with an opacity from 0 to 1.
func Faint(c color.Color, opacity float64) color.Color {
	faint := color.NRGBAModel.Convert(c).(color.NRGBA)
	faint.A = uint8(255 * opacity)
	return faint
}

// Plot implements [plot.Plotter].
func (l Layer) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	place := func(v float64, axis plot.Axis) float64 {
		if _, log := axis.Scale.(plot.LogScale); math.IsInf(v, 0) || log && v <= 0 {
			return min(max(v, axis.Min), axis.Max)
		}
		return v
	}
	pieces := [][]vg.Point{nil}
	for _, point := range l.Points {
		if math.IsNaN(point.X) || math.IsNaN(point.Y) {
			pieces = append(pieces, nil)
			continue
		}
		last := &pieces[len(pieces)-1]
		*last = append(*last, vg.Point{X: toX(place(point.X, p.X)), Y: toY(place(point.Y, p.Y))})
	}
	l.paint(c, pieces)
}

func (l Layer) thumbnail(c draw.Canvas, left vg.Point, width vg.Length) {
	right, up := left.Add(vg.Point{X: width}), vg.Point{Y: 3.5}
	if l.Fill != nil {
		l.paint(c, [][]vg.Point{{left.Sub(up), left.Add(up), right.Add(up), right.Sub(up), left.Sub(up)}})
		return
	}
	line, mark := l, l
	line.Radius, mark.Width = 0, 0
	if l.Radius > 0 {
		mark.Radius = max(l.Radius, 2.2)
	}
	line.paint(c, [][]vg.Point{{left, right}})
	mark.paint(c, [][]vg.Point{{left.Add(vg.Point{X: width / 2})}})
}

// paint fills all the areas as one path, so that no seam shows where they touch.
func (s Style) paint(c draw.Canvas, pieces [][]vg.Point) {
	if s.Fill != nil {
		var area vg.Path
		for _, piece := range pieces {
			area = appendPolygon(area, c.ClipPolygonXY(piece))
		}
		c.SetColor(s.Fill)
		c.Fill(area)
	}
	if s.Width > 0 {
		c.StrokeLines(draw.LineStyle{Color: s.Color, Width: s.Width, Dashes: s.Dashes}, c.ClipLinesXY(pieces...)...)
	}
	if s.Radius == 0 {
		return
	}
	for _, piece := range pieces {
		for _, point := range piece {
			c.DrawGlyph(draw.GlyphStyle{Color: s.Color, Radius: s.Radius, Shape: s.Mark}, point)
		}
	}
}

func appendPolygon(path vg.Path, corners []vg.Point) vg.Path {
	if len(corners) < 3 {
		return path
	}
	path.Move(corners[0])
	for _, corner := range corners[1:] {
		path.Line(corner)
	}
	path.Close()
	return path
}

// DrawGlyph implements [draw.GlyphDrawer].
func (m Mark) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	polygon := func(corners int, turn, odd float64) {
		points := make([]vg.Point, corners)
		for i := range points {
			sin, cos := math.Sincos(2 * math.Pi * (float64(i)/float64(corners) + turn))
			points[i] = at.Add(vg.Point{X: vg.Length(sin), Y: vg.Length(cos)}.Scale(1.25 * style.Radius * vg.Length(math.Pow(odd, float64(i%2)))))
		}
		c.Fill(appendPolygon(nil, points))
	}
	switch m {
	case Dot:
		draw.CircleGlyph{}.DrawGlyph(c, style, at)
	case Square:
		polygon(4, 0.125, 1)
	case Triangle:
		polygon(3, 0, 1)
	case Diamond:
		polygon(4, 0, 1)
	case Wedge:
		polygon(3, 0.5, 1)
	case Star:
		polygon(10, 0, 0.42)
	case Cross:
		polygon(8, 0.125, 0.25)
	case Ring:
		draw.RingGlyph{}.DrawGlyph(c, style, at)
	}
}
