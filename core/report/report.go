// Package report turns a saved run or a comparison into one HTML page that
// needs no network, and saves its figures as SVG and PDF.
package report

import (
	_ "embed"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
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
	path, folder := filepath.Join(dir, "report.html"), filepath.Join(dir, "figures")
	stale := linkedFigures(path)
	for _, e := range p.exhibits() {
		if err := e.save(folder, p.Tiled); err != nil {
			return "", err
		}
		stale = slices.DeleteFunc(stale, func(name string) bool { return name == e.Name })
	}
	for _, name := range stale { // One that stays does no harm to the page.
		_, _ = os.Remove(filepath.Join(folder, name+".svg")), os.Remove(filepath.Join(folder, name+".pdf"))
	}
	// Parsed here, and not at start-up, which every run would pay for.
	page := template.Must(template.New("page").Parse(layout))
	return path, atomicfile.Write(path, func(w io.Writer) error { return page.Execute(w, p) })
}

// linkedFigures names the figures of an earlier page, which must not pass for those of this run.
func linkedFigures(path string) (names []string) {
	earlier, _ := os.ReadFile(path)
	for _, link := range regexp.MustCompile(`<a href="figures/([a-z0-9-]+)\.svg">SVG</a>`).FindAllSubmatch(earlier, -1) {
		names = append(names, string(link[1]))
	}
	return names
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
