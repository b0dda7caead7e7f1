package report

import (
	"html/template"
	"os"
	"path/filepath"

	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/internal/atomicfile"
)

// A page is what the layout shows. The template escapes all its text.
type page struct {
	Title, Subtitle string
	Banner          *banner
	// Cautions stand right under the banner.
	Cautions []string
	Sections []section
	// Tiled shows the panels of figures one by one, so that they wrap on a phone.
	Tiled bool
}

// add takes the sections that have something to show.
func (p *page) add(sections ...section) {
	for _, s := range sections {
		if len(s.Blocks) > 0 {
			p.Sections = append(p.Sections, s)
		}
	}
}

func (p *page) exhibits() (all []*exhibit) {
	var walk func([]block)
	walk = func(blocks []block) {
		for _, b := range blocks {
			if walk(b.Folded); b.Figure != nil {
				all = append(all, b.Figure)
			}
		}
	}
	for _, s := range p.Sections {
		walk(s.Blocks)
	}
	return all
}

type banner struct {
	// Tone is "good", "doubtful" or "bad".
	Tone, Headline, Text string
}

type section struct {
	Title string
	// Folded hides the blocks until the title is clicked, also on paper.
	Folded bool
	Blocks []block
}

// A block sets one of its fields, and perhaps a heading.
type block struct {
	Heading, Text, Code string
	// Note is text in smaller type.
	Note   string
	List   []string
	Facts  []fact
	Table  *table
	Figure *exhibit
	// Folded blocks are hidden until the heading is clicked. They are always printed.
	Folded []block
}

// A fact is a term with its lines.
type fact struct {
	Term  string
	Lines []string
	// Formulas sets the lines as code.
	Formulas bool
}

type table struct {
	Header []string
	Rows   [][]cell
	// Split gives the asides columns of their own, so that the values line up.
	// Stacked puts them under the values, so that many columns fit.
	Split, Stacked bool
	// On a narrow screen, Cards turns each row into a list, and Footed puts its last cell under the others.
	Cards, Footed bool
}

type cell struct {
	// Aside follows the value in smaller type.
	Value, Aside string
	// Tone, if not empty, shades the cell like a banner, or is "strong" or "words".
	Tone string
}

func (t *table) add(values ...string) {
	row := make([]cell, len(values))
	for j, value := range values {
		row[j].Value = value
	}
	t.Rows = append(t.Rows, row)
}

// An exhibit is a figure with its caption. Its name is ours, never the user's.
type exhibit struct {
	Name, Caption string
	// The page shows either SVG, or Tiles and Keys.
	SVG         template.HTML
	Tiles, Keys []drawing
	figure      figure.Figure
}

// A drawing is an svg element, whose text gonum/plot has escaped.
type drawing struct {
	SVG  template.HTML
	Name string
	Wide bool
}

func show(name string, f figure.Figure, caption string) block {
	return block{Figure: &exhibit{Name: name, Caption: caption, figure: f}}
}

// save writes the figure's files, and keeps its drawings for the page.
func (e *exhibit) save(dir string, tiled bool) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	svg, err := e.figure.SVG()
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(filepath.Join(dir, e.Name+".svg"), svg); err != nil {
		return err
	}
	pdf, err := e.figure.PDF()
	if err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(filepath.Join(dir, e.Name+".pdf"), pdf); err != nil {
		return err
	}
	if tiled {
		return e.tile()
	}
	e.SVG = template.HTML(svg)
	return nil
}

func (e *exhibit) tile() error {
	tiles, keys, err := e.figure.Tiles()
	for _, tile := range tiles {
		e.Tiles = append(e.Tiles, drawing{SVG: template.HTML(tile.SVG), Wide: tile.Wide})
	}
	for _, key := range keys {
		e.Keys = append(e.Keys, drawing{SVG: template.HTML(key.SVG), Name: key.Name})
	}
	return err
}
