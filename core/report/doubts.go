package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/profile"
)

const (
	// mostUnfolded is how many doubted cells are shown without a click.
	mostUnfolded = 10
	// unlikely is the chance below which too few covered rows are not put down to luck.
	unlikely = 0.01
	// farPrediction is how far a prediction may lie outside the checked ones, as a share of their range.
	farPrediction = 0.1
)

// routine matches the warnings that only say how the table was read or the search was
// run. Any other may bear on the verdict, so one that is new goes to the top. A saved run
// keeps only their text. Each is matched by more than a name of the user's could look like.
var routine = regexp.MustCompile(`^solver [a-z0-9_-]+: |^min-rows is \d+, |^front-points has no effect, |` +
	`: left out (\d+|the) |\); a copy is no new evidence, |\), and count as its replicates; `)

// cautions lists what bears on the verdict.
func (r run) cautions() []string {
	all := r.sentences(slices.DeleteFunc(slices.Clone(r.Warnings), routine.MatchString))
	if r.Solution == nil {
		return all
	}
	if reason := r.cutShort(); reason != "" {
		all = append(all, reason+", so the search did not finish. A whole run may find a better design.")
	}
	for _, o := range r.Problem.Outcomes {
		if c := r.Calibration[o.Name]; r.coveredTooFew(c) {
			all = append(all, fmt.Sprintf("The model of %s was too sure of itself: its %s intervals held only %d of %d rows left out. %s",
				o.Name, r.confidence(), c.Covered, c.HeldOut, widened(c)))
		}
	}
	for j, evidence := range r.review().Outcomes {
		name := r.Problem.Outcomes[j].Name
		if predicted := r.Solution.Outcomes[name].Predicted; r.required(name) != "" && untested(predicted, evidence.HeldOut) {
			all = append(all, fmt.Sprintf("The design's predicted %s, %s, is far from every prediction that was checked on rows left out. That check says little about this design, so test it.", name, rounded(predicted, 3)))
		}
	}
	for _, s := range r.Suspect {
		if s.Used && slices.ContainsFunc(r.Solution.Nearest, func(row core.Row) bool { return row.Line == s.Line }) {
			all = append(all, fmt.Sprintf("Line %d is one of the rows nearest to the design, and its “%s” is doubtful: %s. Check it against your records.", s.Line, s.Column, s.Reason))
		}
	}
	return all
}

// untested reports whether a prediction lies well outside those for the rows left out.
func untested(predicted float64, trials []profile.Trial) bool {
	least, most := math.Inf(1), math.Inf(-1)
	for _, t := range trials {
		least, most = min(least, t.Predicted), max(most, t.Predicted)
	}
	return least < most && max(least-predicted, predicted-most) > farPrediction*(most-least)
}

func (r run) cutShort() string {
	return map[core.Stop]string{core.StopInterrupted: "The run was interrupted", core.StopTime: "The run reached its time limit"}[r.Stop]
}

func (r run) coveredTooFew(c core.Calibration) bool {
	p := r.Settings.Confidence
	return c.HeldOut > 0 && p > 0 && p < 1 && distuv.Binomial{N: float64(c.HeldOut), P: p}.CDF(float64(c.Covered)) < unlikely
}

func widened(c core.Calibration) string {
	if times := rounded(c.Widening, 2); times != "1" {
		return "The design's interval was made " + times + " times as wide for that."
	}
	return "The design's interval was not widened."
}

// doubts lists the doubted cells, and the warnings that are not at the top.
func (r run) doubts() section {
	var cells []string
	for _, s := range r.Suspect {
		cells = append(cells, fmt.Sprintf("Line %d, column “%s”: %s. %s", s.Line, s.Column, s.Reason, map[bool]string{true: "It is still used.", false: "It was left out."}[s.Used]))
	}
	var blocks []block
	if len(cells) > 0 {
		shown := min(len(cells), mostUnfolded)
		blocks = []block{{Text: "Check these cells against your records. A wrong input leaves out its whole row, and a wrong outcome only itself."}, {List: cells[:shown]}}
		if len(cells) > shown {
			blocks = append(blocks, block{Heading: fmt.Sprint(len(cells)-shown, " more"), Folded: []block{{List: cells[shown:]}}})
		}
	} else if r.Suspect != nil && !r.Settings.TrustCells {
		blocks = []block{{Text: "The table was searched for slips and odd values, and no cell was doubted."}}
	}
	if warnings := slices.DeleteFunc(slices.Clone(r.Warnings), func(w string) bool { return !routine.MatchString(w) }); len(warnings) > 0 {
		blocks = append(blocks, block{Heading: "Warnings", List: r.sentences(warnings)})
	}
	return section{Title: "Doubtful rows and warnings", Blocks: blocks}
}
