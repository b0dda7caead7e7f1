package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// A usage gathers how the numbers of one column are written, so that cells
// which do not mean the same are not merged.
type usage struct {
	// bare counts the numbers other than zero that have no unit.
	bare int
	// wholes and dotted are the numbers such as 975 and such as 1.498.
	wholes, dotted span
	firstDotted    sample
	// pointed reports a clear decimal point.
	pointed bool

	unit           string
	units, spreads sample
	// shown holds the cells that a workbook shows as percentages.
	shown sample
	// stray is the error for the first cell with a unit, should it be the exception.
	stray error
}

// A span counts numbers, and holds the least and the greatest of their sizes.
type span struct {
	count       int
	least, most float64
}

func (s *span) add(v float64) {
	if v = math.Abs(v); s.count == 0 || v < s.least {
		s.least = v
	}
	if s.count++; v > s.most {
		s.most = v
	}
}

// A sample counts cells of one form, and keeps the first.
type sample struct {
	count, line int
	text        string
	value       float64
}

func (s *sample) add(r *reader, row *record, column int, v float64) {
	if s.count++; s.count == 1 {
		s.line, s.text, s.value = row.line, r.word(row, column), v
	}
}

// count takes a number with no unit.
func (u *usage) count(v float64, kind notation) {
	if v != 0 {
		if u.bare++; !u.pointed {
			u.mark(v, kind)
		}
	}
}

func (u *usage) mark(v float64, kind notation) {
	switch kind {
	case unmarked:
		u.wholes.add(v)
	case maybePoint:
		u.dotted.add(v)
	case point:
		u.pointed = true
	}
}

// see takes a cell of the column. It refuses one whose unit is not that of the cells above.
func (u *usage) see(r *reader, row *record, column int, q quantity) error {
	// After so many plain numbers, a cell with a unit is the exception.
	const habit = 8
	if row.typed != nil && row.typed[column] {
		q.kind = notNumber // a stored number has no mark
	}
	switch {
	case row.shownAsPercent(column):
		u.shown.add(r, row, column, q.value)
	case q.unit == "" && q.value == 0:
	case q.unit == "" && u.unit == percent, q.unit == percent && u.bare > 0:
		return fault.Inputf("%s: %s could be a percentage or a fraction, since only some cells of the column have a percent sign; write it in all of them or in none",
			r.at(row.line, column), text.Quote(r.word(row, column)))
	case q.unit == "":
		u.bare++
	case u.unit == "" && q.unit != percent && u.bare >= habit && !namesUnit(r.names[column], q.unit):
		return r.notNumber(row, column)
	case u.unit == "":
		u.unit, u.stray = q.unit, r.notNumber(row, column)
	case !sameUnit(q.unit, u.unit):
		return fault.Inputf("%s: %s has another unit than %s on line %d; convert the column to one unit, or if it holds names give it `type: categorical`",
			r.at(row.line, column), text.Quote(r.word(row, column)), text.Quote(u.units.text), u.units.line)
	}
	if q.unit != "" {
		u.units.add(r, row, column, q.value)
	}
	if q.spread {
		u.spreads.add(r, row, column, q.value)
	}
	if q.kind == maybePoint && u.dotted.count == 0 {
		u.firstDotted.add(r, row, column, q.value)
	}
	if q.value != 0 {
		u.mark(q.value, q.kind)
	}
	return nil
}

func (u *usage) isPercent() bool { return u.unit == percent || u.shown.count > 0 }

// unitHolds reports whether the column's unit can be taken for that of all its
// cells: the header names it, or it is repeated in most of them.
func (u *usage) unitHolds(header string) bool {
	return u.unit == "" || u.unit == percent || u.units.count > max(1, u.bare) || namesUnit(header, u.unit)
}

func namesUnit(header, unit string) bool {
	parts := strings.FieldsFunc(header, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("()[],_", r) })
	return len(parts) > 1 && slices.ContainsFunc(parts[1:], func(part string) bool { return sameUnit(part, unit) })
}

// groupsThousands reports whether the column reads like 602, 975 and 1.498:
// whole numbers below a thousand, beside numbers with three decimals that would be far smaller.
func (u *usage) groupsThousands() bool {
	const gap = 20
	w, d := u.wholes, u.dotted
	return !u.pointed && d.count > 0 && w.most < 1000 && w.most >= gap*d.least && (w.most > 2*d.most || 3*w.count >= d.count)
}

func readAsFraction(v float64) string {
	return fmt.Sprintf("%s%% was read as %v, and the other percentages likewise", strconv.FormatFloat(100*v, 'g', 12, 64), v)
}

// report tells the user how the column was read, or refuses it. Pointed says
// that another column has a clear decimal point.
func (u *usage) report(r *reader, column int, pointed bool) error {
	if !u.unitHolds(r.names[column]) {
		return u.stray
	}
	say := func(s sample, format string, args ...any) {
		r.warnings = append(r.warnings, r.at(s.line, column)+": "+fmt.Sprintf(format, args...))
	}
	if s := u.firstDotted; r.source.Decimal == 0 && u.groupsThousands() && !r.derived(s.line) {
		doubt := fmt.Sprintf("%s could be %v or %v, since the column also holds %v", text.Quote(s.text), math.Round(s.value*1000), s.value, u.wholes.most)
		if !pointed {
			return fault.Inputf("%s: %s; %s", r.at(s.line, column), doubt, r.decimalCure(maybePoint))
		}
		say(s, "%s; it was read as %v, as other numbers have a decimal point; if the point groups thousands, remove it", doubt, s.value)
	}
	switch s := u.units; {
	case u.isPercent():
		if u.unit != percent {
			s = u.shown
		}
		say(s, "%s; write limits and thresholds for this column as fractions", readAsFraction(s.value))
		if u.bare > 0 {
			say(s, "the column also has %s with no percent sign, read as written; check that they are fractions too", text.Count(u.bare, "number"))
		}
	case u.unit != "":
		say(s, "%s was read as %v, and the whole column as numbers in %s", text.Quote(s.text), s.value, text.Quote(u.unit))
	}
	if s := u.spreads; s.count > 0 && s.line <= r.lastLine {
		say(s, "%s was read as %v; the ± part of %s is not used, since the noise is estimated from the rows", text.Quote(s.text), s.value, text.Count(s.count, "cell"))
	}
	return nil
}
