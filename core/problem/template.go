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
	for outcome >= 0 && (entries[outcome].omitted != "" || !entries[outcome].Numeric() && !entries[outcome].PassFail) {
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
	learned := entries[outcome]
	var b strings.Builder
	fmt.Fprintf(&b, "# A problem for a table of %d rows. Fill in the objective and the threshold below,\n# save this file, and run: dcl-host FILE\n", survey.Rows)
	writeData(&b, path, format)
	writeColumns(&b, slices.Delete(entries, outcome, outcome+1), learned)
	return b.String(), survey.Warnings, nil
}

// An entry is a column as the template lists it.
type entry struct {
	table.Profile
	name string
	// omitted says why the column is left out, if it is.
	omitted string
}

func plan(survey *table.Survey) []entry {
	var entries []entry
	headers, taken := map[string]int{}, map[string]bool{formula.BlankObjective: true, formula.BlankThreshold: true}
	for _, p := range survey.Columns {
		headers[p.Name]++
	}
	for j, p := range survey.Columns {
		e, values := entry{Profile: p, name: shortName(p.Name, j)}, p.Numbers+p.Words
		if !p.Numeric() && !p.PassFail {
			values += p.Nones
		}
		for base, n := e.name, 2; taken[e.name]; n++ {
			e.name = fmt.Sprintf("%s_%d", base, n)
		}
		taken[e.name] = true
		switch {
		case p.Name == "" && values == 0:
			continue
		case p.Name == "":
			e.omitted = fmt.Sprintf("column %d has no header", j+1)
		case headers[p.Name] > 1:
			e.omitted = "two columns have this header"
		case 2*values <= survey.Rows, !p.Numeric() && !p.PassFail && 10*values < 9*survey.Rows:
			e.omitted = fmt.Sprintf("a value in only %d of %d rows", values, survey.Rows)
		case p.Numeric() && p.Counter && values > 2 && len(entries) == 0 && len(survey.Columns) > 2:
			e.omitted = "it numbers the rows"
		case p.Numeric() || p.PassFail:
		case p.Dates:
			e.omitted = "dates or times"
		case len(p.Distinct) > min(table.FewValues, values/2):
			e.omitted = "text with many different values"
		}
		entries = append(entries, e)
	}
	return entries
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

func (e entry) variable() string {
	switch {
	case e.omitted != "":
		return fmt.Sprintf("# - {%s}  # left out: %s", e.head(), e.omitted)
	case !e.Numeric() || e.PassFail && e.Words > 0:
		return fmt.Sprintf("- {%s, type: categorical}  # %s", e.head(), list(e.Distinct))
	case e.PassFail:
		return fmt.Sprintf("- {%s, min: %v, max: %v, type: integer}", e.head(), e.Min, e.Max)
	case e.Whole:
		return fmt.Sprintf("- {%s, min: %v, max: %v}  # whole numbers", e.head(), e.Min, e.Max)
	}
	return fmt.Sprintf("- {%s, min: %v, max: %v}", e.head(), e.Min, e.Max)
}

func writeColumns(b *strings.Builder, decisions []entry, learned entry) {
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
		"# context:\n#   - {name: humidity, value: 60}\n" +
		"\n# What was measured. Move any other measured column here, without its min and max.\nlearned:\n")
	if learned.PassFail {
		fmt.Fprintf(b, "  - {%s, type: binary}  # stands for the probability of a pass, 0 to 1\n", learned.head())
	} else {
		fmt.Fprintf(b, "  - {%s}  # %v to %v\n", learned.head(), learned.Min, learned.Max)
	}
	if terms == nil {
		terms = []string{learned.name}
	}
	fmt.Fprintf(b, "\n# Use minimize or maximize, with an expression such as %s\nminimize: %s\n", strings.Join(terms, " + "), formula.BlankObjective)
	fmt.Fprintf(b, "\n# One on each line, with <=, >= or ==, or a range such as 1 <= a + b <= 2\nconstraints:\n  - %s >= %s\n", learned.name, formula.BlankThreshold)
}
