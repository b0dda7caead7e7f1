package display

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/text"
)

var stops = map[core.Stop]string{
	core.StopStep:        "the step was shorter than step-tol",
	core.StopInaccurate:  "a local model's test error was above model-tol",
	core.StopIterations:  "max-iter was reached",
	core.StopStalled:     "the objective stopped improving",
	core.StopAccurate:    "an accurate model showed no further gain",
	core.StopHeldOut:     "held-out rows bore the model out, and it showed no further gain",
	core.StopCycle:       "the search returned to an earlier iterate",
	core.StopSettled:     "the audit bore out the models at hand",
	core.StopGlobal:      "the global model was solved",
	core.StopInfeasible:  "the known constraints could not be met",
	core.StopNotFound:    "the solver found no point that meets the known constraints",
	core.StopSolverLimit: "the solver found no point within solve-time-limit",
	core.StopTime:        "the time limit was reached",
	core.StopInterrupted: "it was interrupted",
	core.StopFault:       "of an error",
}

// Up to shortDesign variables always get a line each. A longer design lists those at zero together, if it has leastZeros.
const shortDesign, leastZeros = 12, 3

// Answer writes a problem's result, the verdict first. Unless it is to be in full,
// it leaves out what would not fit on one screen. The truth may be nil.
func Answer(w io.Writer, r *core.Result, p *problem.Problem, truth *problem.Truth, full bool) error {
	var out bytes.Buffer
	fmt.Fprintf(&out, "\n%s\n", headline(r))
	Diagnosis(&out, r)
	if r.Solution != nil {
		choices(&out, r, p)
		design(&out, r, p, truth, full)
		for _, note := range r.Notes {
			fmt.Fprintf(&out, "\n%s\n", note)
		}
		prices(&out, r, full)
		gain(&out, r)
		calibration(&out, r)
		logScales(&out, r)
		if r.Solution.Source == "row" && (r.BestRow == nil || r.BestRow.Distance > 0) {
			fmt.Fprintf(&out, "\nThis is a measured design (line %d): it beat every point that the search found.", r.Solution.Nearest[0].Line)
		}
		if full {
			models(&out, r)
		}
		for _, c := range r.Solution.Copies {
			fmt.Fprintf(&out, "\nThe model of %s is a copy, usually within %s of its original. Here it gives %s, and the original %s.",
				c.Outcome, number(c.Error, 2), number(c.Predicted, 5), number(c.Original, 5))
		}
		fmt.Fprintln(&out)
	}
	count := fmt.Sprintf("%d iterations", len(r.Iterations))
	if len(r.Iterations) == 1 {
		count = "1 iteration"
	}
	fmt.Fprintf(&out, "\nStopped after %s and %.2f s because %s (%s).\n", count, r.Seconds.Total, stops[r.Stop], r.Stop)
	if !full && len(r.Iterations) > 0 {
		fmt.Fprintln(&out, "--verbose shows the iterations and the models.")
	}
	if _, err := w.Write(out.Bytes()); err != nil {
		return fmt.Errorf("cannot write the answer: %w", err)
	}
	return nil
}

// models writes each outcome's model in words.
func models(w io.Writer, r *core.Result) {
	whose := "search's"
	if r.Solution.Iteration == nil {
		whose = "audit's"
	}
	for _, outcome := range r.Problem.Outcomes {
		fmt.Fprintf(w, "\nThe %s model of %s is %s.", whose, outcome.Name, r.Solution.Models[outcome.Name])
	}
}

// Diagnosis writes why a run has no answer, if it says.
func Diagnosis(w io.Writer, r *core.Result) {
	for _, line := range r.Diagnosis {
		fmt.Fprintln(w, "  -", line)
	}
}

func headline(r *core.Result) string {
	s := r.Solution
	if s == nil {
		return "No answer: no point was found."
	}
	objective, confidence := objectives(s.Objective, s.Objectives, 8), number(100*r.Settings.Confidence, 8)
	switch {
	case r.Stop == core.StopFault:
		return fmt.Sprintf("The run failed. Its best point so far, below, is %s, with %s.", s.Verdict, objective)
	case len(r.Front) > 1 && s.Verdict == core.Supported:
		return fmt.Sprintf("Answer: a front of %d designs, each supported at %s%% confidence. Its knee has %s.", len(r.Front), confidence, objective)
	case len(r.Front) > 1:
		return fmt.Sprintf("Answer: a front of %d designs, unchecked: no audit was made. Its knee has %s.", len(r.Front), objective)
	case s.Verdict == core.Supported:
		return fmt.Sprintf("Answer: %s, supported at %s%% confidence.", objective, confidence)
	case r.Answered():
		return fmt.Sprintf("Answer: %s, unchecked: the model that chose it accepts it, and no audit was made.", objective)
	case s.Verdict == core.Unchecked:
		return fmt.Sprintf("No answer: no point meets the learned constraints. The best, below, has %s.", objective)
	}
	return fmt.Sprintf("No answer is supported at %s%% confidence. The best point, below, is %s, with %s.", confidence, s.Verdict, objective)
}

// design writes the answer's variables and outcomes beside the range of the
// region of attraction and the nearest measured rows.
func design(w io.Writer, r *core.Result, p *problem.Problem, truth *problem.Truth, full bool) {
	s := r.Solution
	table, others := new(strings.Builder), beside(r)
	rows, titles := s.Nearest, "nearest measured rows"
	if len(others) > 0 { // They take the place of all but one row.
		rows, titles = rows[:1], "nearest"
	}
	if r.BestRow != nil {
		rows, titles = append([]core.Row{r.BestRow.Row}, rows...), "best row\t"+titles
	}
	row := func(name, answer, span string, other func(int) string, measured func(core.Row) string) {
		fmt.Fprintf(table, "  %s\t%s\t%s", text.VisibleCell(name), text.VisibleCell(answer), text.VisibleCell(span))
		for i := range others {
			fmt.Fprintf(table, "\t%s", text.VisibleCell(other(i)))
		}
		for _, near := range rows {
			fmt.Fprintf(table, "\t%s", text.VisibleCell(measured(near)))
		}
		fmt.Fprintln(table)
	}
	line := func(near core.Row) string { return fmt.Sprint("line ", near.Line) }
	blank := func(core.Row) string { return "" }
	none := func(int) string { return "" }
	spanTitle, valueTitle := "", "value"
	if len(r.Front) > 1 {
		valueTitle = "value at the knee"
	}
	if r.Attraction != nil && len(r.Attraction.Iterations) > 1 && len(others) == 0 {
		spanTitle = fmt.Sprintf("range of %d good iterates", len(r.Attraction.Iterations))
	}
	fmt.Fprintln(table, "  \t\t\t"+strings.Repeat("\t", len(others))+titles)
	row("variable", valueTitle, spanTitle, func(i int) string { return fmt.Sprint("alternative ", i+1) }, line)
	zeros := unused(p, append([]core.Solution{*s}, others...), full)
	for _, v := range p.Variables { // The result may have them in another order.
		if slices.Contains(zeros, v.Name) {
			continue
		}
		span := ""
		if v.Context {
			span = "(given)"
		} else if spanTitle != "" {
			span = attraction(r.Attraction, v)
		}
		row(v.Name, value(v, s.X[v.Name], 6), span, func(i int) string { return value(v, others[i].X[v.Name], designDigits) },
			func(near core.Row) string { return measuredValue(v, near.X[v.Name]) })
	}
	row("", "", "", none, blank)
	if spanTitle = ""; s.Verdict != core.Unchecked {
		spanTitle = "interval, by the audit"
	}
	row("outcome", "predicted", spanTitle, none, blank)
	for j, outcome := range r.Problem.Outcomes {
		e, span := s.Outcomes[outcome.Name], ""
		if spanTitle != "" {
			span = number(e.Lower, 5) + " to " + number(e.Upper, 5)
		}
		if truth != nil {
			span = strings.TrimSpace(span + " (truly " + number(trueValue(truth, j, p.Variables, s.X), 5) + ")")
		}
		row(outcome.Name, number(e.Predicted, 5), span, func(i int) string { return number(others[i].Outcomes[outcome.Name].Predicted, 5) },
			func(near core.Row) string { return measurement(near, outcome.Name) })
	}
	if len(others) > 0 {
		row("", "", "", none, blank)
		row("objective", number(s.Objective, 6), "", func(i int) string { return number(others[i].Objective, 6) }, blank)
	}
	var out strings.Builder
	aligned(&out, table.String())
	variables, outcomes, _ := strings.Cut(out.String(), "\n\n")
	if len(zeros) > 0 {
		variables += wrapped(fmt.Sprintf("The other %d variables are 0: %s.", len(zeros), text.VisibleCell(strings.Join(zeros, ", "))))
	}
	fmt.Fprint(w, variables, "\n\n", outcomes)
}

// unused names the decisions that are zero in all the designs, if they are to get no line each.
func unused(p *problem.Problem, designs []core.Solution, full bool) (names []string) {
	for _, v := range p.Variables {
		if !v.Context && !slices.ContainsFunc(designs, func(s core.Solution) bool { return s.X[v.Name] != 0.0 }) {
			names = append(names, v.Name)
		}
	}
	if full || len(p.Variables) <= shortDesign || len(names) < leastZeros || len(names) == len(p.Variables) {
		return nil
	}
	return names
}

// wrapped breaks a sentence into new, indented lines that fit the screen.
func wrapped(sentence string) string {
	var lines []string
	for word := range strings.FieldsSeq(sentence) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < screenWidth-2 {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return "\n  " + strings.Join(lines, "\n  ")
}

// gain writes one line on the best measured row.
func gain(w io.Writer, r *core.Result) {
	switch best := r.BestRow; {
	case best == nil:
		fmt.Fprint(w, "\nNo measured row meets all the constraints.")
	case len(best.Objectives) > 0:
		fmt.Fprintf(w, "\nThe best compromise among the measured rows (line %d) has %s, by its own measurements.", best.Line, objectives(0, best.Objectives, 5))
	case best.Distance == 0:
		fmt.Fprintf(w, "\nThis is the best measured row (line %d). By its own measurements its objective is %s.", best.Line, number(best.Objective, 5))
	case r.Answered():
		fmt.Fprintf(w, "\nThe best measured row (line %d) has objective %s; %s.", best.Line, number(best.Objective, 5),
			text.Gain(r.Solution.Objective, best.Objective, r.Problem.Maximize))
	default:
		fmt.Fprintf(w, "\nThe best measured row (line %d) has objective %s, by its own measurements alone.", best.Line, number(best.Objective, 5))
	}
}

// measuredValue writes a value of a row that only stands beside the design, so it need not be exact.
func measuredValue(v problem.Variable, x any) string {
	if f, isNumber := x.(float64); isNumber {
		digits := designDigits
		if width := v.Max - v.Min; width > 0 && math.Abs(f) > 10*width {
			digits += int(math.Log10(math.Abs(f) / width))
		}
		x = decimal.Round(f, min(digits, 17))
	}
	return value(v, x, designDigits)
}

func measurement(row core.Row, outcome string) string {
	if v, measured := row.Outcomes[outcome]; measured {
		return row.Bounds[outcome] + number(v, 5)
	}
	return "-"
}

func attraction(a *core.Attraction, v problem.Variable) string {
	if v.Type == problem.Categorical {
		return strings.Join(a.Categories[v.Name], ", ")
	}
	least, most := value(v, a.X[v.Name].Min, 4), value(v, a.X[v.Name].Max, 4)
	if least == most {
		return least
	}
	return least + " to " + most
}
