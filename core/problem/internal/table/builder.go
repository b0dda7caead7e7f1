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

// A builder fills a frame row by row, from a file or from memory.
type builder struct {
	frame  *Frame
	wanted []Column
	// position gives each wanted column's place in the table, or -1.
	position   []int
	categories []categories
	// row holds the values of the row in hand, with NaN for a missing one.
	row []float64
	// sides marks the values of the row in hand that are bounds.
	sides []int8
	// learning reports that outcomes are wanted. Otherwise the rows are points, which hold no bounds.
	learning bool
	groups   groups
	// incomplete holds the rows that lack any value; unusable, those of them that are left out.
	incomplete, unusable gapRows
	boundedInputs        boundedInputs
	// blanks counts the empty cells of each column of numbers.
	blanks []int
}

func newBuilder(name string, header []string, wanted []Column) (*builder, error) {
	n := len(wanted)
	b := &builder{
		frame:  &Frame{Name: name, Categories: make([][]string, n), Absent: make([]bool, n), Percent: make([]bool, n)},
		wanted: wanted, position: make([]int, n), categories: make([]categories, n), row: make([]float64, n), sides: make([]int8, n),
		blanks:   make([]int, n),
		learning: slices.ContainsFunc(wanted, func(c Column) bool { return c.Outcome }),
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
		case c.Kind == Group:
			b.position[k] = found[0]
			if twin := slices.Index(b.position[:k], found[0]); twin >= 0 {
				b.groups.known = wanted[twin].Known
			}
		case taken[found[0]]:
			err = fault.Inputf("the column %s of %s is used twice; give each name a column of its own", text.Quote(c.Name), name)
		default:
			b.position[k], taken[found[0]] = found[0], true
		}
		if err != nil {
			return nil, placed(c.Place, err)
		}
	}
	b.frame.Form = newForm(header, wanted, b.position)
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

// blank returns what an empty cell of a number column means.
func (b *builder) blank(k int) float64 {
	if v := b.wanted[k].Blank; v != nil {
		return *v
	}
	b.blanks[k]++
	return math.NaN()
}

// endRow keeps the row in hand, or accounts for it.
func (b *builder) endRow(line int) error {
	var lacksInput, lacksOutcome, hasOutcome bool
	for k, v := range b.row {
		switch c := &b.wanted[k]; {
		case c.Outcome && math.IsNaN(v):
			lacksOutcome = true
		case c.Outcome:
			hasOutcome = true
		case b.sides[k] != 0:
			b.boundedInputs.add(line, k)
			return nil
		case c.Kind != Group && !c.Sparse && math.IsNaN(v):
			lacksInput = true
		}
	}
	if lacksInput || lacksOutcome {
		b.incomplete.add(line, b.row, b.wanted)
	}
	if lacksInput || lacksOutcome && !hasOutcome {
		b.unusable.add(line, b.row, b.wanted)
		return nil
	}
	for k, side := range b.sides {
		if side != 0 {
			b.frame.Bounds = append(b.frame.Bounds, Bound{Row: len(b.frame.Lines), Column: k, Side: side})
		}
	}
	return b.frame.add(b.row, line)
}

func (b *builder) finish() (*Frame, error) {
	f := b.frame
	if err := b.account(); err != nil {
		return nil, err
	}
	for k, c := range b.wanted {
		if c.Kind == Category && !f.Absent[k] {
			f.sortCategories(k, &b.categories[k], c.Name)
		}
	}
	return f, nil
}
