// Package figure draws panels of lines, marks and areas with gonum/plot, in one
// style, as SVG for a page and as PDF for a paper.
package figure

import (
	"bytes"
	"cmp"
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
	// namesShare is the part of the width that the names of categories may take.
	namesShare = 0.5
)

// A Figure is a grid of panels above one legend.
type Figure struct {
	Panels  []Panel
	Columns int
	// Height is that of one row of panels, in points.
	Height float64
	// tile is the width of a figure that is one of [Figure.Tiles], and otherwise zero.
	tile vg.Length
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
	return element(canvas)
}

func element(canvas *vgsvg.Canvas) ([]byte, error) {
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	_, rest, _ := bytes.Cut(out.Bytes(), []byte("<svg")) // HTML has no place for the XML prolog.
	svg := append([]byte("<svg"), rest...)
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
	return cmp.Or(f.tile, width), vg.Length(rows)*f.rowHeight() + legend
}

// rowHeight leaves room for the names of categories.
func (f Figure) rowHeight() vg.Length {
	const frame, line = 36, 11
	height := f.Height
	for _, panel := range f.Panels {
		height = max(height, frame+line*float64(len(panel.Y.Names)))
	}
	return vg.Length(height)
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
	if f.tile > 0 {
		tiles.PadRight = 3
	}
	room := f.room()
	plots := make([][]*plot.Plot, rows)
	for i := range plots {
		plots[i] = make([]*plot.Plot, columns)
	}
	for k, panel := range f.Panels {
		plots[k/columns][k%columns] = panel.plot(room)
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

// legend sets the named layers like words in a paragraph. A tile has none.
func (f Figure) legend() (keys []key, height vg.Length) {
	const indent, gap = 8, 12
	if f.tile > 0 {
		return nil, 0
	}
	at := vg.Point{X: indent, Y: legendLine}
	for _, layer := range f.named() {
		needs := legendKey + textStyle().Width(label(layer.Name))
		if at.X > indent && at.X+needs > width {
			at = vg.Point{X: indent, Y: at.Y + legendLine}
		}
		keys, height = append(keys, key{layer, at}), at.Y+legendLine*0.7
		at.X += needs + gap
	}
	return keys, height
}

// named returns the first layer of each name that has something to show.
func (f Figure) named() (layers []Layer) {
	for _, panel := range f.Panels {
		for _, layer := range panel.Layers {
			if layer.Name != "" && len(layer.Points) > 0 && !slices.ContainsFunc(layers, func(l Layer) bool { return l.Name == layer.Name }) {
				layers = append(layers, layer)
			}
		}
	}
	return layers
}

// A room holds the widths and the height that a panel's texts must fit into.
type room struct{ title, names, across, up vg.Length }

func (f Figure) room() room {
	const margin = 30 // What the ticks and the label of the other axis take.
	total, _ := f.size()
	_, columns := f.grid()
	widest := make([]vg.Length, columns)
	for k, panel := range f.Panels {
		for _, name := range panel.Y.Names {
			widest[k%columns] = max(widest[k%columns], textStyle().Width(label(name)))
		}
	}
	widest = slices.DeleteFunc(widest, func(w vg.Length) bool { return w == 0 })
	r := room{title: total/vg.Length(columns) - margin/2, names: namesShare * total / vg.Length(max(len(widest), 1)), up: f.rowHeight() - margin}
	for _, w := range widest {
		total -= min(w, r.names)
	}
	r.across = total/vg.Length(columns) - margin
	return r
}

func (panel Panel) plot(room room) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.Title.Padding = fit(panel.Title, room.title), 4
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
	panel.X.apply(&p.X, xs, room.across)
	panel.Y.apply(&p.Y, ys, room.up)
	const usualTick = 8 // The width of a tick's label that the room allows for.
	across := room.across
	if panel.Y.Names != nil {
		panel.Y.fitNames(&p.Y, room.names)
	} else {
		for _, tick := range panel.Y.Ticks(p.Y.Min, p.Y.Max) {
			across = min(across, room.across+usualTick-p.Y.Tick.Label.Width(tick.Label))
		}
	}
	panel.X.fitAcross(&p.X, across)
	return p
}

func textStyle() text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
		Handler: plot.DefaultTextHandler,
	}
}

// mostLetters is the length of the longest label.
const mostLetters = 60

func label(name string) string { return shorten(name, mostLetters) }

// fit returns a label that is no wider than the room.
func fit(name string, room vg.Length) string {
	const fewest = 5
	most := mostLetters
	for most > fewest && textStyle().Width(shorten(name, most)) > room {
		most--
	}
	return shorten(name, most)
}

// shorten cuts a name in its middle, and drops what XML cannot hold.
func shorten(name string, most int) string {
	letters := slices.DeleteFunc([]rune(name), func(r rune) bool { return !unicode.IsGraphic(r) })
	if len(letters) > most {
		letters = slices.Replace(letters, most/2, len(letters)-(most-1)/2, '…')
	}
	return string(letters)
}
