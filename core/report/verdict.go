package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/text"
)

// banner sums the page up.
func (r run) banner() *banner {
	s := r.Solution
	switch {
	case r.Stop == core.StopFault && s == nil:
		return &banner{"bad", "The run failed", "An error ended it before it found any point."}
	case r.Stop == core.StopFault:
		return &banner{"bad", "The run failed", fmt.Sprintf("An error ended it. Its best point so far, below, is %s, with %s.", s.Verdict, r.objectives(s))}
	case s == nil && r.cutShort() != "":
		return &banner{"bad", "No answer", "The run ended before it found any point."}
	case s == nil:
		return &banner{"bad", "No answer", "The run found no point that meets the known constraints."}
	}
	none := "No design is supported at " + r.confidence() + " confidence. "
	switch {
	case s.Verdict == core.Supported:
		return &banner{"good", "Supported: " + r.objectives(s), r.promise() + r.shortGain()}
	case s.Verdict == core.Uncertain && s.Slack == 0:
		return &banner{"doubtful", "Uncertain: " + r.objectives(s), none + "The data does not cover the one below."}
	case s.Verdict == core.Uncertain:
		return &banner{"doubtful", "Uncertain: " + r.objectives(s), none + "The one below is predicted to meet the constraints, but the data leaves room for it to miss them."}
	case s.Verdict == core.Violated:
		return &banner{"bad", "Violated: " + r.objectives(s), none + "The one below is the nearest that was found, and it is predicted to miss a constraint."}
	case r.Answered():
		return &banner{"doubtful", "Unchecked: " + r.objectives(s),
			"The design below meets the constraints by the model that chose it. Nothing allows for that model's error, so it may well miss them."}
	}
	return &banner{"bad", "Unchecked, and not met: " + r.objectives(s), "The design below is the nearest that was found. It misses a constraint even by the model that chose it."}
}

// promise says what a supported verdict means.
func (r run) promise() string {
	switch {
	case !slices.ContainsFunc(r.Problem.Constraints, r.learned):
		return "The design below lies within the data. No constraint rests on a measured outcome, so the verdict says no more than that."
	case r.specimen() && r.scatters():
		return "With " + r.confidence() + " confidence, one new specimen of the design below meets the constraints."
	case r.scatters():
		return "With " + r.confidence() + " confidence, the design below meets the constraints on average. A single specimen may still miss them."
	}
	return "With " + r.confidence() + " confidence, the design below passes as often as the constraints ask. A single specimen may still fail."
}

// scatters reports whether some outcome is a number, and not a pass or a fail.
func (r run) scatters() bool {
	return slices.ContainsFunc(r.Problem.Outcomes, func(o problem.Outcome) bool { return !o.Binary })
}

func (r run) shortGain() string {
	switch best := r.BestRow; {
	case best == nil || r.tradeOff():
		return ""
	case best.Distance == 0:
		return " It is the best measured row."
	default:
		return " Beside the best measured row, " + text.Gain(r.Solution.Objective, best.Objective, r.Problem.Maximize) + "."
	}
}

func verdictCell(v core.Verdict) cell {
	tones := map[core.Verdict]string{core.Supported: "good", core.Uncertain: "doubtful", core.Unchecked: "doubtful", core.Violated: "bad"}
	return cell{Value: string(v), Tone: tones[v]}
}

// verdict gives each outcome's interval, and says what it is about.
func (r run) verdict() []block {
	blocks := []block{{Table: r.outcomeTable()}}
	if len(r.Diagnosis) > 0 {
		blocks = append(blocks, block{Heading: "Why it is not an answer", List: r.sentences(r.Diagnosis)})
	}
	if r.Solution.Verdict == core.Uncertain {
		blocks = append(blocks, block{Text: "More measurements may settle it: dcl-host suggest lists those that are worth making."})
	}
	if !r.audited() {
		return append(blocks, block{Text: "These predictions have no intervals, since the audit was off. A search seeks the place where its model errs most in its favour, " +
			"so such designs often miss their limits. Before you sign, run the problem with the default preset and confidence, or test the design."})
	}
	about := "The interval is about the average of many specimens made to this design. It allows for what the table leaves unknown, but not for the scatter of single specimens."
	if !r.scatters() {
		about = "The interval is about the share of many specimens that pass, if all are made to this design. It allows for what the table leaves unknown."
	} else if r.specimen() {
		about = "The interval is about one new specimen made to this design. It allows for what the table leaves unknown, and for the scatter between specimens and batches."
	}
	if r.specimen() && r.scatters() && slices.ContainsFunc(r.Problem.Outcomes, func(o problem.Outcome) bool { return o.Binary }) {
		about += " For a pass or a fail it is still about the share that pass."
	}
	blocks = append(blocks, block{Heading: "What the confidence is about", Text: about + " A design is supported if the constraints hold across the whole of each interval."})
	if advice := "If each specimen must pass, run the problem with --assure specimen."; r.scatters() && !r.specimen() {
		blocks = append(blocks, block{Text: r.scatterInWords() + advice})
	} else if r.scatters() {
		blocks = append(blocks, block{Text: r.scatterInWords()})
	}
	for _, c := range r.Solution.Copies {
		blocks = append(blocks, block{Text: fmt.Sprintf("The search used a copy of the model of %s, which is usually within %s of the original. Here the copy gives %s, and the original %s.",
			c.Outcome, rounded(c.Error, 2), number(c.Predicted), number(c.Original))})
	}
	return append(blocks, block{Note: "The verdict assumes that the table is the whole story: new specimens are made and measured like its rows, and nothing that matters is missing from its columns. " +
		"It does not say that no better design exists."})
}

func (r run) outcomeTable() *table {
	t := &table{Header: []string{"outcome", "required", "predicted"}, Cards: true}
	if r.audited() {
		t.Header = append(t.Header, map[bool]string{true: "interval for one specimen", false: "interval for the average"}[r.specimen() && r.scatters()])
	}
	scatter := len(r.Calibration) > 0 && r.scatters()
	if scatter {
		t.Header = append(t.Header, "scatter of single specimens")
	}
	for _, o := range r.Problem.Outcomes {
		e := r.Solution.Outcomes[o.Name]
		row := []cell{{Value: o.Name}, {Value: r.required(o.Name), Tone: "words"}, {Value: number(e.Predicted)}}
		if r.audited() {
			row = append(row, cell{Value: ends(e), Tone: "strong"})
		}
		if scatter {
			row = append(row, cell{Value: r.scatter(o)})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func ends(e core.Estimate) string { return span(e.Lower, e.Upper) }

// required quotes the constraints that name an outcome, if they fit in a cell.
func (r run) required(name string) string {
	const longest = 60
	quoted := slices.DeleteFunc(slices.Clone(r.Problem.Constraints), func(c string) bool { return !slices.Contains(words(c), name) })
	if all := strings.Join(quoted, "; "); len([]rune(all)) <= longest {
		return all
	}
	return "see the problem"
}

// scatter gives the standard deviation of one measurement.
func (r run) scatter(o problem.Outcome) string {
	switch c := r.Calibration[o.Name]; {
	case o.Binary:
		return "each passes or fails"
	case c.Scale == problem.Log && c.Noise > math.Log10(2):
		return "a factor of " + rounded(math.Pow(10, c.Noise), 2)
	case c.Scale == problem.Log:
		return "± " + rounded(100*(math.Pow(10, c.Noise)-1), 2) + "%"
	default:
		return "± " + rounded(c.Noise, 2)
	}
}

func (r run) scatterInWords() string {
	if len(r.Calibration) == 0 {
		return ""
	}
	return "The scatter is a standard deviation: about one specimen in three lies further than that from the average, and one in twenty lies twice as far. "
}
