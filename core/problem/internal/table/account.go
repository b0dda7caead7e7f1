package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// A Shortfall has the messages for a caller who can use only complete rows:
// those with a measured value of every outcome.
type Shortfall struct {
	// Warnings name the rows that are not complete.
	Warnings []string
	// Err is the error to give if no row is.
	Err error
}

// gapRows holds rows that lack a value, and counts each column's share in them.
type gapRows struct {
	rows    tally
	columns []int
}

func (g *gapRows) add(line int, row []float64, wanted []Column) {
	if g.rows.add(line); g.columns == nil {
		g.columns = make([]int, len(row))
	}
	for k, v := range row {
		if math.IsNaN(v) && wanted[k].Kind != Group {
			g.columns[k]++
		}
	}
}

// worst returns the quoted name of the column that lacks the most values, and how many.
func (g *gapRows) worst(wanted []Column) (string, int) {
	most := slices.Max(g.columns)
	return text.Quote(wanted[slices.Index(g.columns, most)].Name), most
}

func (g *gapRows) warning(name string, wanted []Column) string {
	warning := fmt.Sprintf("%s: left out %s with a missing value (%s)", name, text.Count(g.rows.count, "row"), &g.rows)
	if g.rows.count > len(g.rows.first) {
		column, most := g.worst(wanted)
		warning += fmt.Sprintf("; the column %s lacks the most, %d", column, most)
	}
	return warning
}

func (g *gapRows) noRow(name string, wanted []Column) error {
	column, most := g.worst(wanted)
	return fault.Inputf("%s has no complete row: the column %s has no value in %d of %s; fill it in, or leave it out of the problem",
		name, column, most, text.Count(g.rows.count, "row"))
}

// boundedInputs holds the rows that have a bound for an input, and the column of the first.
type boundedInputs struct {
	rows   tally
	column int
}

func (b *boundedInputs) add(line, column int) {
	if b.rows.add(line); b.rows.count == 1 {
		b.column = column
	}
}

func (b *boundedInputs) describe(wanted []Column) string {
	return fmt.Sprintf("%s with a bound for an input (%s), first in the column %s; a model needs the value of each input, so write a number to keep such a row",
		text.Count(b.rows.count, "row"), &b.rows, text.Quote(wanted[b.column].Name))
}

// account reports the rows that were left out, and refuses a table with nothing to learn from.
func (b *builder) account() error {
	f := b.frame
	switch {
	case len(f.Lines) > 0:
	case b.boundedInputs.rows.count > 0:
		return fault.Inputf("%s has no usable row: it has %s", f.Name, b.boundedInputs.describe(b.wanted))
	case b.unusable.rows.count > 0:
		if offer := b.offerBlank(); offer != "" {
			return fault.Inputf("%s has no row with all its inputs%s; otherwise fill them in", f.Name, offer)
		}
		return b.unusable.noRow(f.Name, b.wanted)
	default:
		return noData(f.Name)
	}
	if b.unusable.rows.count > 0 {
		f.Warnings = append(f.Warnings, b.unusable.warning(f.Name, b.wanted)+b.offerBlank())
	}
	if b.boundedInputs.rows.count > 0 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("%s: left out %s", f.Name, b.boundedInputs.describe(b.wanted)))
	}
	partial, err := b.checkOutcomes()
	if partial || len(f.Bounds) > 0 {
		f.Shortfall = b.shortfall()
	}
	return err
}

// offerBlank suggests `blank: 0` for the inputs whose empty cells may stand for
// none of an ingredient: those that are amounts.
func (b *builder) offerBlank() string {
	var names []string
	for k, c := range b.wanted {
		if b.learning && !c.Outcome && b.blanks[k] < len(b.frame.Lines)+b.unusable.rows.count && b.isAmount(k) {
			names = append(names, text.Quote(c.Name))
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("; if an empty cell of %s means that none was used, add `blank: 0` to that variable to keep its rows", strings.Join(names, " or "))
}

// isAmount reports whether 0 would suit the empty cells of column k: its values
// are all above 0, and either they come near to 0 or the gaps are common.
func (b *builder) isAmount(k int) bool {
	least, most := math.Inf(1), 0.0
	for _, row := range b.frame.Rows() {
		least, most = min(least, row[k]), max(most, row[k])
	}
	return least > 0 && b.blanks[k] > 1 && (4*least <= most || 6*b.blanks[k] >= len(b.frame.Lines))
}

// checkOutcomes refuses an outcome that no row has, and reports whether any row lacks one.
func (b *builder) checkOutcomes() (partial bool, err error) {
	if b.incomplete.rows.count == b.unusable.rows.count {
		return false, nil
	}
	var kept gapRows
	for i, row := range b.frame.Rows() {
		kept.add(b.frame.Lines[i], row, b.wanted)
	}
	for k, lacking := range kept.columns {
		if lacking == len(b.frame.Lines) {
			return false, placed(b.wanted[k].Place, fault.Inputf("the column %s of %s has no value in any row that has all its inputs; fill it in, or leave it out of the problem",
				text.Quote(b.wanted[k].Name), b.frame.Name))
		}
		partial = partial || lacking > 0
	}
	return partial, nil
}

func (b *builder) shortfall() *Shortfall {
	f, s := b.frame, &Shortfall{}
	if b.incomplete.rows.count > 0 {
		s.Warnings, s.Err = []string{b.incomplete.warning(f.Name, b.wanted)}, b.incomplete.noRow(f.Name, b.wanted)
	}
	var bounded tally
	for _, bound := range f.Bounds {
		bounded.add(f.Lines[bound.Row])
	}
	if bounded.count > 0 {
		rows := fmt.Sprintf("%s with a bound for an outcome (%s)", text.Count(bounded.count, "row"), &bounded)
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: left out %s, since this run uses only measured values", f.Name, rows))
		s.Err = fault.Inputf("%s has no complete row, and this run cannot use its %s; use the default preset, which learns from bounds", f.Name, rows)
	}
	return s
}

func noData(name string) error {
	return fault.Inputf("%s has no rows of data; add them below the header", name)
}
