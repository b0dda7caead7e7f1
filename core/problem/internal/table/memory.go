package table

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// FromMemory is [Read] for columns of numbers and columns of text that are
// already in memory. NaN and "" are missing values, and lines count from 1.
func FromMemory(tableName string, columns []string, values sdk.Matrix, labels map[string][]string, wanted []Column) (*Frame, error) {
	rows, header := values.Rows, slices.Concat(columns, slices.Sorted(maps.Keys(labels)))
	if len(columns) == 0 && len(labels) > 0 {
		rows = len(labels[header[0]])
	}
	if rows > 0 && values.Cols != len(columns) || rows < 0 || len(values.Data) != rows*len(columns) {
		return nil, fault.Inputf("%s names %s, but holds %d values as %d×%d; give one name for each column of the matrix",
			tableName, text.Count(len(columns), "column"), len(values.Data), values.Rows, values.Cols)
	}
	for _, name := range header[len(columns):] {
		if len(labels[name]) != rows {
			return nil, fault.Inputf("%s has %s, but its column %s has %d; give one value for each row", tableName, text.Count(rows, "row"), text.Quote(name), len(labels[name]))
		}
	}
	b, err := newBuilder(tableName, header, wanted)
	if err != nil {
		return nil, err
	}
	// Text stands for numbers in an outcome, and in an input that needs it for a bound.
	written, seen := make([]bool, len(wanted)), new(marks)
	for k, j := range b.position {
		written[k] = j >= len(columns) && wanted[k].Kind == Number && b.learning && (wanted[k].Outcome || slices.ContainsFunc(labels[header[j]], hasSign))
	}
	for i := range rows {
		clear(b.sides)
		for k, j := range b.position {
			switch {
			case written[k]:
				err = b.setWritten(i, k, Clean(labels[header[j]][i]), seen)
			case j >= len(columns):
				err = b.setLabel(i, k, Clean(labels[header[j]][i]))
			case j >= 0:
				err = b.setNumber(i, k, values.At(i, j))
			}
			if err != nil {
				return nil, err
			}
		}
		if err := b.endRow(i + 1); err != nil {
			return nil, err
		}
	}
	place := func(line, k int) string { return b.inMemory(line-1, k) }
	if err := seen.check(false, place, func(notation) string { return "write it with a decimal point and no mark for thousands" }); err != nil {
		return nil, err
	}
	return b.finish()
}

func (b *builder) inMemory(i, k int) string {
	return fmt.Sprintf("%s, row %d, column %s", b.frame.Name, i+1, text.Quote(b.wanted[k].Name))
}

func (b *builder) setNumber(i, k int, v float64) error {
	switch kind := b.wanted[k].Kind; {
	case math.IsNaN(v) && kind == Number:
		v = b.blank(k)
	case math.IsNaN(v):
	case math.IsInf(v, 0):
		return fault.Inputf("%s: the value is infinite; use NaN for a missing one", b.inMemory(i, k))
	case kind == Group:
		v = b.groups.ofNumber(v)
	case kind == Category:
		return b.setLabel(i, k, strconv.FormatFloat(v, 'f', -1, 64))
	case kind == PassFail && v != 0 && v != 1:
		return notPassFail(b.inMemory(i, k), fmt.Sprint(v))
	}
	b.row[k] = v + 0 // adding zero clears the sign of -0
	return nil
}

// setWritten reads a number or a bound from text.
func (b *builder) setWritten(i, k int, word string, seen *marks) error {
	if missingNumber(word) {
		if b.row[k] = math.NaN(); word == "" {
			b.row[k] = b.blank(k)
		}
		return nil
	}
	side, number := cutSign(word)
	v, kind := parseNumber(number)
	if kind == notNumber && !b.wanted[k].Outcome {
		return fault.Inputf("%s: %s %s", b.inMemory(i, k), text.Quote(word), inputAdvice)
	}
	if kind == notNumber {
		return fault.Inputf("%s: %s %s", b.inMemory(i, k), text.Quote(word),
			cmp.Or(limitAdvice(word), `is not a number; write a number, a bound such as <0.1, or "" for a missing value`))
	}
	if side == 0 || b.wanted[k].Outcome {
		seen.note(kind, i+1, k, []byte(word))
	}
	b.row[k], b.sides[k] = v, side
	return nil
}

func (b *builder) setLabel(i, k int, label string) error {
	switch kind := b.wanted[k].Kind; {
	case label == "":
		b.row[k] = math.NaN()
	case kind == Group:
		b.row[k] = b.groups.ofText(label)
	case kind == Number:
		return fault.Inputf("%s: %s is text; give numbers in Values, or give the variable `type: categorical`", b.inMemory(i, k), text.Quote(label))
	case kind == PassFail:
		v, ok := passFail(label)
		if !ok {
			return notPassFail(b.inMemory(i, k), label)
		}
		b.row[k] = v
	default:
		code, ok := b.categories[k].code(label)
		if !ok {
			return tooManyCategories(b.inMemory(i, k))
		}
		b.row[k] = float64(code)
	}
	return nil
}
