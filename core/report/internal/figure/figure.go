// Package figure draws panels of lines, marks and areas with gonum/plot, in one
// style, as SVG for a page and as PDF for a paper.
package figure

import (
	"bytes"
	"image/color"
	"math"
	"slices"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Lengths are in points. The width is that of the text on a page.
const (
	width      = 468
	fontSize   = 8.5
	legendLine = 13
	legendKey  = 22
)

// A Figure is a grid of panels above one legend.
type Figure struct {
	Panels  []Panel
	Columns int
	// Height is that of one row of panels, in points.
	Height float64
}

// A Panel is a pair of axes. Later layers cover earlier ones.
type Panel struct {
	Title  string
	X, Y   Axis
	Layers []Layer
}

// SVG returns an svg element, which is also a whole file.
func (f Figure) SVG() ([]byte, error) {
	canvas := vgsvg.New(f.size())
	f.draw(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	_, element, _ := bytes.Cut(out.Bytes(), []byte("<svg")) // HTML has no place for the XML prolog.
	svg := append([]byte("<svg"), element...)
	// Text is laid out for Liberation Sans, whose widths are Arial's and Helvetica's.
	return bytes.ReplaceAll(svg, []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`)), nil
}

func (f Figure) grid() (rows, columns int) {
	columns = min(max(f.Columns, 1), max(len(f.Panels), 1))
	return (len(f.Panels) + columns - 1) / columns, columns
}

func (f Figure) size() (w, h vg.Length) {
	rows, _ := f.grid()
	_, legend := f.legend()
	return width, vg.Length(float64(rows)*f.Height) + legend
}

func (f Figure) draw(c draw.Canvas) {
	c.SetColor(color.White)
	c.Fill(c.Path())
	keys, height := f.legend()
	for _, key := range keys {
		at := vg.Point{X: key.at.X, Y: height - key.at.Y}
		key.layer.thumbnail(c, at, legendKey-4)
		style := textStyle()
		style.YAlign = draw.YCenter
		c.FillText(style, at.Add(vg.Point{X: legendKey, Y: 1}), label(key.layer.Name))
	}
	rows, columns := f.grid()
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: 14, PadY: 10, PadTop: 4, PadRight: 8, PadLeft: 2, PadBottom: 2}
	plots := make([][]*plot.Plot, rows)
	for i := range plots {
		plots[i] = make([]*plot.Plot, columns)
	}
	for k, panel := range f.Panels {
		plots[k/columns][k%columns] = panel.plot()
	}
	canvases := plot.Align(plots, tiles, draw.Crop(c, 0, 0, height, 0))
	for k := range f.Panels {
		plots[k/columns][k%columns].Draw(canvases[k/columns][k%columns])
	}
}

// A key is an entry of the legend, placed from the legend's top left corner.
type key struct {
	layer Layer
	at    vg.Point
}

// legend sets the named layers like words in a paragraph, each name once.
func (f Figure) legend() (keys []key, height vg.Length) {
	const indent, gap = 8, 12
	at := vg.Point{X: indent, Y: legendLine}
	for _, panel := range f.Panels {
		for _, layer := range panel.Layers {
			if layer.Name == "" || len(layer.Points) == 0 || slices.ContainsFunc(keys, func(k key) bool { return k.layer.Name == layer.Name }) {
				continue
			}
			needs := legendKey + textStyle().Width(label(layer.Name))
			if at.X > indent && at.X+needs > width {
				at = vg.Point{X: indent, Y: at.Y + legendLine}
			}
			keys, height = append(keys, key{layer, at}), at.Y+legendLine*0.7
			at.X += needs + gap
		}
	}
	return keys, height
}

func (panel Panel) plot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.Title.Padding = label(panel.Title), 4
	p.Title.TextStyle.Font = textStyle().Font
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 236}, color.Gray{Y: 236}
	p.Add(grid)
	xs, ys := slices.Clone(panel.X.Include), slices.Clone(panel.Y.Include)
	for _, layer := range panel.Layers {
		p.Add(layer)
		for _, point := range layer.Points {
			if !layer.Backdrop && !math.IsNaN(point.X+point.Y) {
				xs, ys = append(xs, point.X), append(ys, point.Y)
			}
		}
	}
	panel.X.apply(&p.X, xs)
	panel.Y.apply(&p.Y, ys)
	return p
}

func textStyle() text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
		Handler: plot.DefaultTextHandler,
	}
}

// label shortens a name from its middle, and drops what XML cannot hold.
func label(name string) string {
	const most = 60
	letters := slices.DeleteFunc([]rune(name), func(r rune) bool { return !unicode.IsGraphic(r) })
	if len(letters) > most {
		letters = slices.Replace(letters, most/2, len(letters)-most/2+1, '…')
	}
	return string(letters)
}
