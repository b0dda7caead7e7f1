package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// A reader goes through the rows below the header, and accounts for every one
// that it does not hand on.
type reader struct {
	*layout
	source *Source
	// names are the columns' names; headerLine is zero if the file has no header.
	names      []string
	headerLine int
	warnings   []string
	// guessed is the first line on which text that matters needed an assumed code page.
	guessed int

	stream stream
	// shortcut, if set, is offered the stream before each row, to take any plain rows itself.
	shortcut func(*splitter) error
	// data counts the rows handed on; notes, those that hold no data; short and
	// long, those with another number of cells than the header.
	data               int
	notes, short, long tally
	// summaries holds the rows that were worked out from others.
	summaries tally
	// lastLine is that of the last measurement.
	lastLine int
}

// with opens the table, finds its header and calls use.
func (s *Source) with(wanted []Column, use func(*reader) error) error {
	input := s.Reader
	if input == nil {
		file, err := text.Open(s.Path)
		if err != nil {
			return placed(s.Place, err)
		}
		defer func() { _ = file.Close() }() // nothing was written
		input = file
	}
	views, err := s.views(input)
	if err != nil {
		return err
	}
	l, others, err := s.choose(views, wanted)
	if err != nil {
		return err
	}
	header := l.rows[l.header]
	if s.Header > 0 && header.line != s.Header {
		return placed(s.Place, fault.Inputf("line %d of %s is blank, so it is not the header; %s", s.Header, l.view.name, s.set("header", fmt.Sprint(header.line))))
	}
	r := &reader{layout: l, source: s, names: decodeAll(header.cells, l.page), headerLine: header.line}
	if len(others) > 0 {
		r.warnings = append(r.warnings, s.sheetWarning(l, others))
	}
	if s.Columns != nil && l.found == 0 {
		if err := r.rename(s.Columns); err != nil {
			return err
		}
	}
	r.checkTitles()
	r.useSheet(wanted)
	return use(r)
}

// checkTitles reports rows above the header that look like data, as they do
// once a sheet has been sorted along with its header.
func (r *reader) checkTitles() {
	var above tally
	names, _ := r.rows[r.header].count()
	for _, row := range r.rows[:r.header] {
		if cells, numbers := row.count(); cells >= names && 2*numbers > cells {
			above.add(row.line)
		}
	}
	if above.count > 0 && r.headerLine > 0 {
		r.warnf("left out %s above the header (%s); if that is data, move the header to the top", text.Count(above.count, "row"), &above)
	}
}

// rename gives the columns names of the user's choosing.
func (r *reader) rename(names []string) error {
	first := r.rows[r.header]
	if r.source.Header == 0 {
		if _, numbers := first.count(); numbers == 0 && len(r.rows) > r.header+1 {
			if _, below := r.rows[r.header+1].count(); below > 0 {
				return fault.Inputf("%s:%d: this looks like a header, but `columns` is for a file without one; remove `columns`, or to rename the columns %s",
					r.view.name, first.line, r.source.set("header", fmt.Sprint(first.line)))
			}
		}
		r.headerLine = 0
	}
	width := 0
	for _, row := range r.rows[r.header:] {
		width = max(width, len(row.cells))
	}
	if width < len(names) || slices.ContainsFunc(first.cells[min(len(names), len(first.cells)):], filled) {
		return placed(r.source.Place, fault.Inputf("`columns` has %s, but line %d of %s has %s; name every column, in order",
			text.Count(len(names), "name"), first.line, r.view.name, text.Count(len(first.cells), "cell")))
	}
	r.names = names
	return nil
}

// headless reports whether the file seems to have no header, and no one has said otherwise.
func (r *reader) headless() bool {
	return r.headerLine > 0 && r.source.Header == 0 && r.found == 0 && r.looksLikeData()
}

func (r *reader) headlessError() error {
	if r.source.Settings == NoSettings {
		return fault.Inputf("%s:%d: the header looks like data; add a line that names the columns", r.view.name, r.headerLine)
	}
	return fault.Inputf("%s:%d: the header looks like data (column 1 is %s); add a header, or %s; if it is the header, %s", r.view.name, r.headerLine,
		text.Quote(Clean(r.names[0])), r.source.set("columns", "[a, b, ...]"), r.source.set("header", fmt.Sprint(r.headerLine)))
}

// at gives the place of a cell, as in `mix.csv:7: column 2 ("slag")`.
func (r *reader) at(line, column int) string {
	label := fmt.Sprint(column + 1)
	if r.view.sheet != "" {
		label = columnLetters(column)
	}
	if column < len(r.names) && Clean(r.names[column]) != "" {
		label += " (" + text.Quote(Clean(r.names[column])) + ")"
	}
	return fmt.Sprintf("%s:%d: column %s", r.view.name, line, label)
}

func (r *reader) decode(cell []byte) string { return decode(cell, r.page) }

// word returns a cell as clean text.
func (r *reader) word(row *record, column int) string {
	if column >= len(row.cells) {
		return ""
	}
	return Clean(r.decode(row.cells[column]))
}

// label returns a cell whose spelling matters.
func (r *reader) label(row *record, column int) string {
	if r.guessed == 0 && r.page == nil && column < len(row.cells) && !utf8.Valid(row.cells[column]) {
		r.guessed = row.line
	}
	return r.word(row, column)
}

// number reads a cell as a plain number, and notes its decimal mark.
func (r *reader) number(row *record, column int, seen *marks) (quantity, bool) {
	if column >= len(row.cells) {
		return quantity{}, false
	}
	cell := row.cells[column]
	v, kind := parsePlain(cell)
	if kind == notNumber {
		if v, kind = parsePlain(bytes.TrimSpace(cell)); kind == notNumber && len(cell) > 0 {
			v, kind = parseNumber(r.word(row, column))
		}
	}
	v, ok := r.marked(v, kind, row, column, seen)
	return quantity{value: v, kind: kind}, ok
}

// figure returns the number in a cell, with or without a unit, or NaN. It leaves no trace.
func (r *reader) figure(row *record, column int) float64 {
	var seen marks
	q, ok := r.number(row, column, &seen)
	if !ok {
		q, ok = r.quantity(row, column, &seen)
	}
	if !ok || q.side != 0 {
		return math.NaN()
	}
	return q.value
}

// marked applies the decimal mark that was given to a cell's number, or else notes the one it has.
func (r *reader) marked(v float64, kind notation, row *record, column int, seen *marks) (float64, bool) {
	switch {
	case kind <= unmarked, row.typed != nil && row.typed[column]:
	case r.source.Decimal != 0:
		v, kind = settle(v, kind, r.source.Decimal)
	default:
		seen.note(kind, row.line, column, row.cells[column])
	}
	return v, kind != notNumber
}

// each calls visit for every row below the header that is not blank or a note.
// If visit fails on a row that turns out to be a note, the row is left out.
func (r *reader) each(visit func(*record) error) error {
	r.stream = r.view.all(len(r.names))
	skip := slices.Sorted(slices.Values(r.source.Skip))
	for {
		if s, ok := r.stream.(*splitter); ok && r.shortcut != nil && r.data > 0 && (skip == nil || s.lines >= skip[len(skip)-1]) {
			if err := r.shortcut(s); err != nil {
				return err
			}
		}
		row, err := r.stream.next()
		if errors.Is(err, io.EOF) {
			r.account()
			return nil
		}
		if err != nil {
			return err
		}
		if _, skipped := slices.BinarySearch(skip, row.line); skipped || row.line <= r.headerLine || !slices.ContainsFunc(row.cells, filled) {
			continue
		}
		if len(row.cells) != len(r.names) && r.view.sheet == "" {
			err = r.checkWidth(row)
		}
		if err == nil {
			err = visit(row)
		}
		switch {
		case err == nil:
			r.data++
		case r.isNote(row) && !errors.As(err, new(measurementError)):
			r.notes.add(row.line)
		default:
			return err
		}
	}
}

// A measurementError is about a row that is data, however much it looks like a note.
type measurementError struct{ error }

func (e measurementError) Unwrap() error { return e.error }

// checkWidth refuses a row whose cells cannot be told apart, and counts one
// whose cells may have shifted.
func (r *reader) checkWidth(row *record) error {
	cure := "quote any cell that holds the delimiter, such as a number with a comma, and give every column a name"
	switch width := len(r.names); {
	case spaced(r.view.delimiter):
		cure = "between spaces, write NA for a missing value and quote any cell that holds a space"
	case len(row.cells) < width:
		if slices.ContainsFunc(r.names[len(row.cells):], func(name string) bool { return Clean(name) != "" }) {
			if cells, _ := row.count(); cells == 1 && r.isNote(row) {
				break
			}
			r.short.add(row.line)
		}
		return nil
	case !slices.ContainsFunc(row.cells[width:], filled):
		r.long.add(row.line)
		return nil
	}
	return fault.Inputf("%s:%d: the row has %s, but the table has %s; %s", r.view.name, row.line, text.Count(len(row.cells), "cell"), text.Count(len(r.names), "column"), cure)
}

// isNote reports whether a row is a comment, a footnote, a line of units or
// the header over again.
func (r *reader) isNote(row *record) bool {
	cells, numbers := row.count()
	first := r.word(row, slices.IndexFunc(row.cells, filled))
	switch {
	case strings.HasPrefix(first, "# "), strings.HasPrefix(first, "#") && numbers == 0, first == "#":
		return true
	case spaced(r.view.delimiter) && len(row.cells) != len(r.names) && 3*numbers < cells:
		return true
	case numbers > 0, len(r.names) == 1, cells > 1 && 2*row.quantities() > cells:
		return false
	}
	sameName := func(cell []byte, name string) bool { return Clean(r.decode(cell)) == Clean(name) }
	return cells == 1 || r.data == 0 && r.headerLine > 0 && r.notes.count < 2 || slices.EqualFunc(row.cells, r.names, sameName)
}

func (r *reader) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, r.view.name+": "+fmt.Sprintf(format, args...))
}

func (r *reader) account() {
	if r.notes.count > 0 {
		r.warnf("left out %s of notes or units (%s)", text.Count(r.notes.count, "line"), &r.notes)
	}
	if r.short.count > 0 {
		r.warnf("fewer cells than the header on %s; check that no value has moved to another column", &r.short)
	}
	// A delimiter at the end of every row is a habit of some programs.
	if r.long.count > 0 && r.long.count < r.data {
		r.warnf("more cells than the header on %s; check that no value has moved to another column", &r.long)
	}
	if s, ok := r.stream.(*splitter); ok && s.swallowed.count > 0 {
		r.warnf("a quoted cell on %s takes in the lines below it; if those are rows, remove the quotes", &s.swallowed)
	}
	if r.guessed > 0 {
		r.warnf("line %d is not UTF-8 and was read as %s; if names look wrong, save the table as UTF-8 or %s",
			r.guessed, text.CodePages[0], r.source.set("encoding", "windows-1251"))
	}
}
