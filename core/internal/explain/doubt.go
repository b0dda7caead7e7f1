package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/screening"
)

const (
	// sparseShare is the ratio of a prediction's error to the noise from which
	// more rows nearby help more than better measurements would.
	sparseShare = 0.6
	// nearRows is how many of the nearest rows a doubtful one must be among.
	nearRows = 5
)

// Doubts says why an audit did not support a point, for each outcome of a
// constraint that the point misses. The sheet may be nil.
func Doubts(g *constraint.Goals, p constraint.Point, f *audit.Finding, sheet *screening.Sheet) (lines []string) {
	if lines = causes(g, p, f, sheet); p.Verdict == constraint.Uncertain && len(lines) > 0 {
		lines = append(lines, "for the experiments that would settle it, run dcl-host suggest on this problem")
	}
	return lines
}

func causes(g *constraint.Goals, p constraint.Point, f *audit.Finding, sheet *screening.Sheet) (lines []string) {
	if outside := f.Outside(p.X); outside != "" {
		return []string{outside}
	}
	t := f.Models[0].Table
	var outcomes []int
	for i := range g.Learned {
		if c := &g.Learned[i]; c.Miss(p.X, p.Estimates) > 0 && !c.Equality() {
			outcomes = append(outcomes, outcomesOf(t, c)...)
		}
	}
	slices.Sort(outcomes)
	for _, j := range slices.Compact(outcomes) {
		if t.Examined {
			lines = append(lines, cause(t, j, p, f))
		}
	}
	if sheet != nil && len(outcomes) > 0 {
		lines = append(lines, doubtfulRows(t, p.X, sheet)...)
	}
	return lines
}

// cause names what most keeps an outcome's interval wide.
func cause(t *dataset.Table, j int, p constraint.Point, f *audit.Finding) string {
	o, c, e, r := t.Problem.Outcomes[j], &t.Columns[j], p.Estimates[j], f.Read(p.X, j)
	noise, rows := r.Noise, t.SizeOf(j)
	scatter := fmt.Sprintf("%.3g", noise)
	if c.Transform.Log {
		scatter = fmt.Sprintf("%.2g%%", 100*(math.Pow(10, noise)-1))
	}
	span := fmt.Sprintf("%s could be from %.4g to %.4g", o.Name, e.Lower, e.Upper)
	switch {
	case r.AtStep:
		return fmt.Sprintf("too few rows here: %s jumps between two levels near this design, and the rows do not show on which side it is; measure more near it", o.Name)
	case r.Missed:
		return fmt.Sprintf("a weak auditor: it missed rows that it had not seen by more than it claimed, so its interval was widened, and %s; measure more designs near this one, or try another auditor", span)
	case c.Side(t.IndexOf(j).Nearest(t.Transforms.To(p.X), 1)[0].Row) != 0:
		return fmt.Sprintf("a limit of measurement: near this design %s is known only as a bound; measure it over a wider range", o.Name)
	case o.Binary:
		return fmt.Sprintf("too few rows here: a pass or a fail says little, and on %d designs the probability %s; make more trials near this design", rows, span)
	case r.Half/r.Quantile >= sparseShare*noise:
		return fmt.Sprintf("too few rows here: %d designs in all were measured, and at this one %s; measure more near it", rows, span)
	case r.Specimen:
		return fmt.Sprintf("too much scatter: single measurements scatter by about %s, so in one specimen %s; more rows will hardly narrow that, so ask for less, or make the specimens more alike", scatter, span)
	}
	return fmt.Sprintf("too much noise: measurements scatter by about %s, so %s; repeat measurements near this design, or ask for less", scatter, span)
}

// doubtfulRows names the suspects that are as near to x as its nearest rows.
func doubtfulRows(t *dataset.Table, x []float64, sheet *screening.Sheet) (lines []string) {
	near := t.Index.Nearest(t.Transforms.To(x), min(nearRows, t.Size()))
	for _, s := range sheet.Suspects {
		if t.Distance(x, t.Measured.X.Row(s.Row)) <= near[len(near)-1].Distance && len(lines) < nearRows {
			lines = append(lines, fmt.Sprintf("a doubtful row near this design: line %d, column %q; correct it, or measure it again", t.Measured.Lines[s.Row], s.Column))
		}
	}
	return lines
}
