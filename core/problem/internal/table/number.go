package table

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// A notation is what a number tells about the decimal mark of its file.
type notation uint8

const (
	notNumber  notation = iota
	unmarked            // 12
	point               // 1.5
	comma               // 1,5
	maybePoint          // 1.234, where the point might group thousands
	maybeComma          // 1,234
	notations
)

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// parsePlain reads digits with at most one mark, which it takes as the decimal
// mark, and an optional sign and exponent.
func parsePlain(cell []byte) (float64, notation) {
	start := 0
	if len(cell) > 1 && (cell[0] == '-' || cell[0] == '+') {
		start = 1
	}
	mantissa, mark, end := uint64(0), -1, start
	for ; end < len(cell); end++ {
		if c := cell[end]; c-'0' <= 9 {
			mantissa = mantissa*10 + uint64(c-'0')
		} else if mark < 0 && (c == '.' || c == ',') {
			mark = end
		} else {
			break
		}
	}
	kind, digits, decimals := unmarked, end-start, 0
	if mark >= 0 {
		kind, digits, decimals = point, digits-1, end-mark-1
		if cell[mark] == ',' {
			kind = comma
		}
		if decimals == 3 && digits > 3 && digits <= 6 && cell[start] != '0' && end == len(cell) {
			kind += maybePoint - point
		}
	}
	switch {
	case digits == 0, end < len(cell) && cell[end]|0x20 != 'e':
		return 0, notNumber
	case end < len(cell), digits >= len(powersOfTen):
		return parseLong(cell, kind)
	}
	// Both operands are exact, so the quotient is correctly rounded.
	v := float64(int64(mantissa))
	if decimals > 0 {
		v /= powersOfTen[decimals]
	}
	if cell[0] == '-' {
		v = 0 - v // not -v: a zero has no sign, however it was saved
	}
	return v, kind
}

func parseLong(cell []byte, kind notation) (float64, notation) {
	if kind == comma {
		cell = bytes.Replace(cell, []byte(","), []byte("."), 1)
	}
	v, err := strconv.ParseFloat(string(cell), 64)
	if err != nil || bytes.IndexByte(cell, '_') >= 0 {
		return 0, notNumber
	}
	return v + 0, kind // adding zero clears the sign of -0
}

var groupings = []struct {
	pattern   *regexp.Regexp
	separator string
	implies   notation
}{
	{regexp.MustCompile(`^[+-]?[1-9]\d?\d?((,\d\d)*,\d\d\d|(,\d\d\d)+)(\.\d*)?$`), ",", point},
	{regexp.MustCompile(`^[+-]?[1-9]\d?\d?(\.\d\d\d)+(,\d*)?$`), ".", comma},
	{regexp.MustCompile(`^[+-]?[1-9]\d?\d?( \d\d\d)+([.,]\d*)?$`), " ", unmarked},
	{regexp.MustCompile(`^[+-]?[1-9]\d?\d?('\d\d\d)+([.,]\d*)?$`), "'", unmarked},
}

var typography = strings.NewReplacer("\u2212", "-", "\u2013", "-", "\u2019", "'")

// parseNumber reads a cleaned cell. Beyond [parsePlain], it takes typographic
// signs, full-width digits, single quotes, and thousands that cannot be mistaken for decimals.
func parseNumber(s string) (float64, notation) {
	s = strings.Trim(typography.Replace(width.Fold.String(s)), "'")
	if v, kind := parsePlain([]byte(s)); kind != notNumber || len(s) < len("1 000") {
		return v, kind
	}
	for _, g := range groupings {
		if g.pattern.MatchString(s) {
			v, kind := parsePlain([]byte(strings.ReplaceAll(s, g.separator, "")))
			if kind == unmarked {
				kind = g.implies
			}
			return v, kind
		}
	}
	return 0, notNumber
}

// marks gathers what a table's numbers tell about its decimal mark. A number
// such as 1,234 is read as a decimal, and stands only if the rest agree.
type marks [notations]struct {
	count, line, column int
	text                string
}

func (m *marks) note(kind notation, row *record, column int) {
	seen := &m[kind]
	if seen.count++; seen.count == 1 {
		seen.line, seen.column, seen.text = row.line, column, string(row.cells[column])
	}
}

// settle applies the decimal mark that the user gave.
func settle(v float64, kind notation, decimal byte) (float64, notation) {
	switch {
	case decimal == '.' && kind == maybeComma, decimal == ',' && kind == maybePoint:
		return math.Round(v * 1000), unmarked
	case decimal == '.' && kind == comma, decimal == ',' && kind == point, kind == notNumber:
		return 0, notNumber
	}
	return v, unmarked
}

// checkMarks refuses a table whose decimal mark is mixed or in doubt.
func (r *reader) checkMarks(m *marks) error {
	has := func(kind notation) bool { return m[kind].count > 0 }
	written := func(kind notation) string { return Clean(r.decode([]byte(m[kind].text))) }
	at := func(kind notation) string { return r.at(m[kind].line, m[kind].column) }
	doubt := maybeComma
	switch {
	case has(point) && has(comma):
		odd, usual := comma, point
		if m[comma].count > m[point].count {
			odd, usual = point, comma
		}
		return fault.Inputf("%s: %s has another decimal mark than %s on line %d; use one mark throughout",
			at(odd), text.Quote(written(odd)), text.Quote(written(usual)), m[usual].line)
	case has(maybeComma) && !has(comma):
	case has(maybePoint) && !has(point) && (has(comma) || r.view.delimiter == ';'):
		// Semicolons come from places where a point groups thousands.
		doubt = maybePoint
	default:
		return nil
	}
	v, _ := parseNumber(written(doubt))
	cure := r.source.set("decimal", `"."`)
	switch {
	case r.source.Settings == NoSettings:
	case doubt == maybePoint:
		cure += ` for the second, or make it "," for the first`
	default:
		cure += ` for the first, or make it "," for the second`
	}
	return fault.Inputf("%s: %s could be %v or %v; %s", at(doubt), text.Quote(written(doubt)), math.Round(v*1000), v, cure)
}
