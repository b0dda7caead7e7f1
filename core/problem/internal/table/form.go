package table

import (
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/fault"
)

// A Form says how a table is written, so that more rows can be written like it.
type Form struct {
	// Headers names every column, and Others gives the positions of those with a name that were not wanted.
	Headers []string
	Others  []int
	// position gives the place of each wanted column by its name, and units the unit that its cells have.
	position map[string]int
	units    map[string]string

	delimiter, decimal byte
	// settled reports that the table shows which mark is the decimal one.
	settled bool
}

func newForm(header []string, wanted []Column, position []int) *Form {
	f := &Form{Headers: header, position: map[string]int{}, units: map[string]string{}, delimiter: ',', decimal: '.', settled: true}
	for k, c := range wanted {
		f.position[c.Name] = position[k]
	}
	for j, name := range header {
		if Clean(name) != "" && !slices.Contains(position, j) {
			f.Others = append(f.Others, j)
		}
	}
	return f
}

// noteForm adds what the cells have shown to the frame's form.
func (c *collector) noteForm() {
	f := c.frame.Form
	for k, w := range c.wanted {
		if c.frame.Percent[k] {
			f.units[w.Name] = percent
		} else if unit := c.usages[k].unit; unit != "" {
			f.units[w.Name] = " " + unit
		}
	}
	if c.view.sheet != "" {
		return
	}
	hasPoint, hasComma := c.marks[point].count > 0, c.marks[comma].count > 0
	if f.delimiter = c.view.delimiter; hasComma || !hasPoint && f.delimiter == ';' {
		f.decimal = ','
	}
	f.decimal, f.settled = cmp.Or(c.source.Decimal, f.decimal), hasPoint || hasComma || c.source.Decimal != 0
}

// carry keeps a row's cells of the columns that are not wanted, if the source asks for them.
func (c *collector) carry(row *record) error {
	f := c.frame
	if !c.source.Carry || len(f.Form.Others) == 0 {
		return nil
	}
	if f.Carried == nil {
		f.Carried = map[int][]string{}
	}
	if (len(f.Carried)+1)*len(f.Form.Others) > MaxValues {
		return fault.Inputf("%s:%d: the other columns pass the limit of %d values; remove them, or split the table", f.Name, row.line, MaxValues)
	}
	for _, column := range f.Form.Others {
		f.Carried[row.line] = append(f.Carried[row.line], c.label(row, column))
	}
	return nil
}

// Write writes the header and some rows. A row holds a float64 or a string under
// the names of some wanted columns, and its other cells stay empty.
//
// Text is written as the table has it, since a mark against formulas would make another category of it.
func (f *Form) Write(w io.Writer, rows []map[string]any) error {
	var out strings.Builder
	f.writeLine(&out, f.Headers)
	for _, row := range rows {
		cells := make([]string, len(f.Headers))
		for name, value := range row {
			at, wanted := f.position[name]
			if !wanted {
				return fault.Inputf("the table has no column %q; leave the problem's variables as they were read", name)
			}
			if number, isNumber := value.(float64); isNumber {
				cells[at] = f.number(number, f.units[name])
			} else {
				cells[at], _ = value.(string)
			}
		}
		f.writeLine(&out, cells)
	}
	_, err := io.WriteString(w, out.String())
	return err
}

func (f *Form) number(v float64, unit string) string {
	if unit == percent { // Moving the point in the text keeps every digit.
		digits, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		v, _ = strconv.ParseFloat(digits+"e"+strconv.Itoa(power+2), 64)
	}
	written := strconv.FormatFloat(v, 'f', -1, 64)
	if _, kind := parsePlain([]byte(written)); kind == maybePoint && !f.settled {
		written += "0" // Three decimals could be thousands.
	}
	return strings.Replace(written, ".", string(f.decimal), 1) + unit
}

func (f *Form) writeLine(out *strings.Builder, cells []string) {
	between, special := string(f.delimiter), "\"\r\n"+string(f.delimiter)
	if spaced(f.delimiter) {
		between, special = "  ", "\"\r\n \t"
	}
	for j, cell := range cells {
		if j > 0 {
			out.WriteString(between)
		}
		switch {
		case cell == "" && spaced(f.delimiter):
			out.WriteString("NA")
		case strings.ContainsAny(cell, special):
			out.WriteString(`"` + strings.ReplaceAll(cell, `"`, `""`) + `"`)
		default:
			out.WriteString(cell)
		}
	}
	out.WriteByte('\n')
}
