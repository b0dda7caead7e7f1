package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// Read reads the wanted columns. It leaves out, with a warning, the rows that
// lack a value in any of them.
func Read(source Source, wanted []Column) (*Frame, error) { return read(source, wanted, true) }

func read(source Source, wanted []Column, shortcut bool) (frame *Frame, err error) {
	err = source.with(wanted, func(r *reader) error {
		b, err := newBuilder(r.view.name, r.names, wanted)
		if err != nil {
			return r.explain(err)
		}
		c := collector{reader: r, builder: b, missing: newMarkers(source.Missing)}
		if shortcut {
			r.shortcut = c.shortcut()
		}
		if err := r.each(c.collect); err != nil {
			return err
		}
		if err := r.checkMarks(&c.marks); err != nil {
			return err
		}
		if line := c.summaries.firstLine(r.data); line > 0 {
			kept, _ := slices.BinarySearch(b.frame.Lines, line)
			b.frame.Lines = b.frame.Lines[:kept]
			r.warnf("left out the totals at the end (%s)", &c.summaries.lines)
		}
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

// A builder fills a frame row by row, from a file or from memory.
type builder struct {
	frame  *Frame
	wanted []Column
	// position gives each wanted column's place in the table, or -1.
	position   []int
	categories []categories
	// row holds the values of the row in hand, with NaN for a missing one.
	row []float64
	// incomplete holds the rows left out, and gaps counts each column's share in them.
	incomplete tally
	gaps       []int
}

func newBuilder(name string, header []string, wanted []Column) (*builder, error) {
	n := len(wanted)
	b := &builder{
		frame:  &Frame{Name: name, Categories: make([][]string, n), Absent: make([]bool, n)},
		wanted: wanted, position: make([]int, n), categories: make([]categories, n), row: make([]float64, n), gaps: make([]int, n),
	}
	names, taken := NewNames(header), map[int]bool{}
	for k, c := range wanted {
		var err error
		switch found := names.column(c); {
		case c.Optional && (found == nil || taken[found[0]]):
			b.position[k], b.frame.Absent[k] = -1, true
		case found == nil:
			err = fault.Inputf("no column %s in %s; %s", text.Quote(c.Name), name, suggestColumn(c.Name, header))
		case len(found) > 1:
			err = fault.Inputf("columns %d and %d of %s are both named %s; rename one of them", found[0]+1, found[1]+1, name, text.Quote(c.Name))
		case taken[found[0]]:
			err = fault.Inputf("the column %s of %s is used twice; give each name a column of its own", text.Quote(c.Name), name)
		default:
			b.position[k], taken[found[0]] = found[0], true
		}
		if err != nil {
			return nil, placed(c.Place, err)
		}
	}
	return b, nil
}

// suggestColumn also finds a header that goes on after the name, with a unit, say.
func suggestColumn(name string, header []string) string {
	const longest = 200
	var names []string
	for _, h := range header {
		if h = Clean(h); h != "" && len(h) <= longest {
			names = append(names, strings.Map(printable, h))
		}
	}
	cure := fault.Suggest(name, names)
	if i := slices.IndexFunc(names, func(h string) bool { return strings.Contains(fold(h), fold(name)) }); i >= 0 && len(name) > 2 && !strings.HasSuffix(cure, `"?`) {
		return fmt.Sprintf("did you mean %q?", names[i])
	}
	return cure
}

func printable(r rune) rune {
	if r < ' ' {
		return utf8.RuneError
	}
	return r
}

func (b *builder) endRow(line int) error {
	complete := true
	for k, v := range b.row {
		if math.IsNaN(v) {
			complete = false
			b.gaps[k]++
		}
	}
	if !complete {
		b.incomplete.add(line)
		return nil
	}
	return b.frame.add(b.row, line)
}

func (b *builder) finish() (*Frame, error) {
	f := b.frame
	worst := slices.Index(b.gaps, slices.Max(b.gaps))
	switch {
	case len(f.Lines) == 0 && b.incomplete.count == 0:
		return nil, noData(f.Name)
	case len(f.Lines) == 0:
		return nil, fault.Inputf("%s has no complete row: the column %s has no value in %d of %s; fill it in, or leave it out of the problem",
			f.Name, text.Quote(b.wanted[worst].Name), b.gaps[worst], plural(b.incomplete.count, "row"))
	case b.incomplete.count > 0:
		warning := fmt.Sprintf("%s: left out %s with a missing value (%s)", f.Name, plural(b.incomplete.count, "row"), &b.incomplete)
		if b.incomplete.count > len(b.incomplete.first) {
			warning += fmt.Sprintf("; the column %s lacks the most, %d", text.Quote(b.wanted[worst].Name), b.gaps[worst])
		}
		f.Warnings = append(f.Warnings, warning)
	}
	for k, c := range b.wanted {
		if c.Kind == Category && !f.Absent[k] {
			f.sortCategories(k, &b.categories[k], c.Name)
		}
	}
	return f, nil
}

func noData(name string) error {
	return fault.Inputf("%s has no rows of data; add them below the header", name)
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
	missing   markers
	marks     marks
	summaries summaries
}

func (c *collector) collect(row *record) (err error) {
	for k, column := range c.position {
		kind := c.wanted[k].Kind
		if column < 0 {
			continue
		}
		if kind == Number {
			if v, ok := c.number(row, column, &c.marks); ok && c.missing.numbers == nil {
				c.row[k] = v
				continue
			}
		}
		if kind == Category {
			c.row[k], err = c.category(row, k)
		} else {
			c.row[k], err = c.value(row, column, kind)
		}
		if err != nil {
			return err
		}
	}
	c.summaries.see(row)
	return c.endRow(row.line)
}

// value reads a cell of a number or pass/fail column.
func (c *collector) value(row *record, column int, kind Kind) (float64, error) {
	v, isNumber := c.number(row, column, new(marks))
	switch {
	case isNumber && slices.Contains(c.missing.numbers, v):
		return math.NaN(), nil
	case isNumber && (kind == Number || v == 0 || v == 1):
		return v, nil
	}
	word := c.word(row, column)
	if missingNumber(word) || slices.Contains(c.missing.words, word) {
		return math.NaN(), nil
	}
	if kind == Number {
		return 0, c.notNumber(row, column)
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
