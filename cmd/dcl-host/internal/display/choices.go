package display

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

const (
	// A table of designs drops columns to stay within screenWidth, and a formula is cut at longestTitle.
	screenWidth, longestTitle = 120, 28
	// mostBeside is how many alternatives get a column beside the answer. More get a row each.
	mostBeside = 4
	// mostPrices is how many lines the prices get, unless the answer is in full.
	mostPrices = 5
	// A short answer gives a constraint of over longestLimit characters by limitWords words from each end.
	longestLimit, limitWords = 100, 4
)

// beside returns the alternatives that stand in the answer's own table.
func beside(r *core.Result) []core.Solution {
	if len(r.Alternatives) > mostBeside {
		return nil
	}
	return r.Alternatives
}

// choices writes the front, or the alternatives that do not fit beside the answer.
func choices(w io.Writer, r *core.Result, p *problem.Problem) {
	switch {
	case len(r.Front) > 1:
		designs(w, r, p, r.Front, func(i int) string {
			if maps.Equal(r.Front[i].X, r.Solution.X) {
				return fmt.Sprint(i+1, " knee")
			}
			return strconv.Itoa(i + 1)
		})
	case len(r.Alternatives) > mostBeside:
		designs(w, r, p, slices.Concat([]core.Solution{*r.Solution}, r.Alternatives), func(i int) string {
			if i == 0 {
				return "answer"
			}
			return fmt.Sprint("alternative ", i)
		})
	}
}

// designs writes a row for each design: its objectives, the decisions that vary, and the other outcomes.
func designs(w io.Writer, r *core.Result, p *problem.Problem, all []core.Solution, label func(int) string) {
	lines, width, dropped := make([]string, len(all)+1), 0, 0
	add := func(title string, cell func(int) string) {
		cells, widest := []string{title}, 0
		for i := range all {
			cells = append(cells, cell(i))
		}
		for i := range cells {
			cells[i] = text.VisibleCell(cells[i])
			widest = max(widest, utf8.RuneCountInString(cells[i])+3)
		}
		if width += widest; width > screenWidth {
			dropped++
			return
		}
		for i := range lines {
			lines[i] += cells[i] + "\t"
		}
	}
	add("", label)
	if len(r.Front) == 0 {
		add("objective", func(i int) string { return number(all[i].Objective, 6) })
	}
	for k := range all[0].Objectives {
		add(objectiveTitle(r.Problem.Objectives[k]), func(i int) string {
			if v, plain := all[i].X[r.Problem.Objectives[k].Formula].(float64); plain { // It has no other column.
				return exact(v)
			}
			return number(all[i].Objectives[k], 5)
		})
	}
	shown := func(name string) bool {
		return len(r.Front) > 0 && slices.ContainsFunc(r.Problem.Objectives, func(o problem.Objective) bool { return o.Formula == name })
	}
	for _, v := range p.Variables {
		if !shown(v.Name) && slices.ContainsFunc(all, func(s core.Solution) bool { return s.X[v.Name] != all[0].X[v.Name] }) {
			add(v.Name, func(i int) string { return value(v, all[i].X[v.Name], designDigits) })
		}
	}
	for _, outcome := range r.Problem.Outcomes {
		if !shown(outcome.Name) {
			add(outcome.Name, func(i int) string { return number(all[i].Outcomes[outcome.Name].Predicted, 5) })
		}
	}
	aligned(w, "  "+strings.Join(lines, "\n  ")+"\n")
	if dropped > 0 {
		fmt.Fprintf(w, "  (%d more columns do not fit; --json and the report have them all)\n", dropped)
	}
}

// aligned writes an empty line, and then lines of cells between tabs as a table.
func aligned(w io.Writer, cells string) {
	var out bytes.Buffer
	table := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
	fmt.Fprint(table, cells)
	_ = table.Flush() // It writes to memory.
	fmt.Fprintln(w)
	for line := range strings.Lines(out.String()) {
		fmt.Fprintln(w, strings.TrimRight(line, " \n"))
	}
}

func objectiveTitle(o problem.Objective) string {
	formula := []rune(o.Formula)
	if len(formula) > longestTitle {
		formula = append(formula[:longestTitle-3], []rune("...")...)
	}
	return map[bool]string{true: "max ", false: "min "}[o.Maximize] + string(formula)
}

// objectives words the value of the one objective, or those of several.
func objectives(one float64, several []float64, digits int) string {
	if len(several) == 0 {
		return "objective " + number(one, digits)
	}
	var values []string
	for _, v := range several {
		values = append(values, number(v, 5))
	}
	return "objectives " + strings.Join(values[:len(values)-1], ", ") + " and " + values[len(values)-1]
}

// prices writes what holds the answer back.
func prices(w io.Writer, r *core.Result, full bool) {
	if len(r.Prices) == 0 {
		if r.Prices != nil && len(r.Problem.Constraints) > 0 {
			fmt.Fprint(w, "\nNo limit binds: a little more of any would not change the answer.\n")
		}
		return
	}
	fmt.Fprint(w, "\nWhat holds the answer back, and what more would cost:\n")
	shown := r.Prices
	if !full && len(shown) > mostPrices {
		shown = shown[:mostPrices-1]
	}
	for _, price := range shown {
		words := price.Words
		if name := strings.Fields(price.Name); !full && len(price.Name) > longestLimit && len(name) > 2*limitWords {
			ends := slices.Concat(name[:limitWords], []string{"..."}, name[len(name)-limitWords:])
			words = strings.Replace(words, price.Name, strings.Join(ends, " "), 1)
		}
		fmt.Fprintln(w, "  -", text.VisibleCell(words))
	}
	if more := len(r.Prices) - len(shown); more > 0 {
		fmt.Fprintf(w, "  - %d more; --verbose, `prices` in --json and the report list them all.\n", more)
	}
}
