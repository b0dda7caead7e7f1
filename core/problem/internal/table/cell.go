package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// missingLabel reports whether a cell stands for a missing value in any column.
// Case counts, and "none" and "-" do not, since sodium (Na) and no additive are categories.
func missingLabel(word string) bool {
	switch word {
	case "", "?", "NA", "N/A", "n/a", "N.A.", "n.a.", "NaN", "nan", "NAN", "<NA>", "NULL", "null", `\N`,
		"#N/A", "#NA", "#NV", "#N/D", "#N/B", "#Н/Д", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!":
		return true
	}
	return false
}

// missingNumber reports whether a cell stands for a missing number.
func missingNumber(word string) bool {
	switch strings.ToLower(word) {
	case "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "missing", "#n/a", ".", "..", "...", "-", "--", "---", "–", "—":
		return true
	}
	return missingLabel(word)
}

// passFail reads a pass/fail word. Spreadsheets write TRUE and FALSE in their own language.
func passFail(word string) (v float64, ok bool) {
	switch strings.ToLower(word) {
	case "1", "true", "t", "yes", "y", "pass", "passed", "wahr", "vrai", "verdadero", "vero", "waar":
		return 1, true
	case "0", "false", "f", "no", "n", "fail", "failed", "falsch", "faux", "falso", "onwaar":
		return 0, true
	}
	return 0, false
}

var (
	dateOrTime = regexp.MustCompile(`^(\d+[-/.]\d+[-/.]\d+|\d+:\d\d|\d+-[A-Za-z]{3}\b)`)
	infinite   = regexp.MustCompile(`^[+-]?([iI]nf|[iI]nfinity|INF|∞|[\d.]+[eE]\+?\d+)$`)
)

// notNumber explains a cell that should have been a number. No cure costs a measurement.
func (r *reader) notNumber(row *record, column int) error {
	word := r.word(row, column)
	hasLetter, hasDigit := strings.ContainsFunc(word, unicode.IsLetter), strings.ContainsFunc(word, unicode.IsDigit)
	cause, cure := "is not a number", "write it as one plain number, in the unit of the other cells"
	limit := limitAdvice(word)
	switch _, kind := parseNumber(word); {
	case kind != notNumber:
		return r.otherMark(row, column)
	case limit != "" && r.source.Settings != NoSettings:
		return fault.Inputf("%s: %s %s", r.at(row.line, column), text.Quote(word), limit)
	case infinite.MatchString(word):
		cause, cure = "is not a finite number", "write a plain number, or for an outcome a bound such as >500"
	case dateOrTime.MatchString(word):
		cause, cure = "is a date or a time, not a number", "save the column as plain numbers"
	case strings.HasPrefix(word, "="):
		cause, cure = "is a formula with no saved value", recalculate
	case r.source.Settings == NoSettings: // The cures below need a problem file or flags.
		cure = "write a plain number"
	case isSummary(word):
		cure = "if the row was worked out from the others, " + r.source.set("skip", fmt.Sprintf("[%d]", row.line))
	case r.data == 0 && hasLetter:
		cure = "correct it, or if the column holds words give it `type: categorical`, or `type: binary` for passes and fails"
	case !hasDigit:
		cure = "write the value, or a bound such as <0.1; record a failed run in a pass/fail column; only if the word says that nothing is known, " +
			r.source.set("missing", "["+text.Quote(word)+"]")
	}
	return fault.Inputf("%s: %s %s; %s", r.at(row.line, column), text.Quote(word), cause, cure)
}

func (r *reader) otherMark(row *record, column int) error {
	return fault.Inputf("%s: %s does not have the decimal mark %q that was given; use one mark throughout",
		r.at(row.line, column), text.Quote(r.word(row, column)), string(r.source.Decimal))
}

// categories numbers the categories of a column as they appear.
type categories struct {
	names []string
	codes map[string]int
}

func (c *categories) code(name string) (code int, ok bool) {
	if code, ok := c.codes[name]; ok {
		return code, true
	}
	if len(c.names) == maxCategories {
		return 0, false
	}
	if c.codes == nil {
		c.codes = map[string]int{}
	}
	c.codes[name], c.names = len(c.names), append(c.names, name)
	return len(c.names) - 1, true
}

func tooManyCategories(place string) error {
	return fault.Inputf("%s: the column passes the limit of %d categories; group them, or leave the column out", place, maxCategories)
}

// sortCategories renumbers a column's categories in sorted order, without
// those that only the rows left out had.
func (f *Frame) sortCategories(k int, c *categories, column string) {
	used := make([]bool, len(c.names))
	for _, row := range f.Rows() {
		if code := int(row[k]); !math.IsNaN(row[k]) && !used[code] {
			used[code], f.Categories[k] = true, append(f.Categories[k], c.names[code])
		}
	}
	slices.Sort(f.Categories[k])
	rank, alike := make([]float64, len(c.names)), map[string]string{}
	for i, name := range f.Categories[k] {
		rank[c.codes[name]] = float64(i)
		key := fold(name)
		if v, kind := parsePlain([]byte(name)); kind != notNumber {
			key = fmt.Sprint(v)
		}
		if twin, ok := alike[key]; ok {
			f.Warnings = append(f.Warnings, fmt.Sprintf("%s: %s and %s count as two categories of %s; if they are one, spell them alike",
				f.Name, text.Quote(twin), text.Quote(name), text.Quote(column)))
		}
		alike[key] = name
	}
	for _, row := range f.Rows() {
		if !math.IsNaN(row[k]) {
			row[k] = rank[int(row[k])]
		}
	}
}
