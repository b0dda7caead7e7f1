package comparison

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rivo/uniseg"

	"github.com/dcl-project/dcl/core/internal/interval"
	"github.com/dcl-project/dcl/internal/atomicfile"
	"github.com/dcl-project/dcl/internal/text"
)

// Write saves runs.csv, and the summary as CSV, Markdown and LaTeX.
func (r *Results) Write(dir string) error {
	for name, write := range map[string]func(io.Writer){
		"runs.csv": r.writeRuns, "summary.csv": r.writeSummary, "summary.md": r.writeMarkdown, "summary.tex": r.writeLaTeX,
	} {
		var content bytes.Buffer
		write(&content)
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), content.Bytes()); err != nil {
			return err
		}
	}
	return nil
}

func (r *Results) writeRuns(w io.Writer) {
	header := []string{
		"problem", "arm", "learner", "region", "solver", "seed", "objective", "verdict", "holds", "regret", "true_objective",
		"prediction_error", "stop", "iterations", "rows", "columns", "seconds", "error", "data", "x",
		"gap", "new_design", "not_in_table",
	}
	for m := HiddenRows; m < measures; m++ {
		header = append(header, m.style().key)
	}
	lines := [][]string{header}
	for _, row := range r.Rows {
		arm := r.Arms[row.Arm]
		var x bytes.Buffer
		_ = json.Compact(&x, row.X) // A run without an answer leaves it empty.
		line := []string{
			csvText(r.Problems[row.Problem].Name), csvText(arm.Name),
			csvText(arm.Settings["learner"]), csvText(arm.Settings["region"]), csvText(arm.Settings["solver"]),
			strconv.FormatUint(row.Seed, 10), csvNumber(row.Objective), row.Verdict, csvBool(row.Holds), csvNumber(row.Regret), csvNumber(row.TrueObjective),
			csvNumber(row.PredictionError), row.Stop, csvNumber(row.Iterations), csvNumber(row.Rows), csvNumber(row.Columns),
			csvNumber(row.Seconds), csvText(row.Error), row.Data, x.String(),
			csvNumber(row.Gap), csvBool(row.New), csvBool(row.Unmeasured),
		}
		for m := HiddenRows; m < measures; m++ {
			line = append(line, csvNumber(m.Of(row)))
		}
		lines = append(lines, line)
	}
	writeCSV(w, lines)
}

// numbers lists a summary's figures under the names of summary.csv.
func (s Summary) numbers() (names []string, values []float64) {
	names, values = []string{"runs", "failed"}, []float64{float64(s.Runs), float64(s.Failed)}
	add := func(name string, e interval.Estimate) {
		names, values = append(names, name, name+"_low", name+"_high"), append(values, e.Value, e.Low, e.High)
	}
	// The columns of the first release keep their places.
	for _, part := range [][2]Measure{{Holds, Gap}, {Gap, measures}} {
		for m := part[0]; m < part[1]; m++ {
			add(m.style().key, s.Estimates[m])
		}
		for m := part[0]; m < part[1]; m++ {
			add(m.style().key+"_difference", s.Differences[m])
		}
	}
	return names, values
}

func (r *Results) writeSummary(w io.Writer) {
	names, _ := Summary{}.numbers()
	lines := [][]string{append([]string{"problem", "arm"}, names...)}
	for _, scope := range r.Scopes() {
		for _, s := range r.Summarize(scope) {
			line := []string{csvText(r.Title(scope)), csvText(s.Arm)}
			_, values := s.numbers()
			for _, v := range values {
				line = append(line, csvNumber(v))
			}
			lines = append(lines, line)
		}
	}
	writeCSV(w, lines)
}

// WriteJSON writes the rows of summary.csv as a list of objects, each with the headline of its problem.
func (r *Results) WriteJSON(w io.Writer) error {
	var objects []map[string]any
	for _, scope := range r.Scopes() {
		headline := r.Headline(scope).Text
		for _, s := range r.Summarize(scope) {
			object := map[string]any{"problem": r.Title(scope), "arm": s.Arm, "headline": headline}
			names, values := s.numbers()
			for k, name := range names {
				object[name] = Number(values[k])
			}
			objects = append(objects, object)
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(objects)
}

func writeCSV(w io.Writer, lines [][]string) {
	_ = csv.NewWriter(w).WriteAll(lines) // It writes to memory.
}

func csvBool(v Number) string { return map[Number]string{0: "false", 1: "true"}[v] }

func csvNumber[T ~float64](v T) string {
	if math.IsNaN(float64(v)) {
		return ""
	}
	return strconv.FormatFloat(float64(v), 'g', -1, 64)
}

// csvText also guards what follows a semicolon, where some locales split the line.
func csvText(cell string) string {
	parts := strings.Split(text.OneLine(cell), ";")
	for i, part := range parts {
		parts[i] = text.Inert(part)
	}
	return strings.Join(parts, ";")
}

// text returns the header and the rows, with each cell escaped.
func (t Table) text(escape func(string) string) [][]string {
	lines := [][]string{t.Header}
	for _, row := range t.Rows {
		line := make([]string, len(row))
		for j, cell := range row {
			line[j] = escape(strings.TrimSpace(text.OneLine(cell.Value) + " " + cell.Interval))
		}
		lines = append(lines, line)
	}
	return lines
}

// align pads each column to one width, as a terminal shows it.
func align(lines [][]string) [][]string {
	padded := make([][]string, len(lines))
	for j := range lines[0] {
		width := 0
		for _, line := range lines {
			width = max(width, uniseg.StringWidth(line[j]))
		}
		for i, line := range lines {
			padded[i] = append(padded[i], line[j]+strings.Repeat(" ", width-uniseg.StringWidth(line[j])))
		}
	}
	return padded
}

// Print writes the summary for a terminal. With many problems it gives only
// the tables over all of them.
func (r *Results) Print(w io.Writer) {
	const maxScopes = 4 // More would scroll the overall tables off the screen.
	scopes := r.Scopes()
	if len(scopes) > maxScopes {
		scopes = scopes[:1]
	}
	for _, scope := range scopes {
		fmt.Fprintf(w, "%s\n\n", text.OneLine(r.Title(scope)+": "+r.Headline(scope).Text))
		for _, table := range r.Tables(scope) {
			fmt.Fprintf(w, "%s\n", text.OneLine(r.Title(scope)+": "+table.Title))
			for _, line := range align(table.text(text.OneLine)) {
				fmt.Fprintf(w, "  %s\n", strings.TrimRight(strings.Join(line, "  "), " "))
			}
			fmt.Fprintln(w)
		}
	}
	for _, f := range r.Failures() {
		fmt.Fprintln(w, text.OneLine(fmt.Sprintf("%s failed in %d of its runs, first on %s", f.Arm, f.Runs, f.Error)))
	}
	fmt.Fprintln(w, "Brackets give 95% confidence intervals. Regret is the median among the answers that hold.")
	if r.Count(All, HiddenRows) > 0 {
		fmt.Fprintln(w, hiddenLegend)
	}
}

func (r *Results) writeMarkdown(w io.Writer) {
	// A bracket is markup only when it is followed by a link's target.
	markup := regexp.MustCompile("[\\\\`*_<>|#&~$!(]")
	escape := func(s string) string { return markup.ReplaceAllString(text.OneLine(s), `\$0`) }
	fmt.Fprintf(w, "# %s\n\n%s\n\n%s\n", escape(r.Name), escape(r.Headline(r.Scopes()[0]).Text), r.Legend())
	for k, scope := range r.Scopes() {
		if fmt.Fprintf(w, "\n## %s\n", escape(r.Title(scope))); k > 0 {
			fmt.Fprintf(w, "\n%s\n", escape(r.Headline(scope).Text))
		}
		for _, table := range r.Tables(scope) {
			fmt.Fprintf(w, "\n### %s\n\n", escape(table.Title))
			lines := slices.Insert(table.text(escape), 1, slices.Repeat([]string{"---"}, len(table.Header)))
			for _, line := range align(lines) {
				fmt.Fprintf(w, "| %s |\n", strings.Join(line, " | "))
			}
		}
	}
}

func (r *Results) writeLaTeX(w io.Writer) {
	// Braces keep a leading [ or * from being read as a part of the \\ before it.
	replacer := strings.NewReplacer(`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
		"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`, "[", "{[}", "*", "{*}")
	escape := func(s string) string { return replacer.Replace(text.OneLine(s)) }
	fmt.Fprintf(w, "%% These tables need \\usepackage{booktabs}.\n%% %s\n%% %s\n", text.OneLine(r.Headline(r.Scopes()[0]).Text), r.Legend())
	for _, scope := range r.Scopes() {
		for _, table := range r.Tables(scope) {
			fmt.Fprintf(w, "\n\\begin{table}[htbp]\n\\footnotesize\\setlength{\\tabcolsep}{4pt}\n\\caption{%s}\n", escape(r.Title(scope)+": "+table.Title))
			// The box centres even a table that is wider than the text.
			fmt.Fprintf(w, "\\makebox[\\linewidth]{\\begin{tabular}{l%s}\n\\toprule\n", strings.Repeat("r", len(table.Header)-1))
			for i, line := range align(table.text(escape)) {
				fmt.Fprintf(w, "%s \\\\\n", strings.Join(line, " & "))
				if i == 0 {
					fmt.Fprintln(w, `\midrule`)
				}
			}
			fmt.Fprint(w, "\\bottomrule\n\\end{tabular}}\n\\end{table}\n")
		}
		fmt.Fprintln(w, `\clearpage % LaTeX holds back only so many floats.`)
	}
}
