// Package report turns a saved run or a comparison into one HTML page that
// needs no network, and saves its figures as SVG and PDF.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"os"
	"path/filepath"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/report/internal/figure"
	"github.com/dcl-project/dcl/internal/atomicfile"
	"github.com/dcl-project/dcl/internal/fault"
)

//go:embed page.html
var layout string

// Options adjust a report.
type Options struct {
	// X and Y name the variables or outcomes that a run's path is drawn on. An
	// empty name stands for the variable that the search moved most.
	X, Y string
}

// Write writes report.html and the folder figures into the folder of a saved
// run or of a comparison, and returns the page's path.
func Write(dir string, opts Options) (string, error) {
	p, err := compose(dir, opts)
	if err != nil {
		return "", err
	}
	for _, s := range p.Sections {
		for _, b := range s.Blocks {
			if b.Figure == nil {
				continue
			}
			if err := b.Figure.save(filepath.Join(dir, "figures")); err != nil {
				return "", err
			}
		}
	}
	// Parsed here, and not at start-up, which every run would pay for.
	page := template.Must(template.New("page").Parse(layout))
	path := filepath.Join(dir, "report.html")
	return path, atomicfile.Write(path, func(w io.Writer) error { return page.Execute(w, p) })
}

func compose(dir string, opts Options) (*page, error) {
	if !comparison.In(dir) {
		result, err := core.Open(dir)
		if err != nil {
			return nil, err
		}
		return runPage(result, opts)
	}
	if opts != (Options{}) {
		return nil, fault.Inputf("%s holds a comparison, which has no path to draw; leave out --x and --y", dir)
	}
	folder, err := comparison.Open(dir)
	if err != nil {
		return nil, err
	}
	results, err := folder.Results()
	if err != nil {
		return nil, err
	}
	if len(results.Rows) == 0 {
		return nil, fault.Inputf("no run of the comparison in %s has finished; run dcl-host bench first", dir)
	}
	return comparisonPage(results), nil
}

// A page is what the layout shows. The template escapes all its text.
type page struct {
	Title, Subtitle string
	Banner          *banner
	Sections        []section
}

type banner struct {
	// Tone is "good", "doubtful" or "bad".
	Tone, Headline, Text string
}

type section struct {
	Title string
	// Folded hides the blocks until the title is clicked.
	Folded bool
	Blocks []block
}

// A block sets one of its fields, and perhaps a heading.
type block struct {
	Heading, Text, Code string
	List                []string
	Table               *table
	Figure              *exhibit
}

type table struct {
	Header []string
	Rows   [][]cell
	// Split gives the asides columns of their own, so that the values line up.
	// Stacked puts them under the values, so that many columns fit.
	Split, Stacked bool
}

type cell struct {
	// Aside follows the value in smaller type.
	Value, Aside string
	// Tone, if not empty, shades the cell like a banner.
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
	SVG           template.HTML
	figure        figure.Figure
}

func show(name string, f figure.Figure, caption string) block {
	return block{Figure: &exhibit{Name: name, Caption: caption, figure: f}}
}

// save writes the figure's files, and keeps its SVG for the page.
func (e *exhibit) save(dir string) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	svg, err := e.figure.SVG()
	if err != nil {
		return err
	}
	e.SVG = template.HTML(svg) // gonum/plot has escaped the text in it.
	if err := atomicfile.WriteBytes(filepath.Join(dir, e.Name+".svg"), svg); err != nil {
		return err
	}
	pdf, err := e.figure.PDF()
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(filepath.Join(dir, e.Name+".pdf"), pdf)
}
