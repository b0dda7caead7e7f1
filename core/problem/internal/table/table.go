// Package table reads tables as people save them: delimited text in any common
// encoding, gzip and workbooks. It works out the layout, streams the rows and
// keeps only the columns asked for. What it cannot be sure of, it refuses with
// the line and the column.
package table

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/fault"
)

// The limits on a table.
const (
	// MaxRows bounds the lines of a file, blank ones included.
	MaxRows = 10_000_000
	// MaxValues bounds the rows times the columns that are kept.
	MaxValues = 50_000_000

	maxCategories = 1000
	maxColumns    = 16_384
	maxRowSize    = 4 << 20
	maxGzipSize   = 1 << 30
)

// A Source is a table and what the user has said about its form. Whatever is
// left at zero is worked out from the contents.
type Source struct {
	// Path is the file; if Reader is set, it only names the table in messages.
	Path   string
	Reader io.Reader
	// Place is where the table was named, as in "mix.yaml:2".
	Place string
	Sheet string
	// Columns names the columns, in place of a header.
	Columns []string
	// Header is the line of the header, and Skip lists lines to ignore.
	Header int
	Skip   []int
	// Delimiter is the byte between cells; a space stands for any run of blanks.
	Delimiter byte
	// Decimal is '.' or ','. The other may then group thousands.
	Decimal  byte
	Encoding string
	// Missing lists further ways of writing a missing value.
	Missing []string
	// Settings says where the user can change the above.
	Settings Settings
	// Carry keeps the text of the columns that are not wanted.
	Carry bool
}

// Settings is a place where a table's form is stated.
type Settings int

// The places.
const (
	InProblem Settings = iota
	InFlags
	NoSettings
)

// set words the advice to change a setting.
func (s *Source) set(key, value string) string {
	switch s.Settings {
	case InFlags:
		return fmt.Sprintf("pass --%s %s", key, strings.NewReplacer("[", "", "]", "", ", ", ",").Replace(value))
	case NoSettings:
		return "save the points as a plain CSV: names on line 1, decimal points, and an empty cell for a missing value"
	}
	return fmt.Sprintf("add `%s: %s` beside the table's `file`", key, value)
}

// Kind says how the cells of a column are read.
type Kind int

// The kinds of column.
const (
	Number Kind = iota
	Category
	PassFail
	// Group numbers the values of a column, which may also be wanted as another
	// kind. They may be many, and a row may lack one.
	Group
)

// A Column is one that the caller wants.
type Column struct {
	// Name is its header. Alias, if not empty, is tried when Name is not there.
	Name, Alias string
	Kind        Kind
	// Outcome keeps a row that lacks this value but has another outcome, and
	// lets a number be a bound.
	Outcome bool
	// Optional lets the table lack the column, and Sparse lets a row lack its value.
	Optional, Sparse bool
	// Blank, if not nil, is the number that an empty cell means.
	Blank *float64
	// Known lists categories that are never taken for missing values.
	Known []string
	// Place is where it was asked for.
	Place string
}

// A Frame holds the wanted columns of the rows that have all their inputs and,
// if outcomes are wanted, at least one of those. A missing value is NaN.
type Frame struct {
	// Name names the table in messages.
	Name string
	// Lines gives the line of each row.
	Lines []int
	// Categories lists, sorted, those of each column. A row holds a position in the list.
	Categories [][]string
	// Absent marks the optional columns that the table lacks.
	Absent []bool
	// Percent marks the columns of percentages, which are held as fractions.
	Percent  []bool
	Warnings []string
	// Bounds lists, by rising row, the values that are only bounds.
	Bounds []Bound
	// Shortfall is nil unless a row lacks an outcome or holds a bound.
	Shortfall *Shortfall
	// Form says how the table is written.
	Form *Form
	// Carried holds by line, under [Source.Carry], the cells of the columns in [Form.Others].
	Carried map[int][]string

	// Rows are stored in blocks, so that growing copies nothing.
	blocks [][]float64
}

// Rows yields each row's number and values.
func (f *Frame) Rows() iter.Seq2[int, []float64] { return f.Between(0, len(f.Lines)) }

// Between is [Frame.Rows] for those from one number up to another.
func (f *Frame) Between(from, to int) iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		width := len(f.Absent)
		for i := from; i < to; {
			// All blocks but the last are as long as the first.
			for row := range slices.Chunk(f.blocks[i*width/len(f.blocks[0])][i*width%len(f.blocks[0]):], width) {
				if i == to || !yield(i, row) {
					return
				}
				i++
			}
		}
	}
}

func (f *Frame) add(row []float64, line int) error {
	const blockValues = 1 << 13
	if (len(f.Lines)+1)*len(row) > MaxValues {
		return fault.Inputf("%s:%d: the columns in use pass the limit of %d values; put the means of replicates in their place, or split the table into several problems", f.Name, line, MaxValues)
	}
	last := len(f.blocks) - 1
	if last < 0 || len(f.blocks[last])+len(row) > cap(f.blocks[last]) {
		f.blocks, last = append(f.blocks, make([]float64, 0, max(blockValues, 16*len(row)))), last+1
	}
	f.blocks[last] = append(f.blocks[last], row...)
	f.Lines = append(f.Lines, line)
	return nil
}

// A record is one row of a file. Its cells last until the next row is read.
type record struct {
	line  int
	cells [][]byte
	// typed, in a workbook, marks the cells stored as numbers and not as text.
	typed []bool
	// percent, in a workbook, marks the numbers that are shown as percentages. Their text
	// is the stored fraction. It may be shorter than cells.
	percent []bool
}

// A stream gives the rows of a file in turn, and then [io.EOF].
type stream interface {
	next() (*record, error)
}

// A tally counts lines and remembers the first few.
type tally struct {
	count, last int
	first       []int
}

// add counts a line, unless it is the one counted last.
func (t *tally) add(line int) {
	const mostListed = 10
	if line == t.last {
		return
	}
	t.last = line
	if t.count++; len(t.first) < mostListed {
		t.first = append(t.first, line)
	}
}

// String gives the lines, as in "lines 3, 8 and 20 more".
func (t *tally) String() string {
	lines := make([]string, len(t.first))
	for i, line := range t.first {
		lines[i] = strconv.Itoa(line)
	}
	listed := strings.Join(lines, ", ")
	switch {
	case t.count == 1:
		return "line " + listed
	case t.count > len(t.first):
		return fmt.Sprintf("lines %s and %d more", listed, t.count-len(t.first))
	}
	return "lines " + listed
}

// placed puts a place, if there is one, before an input error.
func placed(place string, err error) error {
	if place == "" {
		return err
	}
	return fault.Inputf("%s: %w", place, err)
}
