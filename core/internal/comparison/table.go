package comparison

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core/internal/interval"
)

// Legend explains the tables to their reader.
func (r *Results) Legend() string {
	legend := "Holds is the share of runs whose answer meets the true constraints; a run that fails or has no answer counts against it. " +
		"Supported is the share with that verdict. " +
		"Regret is the median distance from the optimum, relative to it, among answers that hold. " +
		"Prediction error is that of the worst outcome at the answer, relative to the outcome's spread. " +
		"A subproblem's constraints and variables are those that the solver got. Errors, sizes and times are medians. "
	if r.Count(All, Gap) > 0 {
		legend += "The gap is 0 at the table's best design, and 1 at the median design that holds, beyond it, or for an answer that fails. " +
			"A new design is an answer that was not in the sample. One that is not in the table counts as failing. "
	}
	if r.Count(All, HiddenRows) > 0 {
		legend += hiddenLegend + " "
	}
	return legend + "Brackets give 95% confidence intervals. A difference is called clear if its paired interval leaves out zero."
}

const hiddenLegend = "Figures on hidden rows are means over runs. Error, width and interval score are in spreads, and less is better; coverage should be 90%. " +
	"A row passes if its own noisy measurements meet the constraints. The seeds hide many of the same rows, so the brackets hold for this table only."

// A Table is a part of the summary, ready for any format. Its first column
// names the arms.
type Table struct {
	Title  string
	Header []string
	Rows   [][]Cell
}

// A Cell holds a value and, where there is one, its interval in brackets.
type Cell struct{ Value, Interval string }

// Cell writes an estimate of the measure.
func (m Measure) Cell(e interval.Estimate) Cell {
	s := m.style()
	write := func(v float64) string {
		if s.average == mean && !s.percent {
			return strings.Replace(strconv.FormatFloat(v, 'f', 3, 64), "-0.000", "0.000", 1)
		}
		if !s.percent {
			return text.Significant(v, s.digits)
		}
		// Beyond a hundredth of a percent lies only the solvers' tolerance.
		if v = math.Round(1e4*v) / 100; math.Abs(v) < 0.1 {
			return text.Significant(v, min(s.digits, 1))
		}
		return text.Significant(v, s.digits)
	}
	var cell Cell
	if !math.IsNaN(e.Value) {
		cell.Value = write(e.Value) + map[bool]string{true: "%"}[s.percent]
	}
	if !math.IsNaN(e.Low) {
		cell.Interval = "[" + write(e.Low) + ", " + write(e.High) + "]"
	}
	return cell
}

// Scopes lists what the summary covers: [All], if there are several problems, and then each.
func (r *Results) Scopes() []int {
	var scopes []int
	if len(r.Problems) > 1 {
		scopes = append(scopes, All)
	}
	for i := range r.Problems {
		scopes = append(scopes, i)
	}
	return scopes
}

// Title names a scope.
func (r *Results) Title(problem int) string {
	if problem == All {
		return fmt.Sprintf("All %d problems", len(r.Problems))
	}
	return r.Problems[problem].Name
}

// Tables sums up one problem, or [All]. Columns and rows that would be empty are left out.
func (r *Results) Tables(problem int) []Table {
	summaries := r.Summarize(problem)
	answers := newTable("Answers", summaries)
	answers.add("runs", summaries, func(s Summary) Cell { return Cell{Value: strconv.Itoa(s.Runs)} })
	if slices.ContainsFunc(summaries, func(s Summary) bool { return s.Failed > 0 }) {
		answers.add("failed", summaries, func(s Summary) Cell { return Cell{Value: strconv.Itoa(s.Failed)} })
	}
	// Without a truth there is no regret, and the objective is all there is to go by.
	quality := Objective
	if slices.ContainsFunc(summaries, func(s Summary) bool { return !math.IsNaN(s.Estimates[Regret].Value) }) {
		quality = Regret
	}
	for _, m := range []Measure{Gap, Holds, quality, Supported, HoldsIfSupported, New} {
		answers.addMeasure(m, summaries)
	}
	if slices.ContainsFunc(summaries, func(s Summary) bool { return s.Estimates[Unmeasured].Value > 0 }) {
		answers.addMeasure(Unmeasured, summaries)
	}
	effort := newTable("Models, subproblems and time", summaries)
	for _, m := range []Measure{PredictionError, SubproblemRows, SubproblemColumns, Seconds} {
		effort.addMeasure(m, summaries)
	}
	intervals, verdicts := newTable("Intervals on hidden rows", summaries), newTable("Verdicts on hidden rows", summaries)
	for m := HiddenError; m <= HiddenScore; m++ {
		intervals.addMeasure(m, summaries)
	}
	for _, m := range []Measure{HiddenRows, HiddenPassing, HiddenAdmitted, HiddenPrecision, HiddenRecall} {
		verdicts.addMeasure(m, summaries)
	}
	reference := r.Arms[r.Reference].Name
	others := slices.Delete(summaries, r.Reference, r.Reference+1)
	tables := []Table{
		answers, intervals, verdicts, effort,
		paired("Paired differences from "+reference, others, Gap, Holds, quality, PredictionError, Seconds),
		paired("Paired differences on hidden rows from "+reference, others, HiddenScore, HiddenAdmitted, HiddenPrecision, HiddenRecall),
	}
	for k := range tables {
		tables[k].Rows = slices.DeleteFunc(tables[k].Rows, func(row []Cell) bool {
			return !slices.ContainsFunc(row[1:], func(c Cell) bool { return c.Value != "" })
		})
	}
	return slices.DeleteFunc(tables, func(t Table) bool { return len(t.Rows) == 0 })
}

func paired(title string, summaries []Summary, columns ...Measure) Table {
	t := newTable(title, summaries)
	for _, m := range columns {
		t.add(m.Title(), summaries, func(s Summary) Cell {
			cell := m.Cell(s.Differences[m])
			if s.Differences[m].Value > 0 && strings.Trim(cell.Value, "0.%") != "" {
				cell.Value = "+" + cell.Value
			}
			return cell
		})
	}
	return t
}

func newTable(title string, summaries []Summary) Table {
	t := Table{Title: title, Header: []string{"arm"}}
	for _, s := range summaries {
		t.Rows = append(t.Rows, []Cell{{Value: s.Arm}})
	}
	return t
}

func (t *Table) add(header string, summaries []Summary, cell func(Summary) Cell) {
	if !slices.ContainsFunc(summaries, func(s Summary) bool { return cell(s).Value != "" }) {
		return
	}
	t.Header = append(t.Header, header)
	for i, s := range summaries {
		t.Rows[i] = append(t.Rows[i], cell(s))
	}
}

func (t *Table) addMeasure(m Measure, summaries []Summary) {
	t.add(m.style().title, summaries, func(s Summary) Cell { return m.Cell(s.Estimates[m]) })
}

// A Failure is an error that some of an arm's runs ended with.
type Failure struct {
	Arm, Error string
	Runs       int
}

// Failures gives, for each arm that had any, their number and the first.
func (r *Results) Failures() []Failure {
	failures := make([]Failure, len(r.Arms))
	for _, row := range slices.Backward(r.Rows) {
		if row.Error != "" {
			first := fmt.Sprintf("%s, seed %d: %s", r.Problems[row.Problem].Name, row.Seed, row.Error)
			failures[row.Arm] = Failure{Arm: r.Arms[row.Arm].Name, Error: first, Runs: failures[row.Arm].Runs + 1}
		}
	}
	return slices.DeleteFunc(failures, func(f Failure) bool { return f.Runs == 0 })
}
