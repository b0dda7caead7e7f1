package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// tileWidth is that of a narrow tile, in points. Two of them fill a phone's
// screen at a size where their text can be read.
const tileWidth = 122

// A Tile is one panel as an svg element, so that a page can wrap the panels to its width.
type Tile struct {
	SVG []byte
	// Wide reports that it takes the place of two.
	Wide bool
}

// A Key is an entry of the legend, with its mark as an svg element.
type Key struct {
	SVG  []byte
	Name string
}

// Tiles returns the panels and the legend one by one. Panels are narrow if the
// figure has more than two columns, unless they list categories.
func (f Figure) Tiles() (tiles []Tile, keys []Key, err error) {
	for _, panel := range f.Panels {
		wide := f.Columns <= 2 || panel.Y.Names != nil
		alone := Figure{Panels: []Panel{panel}, Height: f.Height, tile: tileWidth}
		if wide {
			alone.tile *= 2
		}
		svg, err := alone.SVG()
		if err != nil {
			return nil, nil, err
		}
		tiles = append(tiles, Tile{svg, wide})
	}
	for _, layer := range f.named() {
		canvas := vgsvg.New(legendKey, legendLine)
		layer.thumbnail(draw.New(canvas), vg.Point{X: 2, Y: legendLine / 2.0}, legendKey-4)
		svg, err := element(canvas)
		if err != nil {
			return nil, nil, err
		}
		keys = append(keys, Key{svg, layer.Name})
	}
	return tiles, keys, nil
}
