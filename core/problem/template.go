package problem

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/dcl-project/dcl/core/problem/internal/formula"
	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// Template writes a commented problem file for the table at path, or on
// standard input for "-". The last column of numbers or of passes and fails is
// taken for the outcome, and the others for decisions. The file runs once its
// objective and its threshold are filled in.
func Template(path string, format Format, opts Options) (contents string, warnings []string, err error) {
	source, err := format.source()
	if err != nil {
		return "", nil, err
	}
	source.Settings = table.InFlags
	source = opts.at(source, path)
	survey, err := table.ReadSurvey(source)
	if err != nil {
		return "", nil, err
	}
	entries := plan(survey)
	outcome := len(entries) - 1
	for outcome >= 0 && !entries[outcome].canBeOutcome() {
		outcome--
	}
	usable := slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return e.omitted != "" })
	if outcome < 0 || len(usable) < 2 {
		return "", nil, fault.Inputf("%s has %d usable columns of %d; a problem needs one for a decision, and one of numbers for the outcome, so check the table or pass --delimiter or --header",
			source.Path, len(usable), len(entries))
	}
	if format.Sheet = survey.Sheet; survey.Headless {
		for _, e := range entries {
			format.Columns = append(format.Columns, e.Name)
		}
	}
	// Only an outcome can be a bound, so a column with one was measured too.
	learned, decisions := []entry{entries[outcome]}, []entry(nil)
	for _, e := range slices.Delete(entries, outcome, outcome+1) {
		if e.canBeOutcome() && e.Bounds > 0 && len(learned) < len(usable)-1 {
			learned = append(learned, e)
		} else {
			decisions = append(decisions, e)
		}
	}
	var b strings.Builder
	fmt.Fprintf(&b, "# A problem for a table of %d rows. Fill in the objective and the threshold below,\n# save this file, and run: dcl-host FILE\n", survey.Rows)
	writeData(&b, path, format)
	if found := relations(survey, decisions, learned); found != nil {
		fmt.Fprintf(&b, "\n# Found in the table:\n# - %s\n", strings.Join(found, "\n# - "))
	}
	writeColumns(&b, decisions, learned)
	return b.String(), survey.Warnings, nil
}

// An entry is a column as the template lists it.
type entry struct {
	table.Profile
	name string
	// position is the place of the column in the table.
	position int
	// omitted says why the column is left out, if it is.
	omitted string
}

func (e entry) canBeOutcome() bool {
	return e.omitted == "" && (e.Numeric() && e.Min < e.Max || e.Numeric() && e.Bounds > 0 || e.PassFail)
}

func plan(survey *table.Survey) []entry {
	var entries []entry
	headers, taken := map[string]int{}, map[string]bool{formula.BlankObjective: true, formula.BlankThreshold: true}
	for _, p := range survey.Columns {
		headers[p.Name]++
	}
	for j, p := range survey.Columns {
		e, values := entry{Profile: p, name: shortName(p.Name, j), position: j}, p.Numbers+p.Words
		if !p.Numeric() && !p.PassFail {
			values += p.Nones
		}
		for base, n := e.name, 2; taken[e.name]; n++ {
			e.name = fmt.Sprintf("%s_%d", base, n)
		}
		taken[e.name] = true
		if p.Name == "" && values == 0 {
			continue
		}
		e.omitted = e.whyOmitted(survey, values, headers[p.Name], len(entries) == 0)
		entries = append(entries, e)
	}
	return entries
}

// whyOmitted gives the reason to leave out a column that has so many values and shares its header among so many columns.
func (e entry) whyOmitted(survey *table.Survey, values, sharing int, first bool) string {
	words, label := !e.Numeric() && !e.PassFail, ""
	if len(survey.Columns) > 2 {
		label = e.label(first)
	}
	switch {
	case e.Name == "":
		return fmt.Sprintf("column %d has no header", e.position+1)
	case sharing > 1:
		return "two columns have this header"
	case e.Unreadable != "":
		return e.Unreadable
	case 2*values <= survey.Rows, words && 10*values < 9*survey.Rows:
		return fmt.Sprintf("a value in only %d of %d rows", values, survey.Rows)
	case label != "":
		return label
	case words && e.Dates:
		return "dates or times"
	case words && len(e.Distinct) > min(table.FewValues, values/2):
		return "text with many different values"
	}
	return ""
}

var (
	unit    = pattern(`\s*[(\[].*`)
	nonWord = pattern(`[^\pL\pM\pN_]+`)
	word    = pattern(`^[\pL_][\pL\pM\pN_]*$`)
	bare    = pattern(`^[\pL_/][\pL\pM\pN_./-]*$`)
)

// pattern compiles at first use. Unicode classes would delay the start of every process.
func pattern(source string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(source) })
}

// shortName makes a header easy to type in an expression: "Fly ash (kg)" gives fly_ash.
func shortName(header string, position int) string {
	const longest = 40
	if word().MatchString(header) && len([]rune(header)) <= longest {
		return header
	}
	name := []rune(nonWord().ReplaceAllString(strings.ToLower(unit().ReplaceAllString(header, "")), "_"))
	short := table.Clean(strings.Trim(string(name[:min(len(name), longest)]), "_"))
	switch {
	case short == "":
		return fmt.Sprintf("x%d", position+1)
	case !word().MatchString(short):
		return table.Clean("x_" + short)
	}
	return short
}

// scalar writes text so that any YAML reader takes it for that text.
func scalar(s string) string {
	if bare().MatchString(s) && !slices.Contains([]string{"null", "true", "false", "yes", "no", "on", "off"}, strings.ToLower(s)) {
		return s
	}
	return strconv.Quote(s)
}

func list(items []string) string {
	written := make([]string, len(items))
	for i, item := range items {
		written[i] = scalar(item)
	}
	return "[" + strings.Join(written, ", ") + "]"
}

func writeData(b *strings.Builder, path string, f Format) {
	remark := "relative to this file"
	if path == "-" {
		remark = "standard input; or give a path"
	} else if name, _, _ := strings.Cut(filepath.Base(path), "."); name != "" {
		fmt.Fprintf(b, "name: %s\n", scalar(name))
	}
	// A table outside the working folder is unlikely to move with the problem.
	if absolute, err := filepath.Abs(path); err == nil && !filepath.IsLocal(path) {
		path, remark = absolute, "or a path relative to this file"
	}
	var settings string
	set := func(given bool, key, value string) {
		if given {
			settings += fmt.Sprintf("  %s: %s\n", key, value)
		}
	}
	set(f.Sheet != "", "sheet", scalar(f.Sheet))
	set(f.Columns != nil, "columns", list(f.Columns))
	set(f.Header > 0, "header", strconv.Itoa(f.Header))
	set(f.Skip != nil, "skip", strings.ReplaceAll(fmt.Sprint(f.Skip), " ", ", "))
	set(f.Delimiter != "", "delimiter", scalar(f.Delimiter))
	set(f.Decimal != "", "decimal", scalar(f.Decimal))
	set(f.Encoding != "", "encoding", scalar(f.Encoding))
	set(f.Missing != nil, "missing", list(f.Missing))
	fmt.Fprintf(b, "data:\n  file: %s  # %s\n%s", scalar(filepath.ToSlash(path)), remark, settings)
}

func (e entry) head() string {
	if e.name == e.Name {
		return "name: " + scalar(e.name)
	}
	return fmt.Sprintf("name: %s, column: %s", scalar(e.name), scalar(e.Name))
}

// findings says what a column of numbers holds beside plain numbers.
func (e entry) findings() (found []string) {
	if !e.Numeric() || e.PassFail {
		return nil
	}
	if e.Unit == "%" {
		found = append(found, "percentages, as fractions: 0.5 is 50%")
	} else if e.Unit != "" {
		found = append(found, "in "+scalar(e.Unit))
	}
	if e.Bounds > 0 {
		found = append(found, fmt.Sprintf("bounds in %d of its cells", e.Bounds))
	}
	if e.Words > 0 {
		found = append(found, fmt.Sprintf("words such as %s in %d of its cells, to be corrected", text.Quote(e.FirstWord), e.Words))
	}
	return found
}

func comment(parts []string) string {
	if len(parts) == 0 {
		return ""
	}
	return "  # " + strings.Join(parts, "; ")
}

func (e entry) variable() string {
	found := e.findings()
	if e.Numeric() && e.Blanks > 1 && e.Min > 0 {
		found = append(found, fmt.Sprintf("empty in %d of the rows: if that means none, add `blank: 0` and let min be 0", e.Blanks))
	}
	switch {
	case e.omitted != "":
		return fmt.Sprintf("# - {%s}%s", e.head(), comment(slices.Insert(found, 0, "left out: "+e.omitted)))
	case !e.Numeric() || e.PassFail && e.Words > 0:
		return fmt.Sprintf("- {%s, type: categorical}  # %s", e.head(), list(e.Distinct))
	case e.PassFail:
		return fmt.Sprintf("- {%s, min: %v, max: %v, type: integer}%s", e.head(), e.Min, e.Max, comment(found))
	case e.Whole:
		found = slices.Insert(found, 0, "whole numbers")
	}
	return fmt.Sprintf("- {%s, min: %v, max: %v}%s", e.head(), e.Min, e.Max, comment(found))
}

func (e entry) outcome() string {
	if e.PassFail {
		return fmt.Sprintf("- {%s, type: binary}  # stands for the probability of a pass, 0 to 1", e.head())
	}
	return fmt.Sprintf("- {%s}%s", e.head(), comment(slices.Insert(e.findings(), 0, fmt.Sprintf("%v to %v", e.Min, e.Max))))
}

func writeColumns(b *strings.Builder, decisions, learned []entry) {
	b.WriteString("\n# What you can choose. The bounds are the columns' ranges; narrow them as you need.\n" +
		"# Add `type: integer` for whole numbers, or `values: [1, 2.5]` to allow only those.\nvariables:\n")
	var terms []string
	for _, e := range decisions {
		fmt.Fprintf(b, "  %s\n", e.variable())
		if e.omitted == "" && e.Numeric() && len(terms) < 2 {
			terms = append(terms, fmt.Sprintf("%d*%s", 2+len(terms), e.name))
		}
	}
	b.WriteString("\n# What matters but is not yours to choose: move it here, with its value.\n" +
		"# context:\n#   - {name: humidity, value: 60}\n")
	fmt.Fprintf(b, "\n# What was measured. This is a guess: %s is the last column that can be an outcome. If you choose it,\n"+
		"# move it to `variables`. Move any other measured column here, without its min and max.\nlearned:\n", learned[0].name)
	for _, e := range learned {
		fmt.Fprintf(b, "  %s\n", e.outcome())
	}
	if terms == nil {
		terms = []string{learned[0].name}
	}
	fmt.Fprintf(b, "\n# Use minimize or maximize, with an expression such as %s\nminimize: %s\n", strings.Join(terms, " + "), formula.BlankObjective)
	fmt.Fprintf(b, "\n# One on each line, with <=, >= or ==, or a range such as 1 <= a + b <= 2\nconstraints:\n  - %s >= %s\n", learned[0].name, formula.BlankThreshold)
}
