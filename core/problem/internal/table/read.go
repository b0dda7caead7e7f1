package table

import (
	"errors"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// Read reads the wanted columns. It leaves out, with a warning, the rows that
// lack an input or every outcome, and those with a bound for an input.
func Read(source Source, wanted []Column) (*Frame, error) {
	return read(source, wanted, !source.Carry)
}

func read(source Source, wanted []Column, shortcut bool) (frame *Frame, err error) {
	err = source.with(wanted, func(r *reader) error {
		b, err := newBuilder(r.view.name, r.names, wanted)
		if err != nil {
			return r.explain(err)
		}
		c := newCollector(r, b)
		if shortcut {
			r.shortcut = c.shortcut()
		}
		if err := r.readThrough(c.window, c.collect); err != nil {
			return err
		}
		if err := c.checkColumns(); err != nil {
			return err
		}
		c.noteForm()
		b.frame.Warnings = r.warnings
		frame, err = b.finish()
		return err
	})
	return frame, err
}

// explain gives the deeper cause of a column that was not found, if there is one.
func (r *reader) explain(err error) error {
	switch {
	case r.found == 0 && r.err != nil && len(r.rows) < 2:
		return r.err
	case r.headless():
		return r.headlessError()
	case r.page == nil && !utf8.Valid(slices.Concat(r.rows[r.header].cells...)):
		return fault.Inputf("%w (the header is not UTF-8, and was read as %s)", err, text.CodePages[0])
	}
	return err
}

// markers are the user's own ways of writing a missing value.
type markers struct {
	words   []string
	numbers []float64
}

func newMarkers(written []string) markers {
	var m markers
	for _, word := range written {
		m.words = append(m.words, Clean(word))
		if v, kind := parseNumber(word); kind != notNumber {
			m.numbers = append(m.numbers, v)
		}
	}
	return m
}

// A collector turns the cells of a file into a builder's rows.
type collector struct {
	*reader
	*builder
	missing markers
	marks   marks
	usages  []usage
	window  *window
}

func newCollector(r *reader, b *builder) *collector {
	c := &collector{reader: r, builder: b, missing: newMarkers(r.source.Missing), usages: make([]usage, len(b.wanted))}
	roles := make([]role, len(b.wanted))
	for k, w := range b.wanted {
		switch {
		case b.position[k] < 0, w.Kind == Category, w.Kind == Group, !b.learning: // points are never summaries by their numbers
		case w.Outcome:
			roles[k] = outcome
		default:
			roles[k] = input
		}
	}
	c.window = newWindow(roles, c.keep)
	return c
}

// collect reads a row into the window. An error that a summary or a note could cause waits there too.
func (c *collector) collect(row *record) error {
	held, more := heldRow{line: row.line, tag: c.window.tagOf(row)}, detail{err: c.readCells(row)}
	if more.err != nil && c.data == 0 {
		clear(c.usages) // a line of units is no sample of the cells
	}
	if more.err != nil && (c.data == 0 || c.isNote(row) || errors.As(more.err, new(measurementError))) {
		return more.err
	}
	for k, column := range c.position {
		switch {
		case column < 0:
		case more.err != nil:
			c.row[k] = c.figure(row, column)
		case c.sides[k] != 0:
			// A sheet's formulas pass over bounds and empty cells.
			more.special, c.row[k] = append(more.special, specialCell{k, c.sides[k], c.row[k]}), math.NaN()
		case math.IsNaN(c.row[k]) && c.wanted[k].Kind == Number && c.word(row, column) == "":
			more.special = append(more.special, specialCell{column: k})
		}
	}
	if more.err != nil || more.special != nil {
		held.detail = new(more)
	}
	if err := c.carry(row); err != nil {
		return measurementError{err}
	}
	if err := c.window.hold(held, c.row); err != nil {
		return measurementError{err}
	}
	return nil
}

// keep hands a measurement from the window to the builder.
func (c *collector) keep(row *heldRow, values []float64) error {
	if row.detail == nil && !slices.ContainsFunc(values, math.IsNaN) {
		return c.frame.add(values, row.line)
	}
	copy(c.row, values)
	if clear(c.sides); row.detail == nil {
		return c.endRow(row.line)
	}
	for _, cell := range row.special {
		if c.row[cell.column], c.sides[cell.column] = cell.value, cell.side; cell.side == 0 {
			c.row[cell.column] = c.blank(cell.column)
		}
	}
	return c.endRow(row.line)
}

// checkColumns refuses numbers that could be read in two ways, and says how the others were read.
func (c *collector) checkColumns() error {
	if err := c.checkMarks(&c.marks); err != nil {
		return err
	}
	for k, column := range c.position {
		if column < 0 {
			continue
		}
		if err := c.usages[k].report(c.reader, column, c.marks[point].count > 0); err != nil {
			return err
		}
		c.frame.Percent[k] = c.usages[k].isPercent()
	}
	return nil
}

func (c *collector) readCells(row *record) (err error) {
	clear(c.sides)
	for k, column := range c.position {
		switch kind := c.wanted[k].Kind; {
		case column < 0:
		case kind == Category:
			c.row[k], err = c.category(row, k)
		case kind == Group:
			c.row[k] = c.group(row, column)
		case kind == Number:
			c.row[k], err = c.value(row, k, &c.marks)
		default:
			c.row[k], err = c.value(row, k, new(marks))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// value reads a cell of a number or pass/fail column.
func (c *collector) value(row *record, k int, seen *marks) (float64, error) {
	column, kind := c.position[k], c.wanted[k].Kind
	q, isNumber := c.number(row, column, seen)
	switch {
	case isNumber && slices.Contains(c.missing.numbers, q.value):
		return math.NaN(), nil
	case isNumber && kind == Number:
		return q.value, c.usages[k].see(c.reader, row, column, q)
	case isNumber && (q.value == 0 || q.value == 1):
		return q.value, nil
	}
	word := c.word(row, column)
	if missingNumber(word) || slices.Contains(c.missing.words, word) {
		return math.NaN(), nil
	}
	if kind == Number {
		return c.written(row, k, word)
	}
	if v, ok := passFail(word); ok {
		return v, nil
	}
	return 0, notPassFail(c.at(row.line, column), word)
}

func notPassFail(place, word string) error {
	return fault.Inputf("%s: %s is neither a pass nor a fail; write 1 or 0, true or false, yes or no, pass or fail", place, text.Quote(word))
}

func (c *collector) category(row *record, k int) (float64, error) {
	column := c.position[k]
	if column < len(row.cells) {
		if code, ok := c.categories[k].codes[string(row.cells[column])]; ok {
			return float64(code), nil
		}
	}
	name := c.label(row, column)
	if missingLabel(name) && !slices.Contains(c.wanted[k].Known, name) || slices.Contains(c.missing.words, name) {
		return math.NaN(), nil
	}
	code, ok := c.categories[k].code(name)
	if !ok {
		return 0, tooManyCategories(c.at(row.line, column))
	}
	return float64(code), nil
}
