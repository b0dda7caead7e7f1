package comparison

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/internal/text"
)

const (
	// negligible is the difference below which lies only the solvers' tolerance.
	negligible = 1e-4
	// mostNamed is the most arms that a sentence lists.
	mostNamed = 5
)

// A criterion is a measure with its good direction: 1 if more is better, and -1 if less is.
type criterion struct {
	Measure
	sense float64
}

// A Headline says which arms are best in one scope.
type Headline struct {
	Text string
	// Clear reports that some arms are clearly behind.
	Clear bool
}

// Headline compares the arms on one problem, or on [All].
func (r *Results) Headline(problem int) Headline {
	if len(r.Arms) == 1 {
		return Headline{Text: fmt.Sprintf("There is only one arm, %s, so nothing is compared.", r.Arms[0].Name)}
	}
	var h Headline
	var sentences []string
	say := func(opening string, criteria ...criterion) {
		sentence, apart := r.rank(problem, criteria)
		sentences, h.Clear = append(sentences, opening+", "+sentence), h.Clear || apart
	}
	scored, lookedUp := r.Count(problem, Holds), r.Count(problem, Gap)
	where := ""
	if scored < r.Count(problem, Seconds) {
		where = " where there is a truth"
	}
	switch {
	case scored == 0:
	case !slices.ContainsFunc(r.Summarize(problem), func(s Summary) bool { return s.Estimates[Holds].Value > 0 }):
		sentences = append(sentences, "No arm is best, since no answer holds"+where+".")
	case lookedUp == scored:
		say("By the mean gap"+where, criterion{Gap, -1})
	default:
		say("By the share that holds and then by regret"+where, criterion{Holds, 1}, criterion{Regret, -1})
	}
	if r.Count(problem, HiddenRecall) > 0 {
		say("By verdicts on hidden rows", criterion{HiddenPrecision, 1}, criterion{HiddenRecall, 1})
	}
	if r.Count(problem, HiddenScore) > 0 {
		say("By intervals on hidden rows", criterion{HiddenScore, -1})
	} else if r.Count(problem, HiddenError) > 0 {
		say("By predictions on hidden rows", criterion{HiddenError, -1})
	}
	if h.Text = strings.Join(sentences, " "); h.Text == "" {
		h.Text = "No arm can be called best, since there is neither a truth nor a hidden row to check it by. To score the arms on rows of the table, add \"hide: true\" to the suite."
	}
	return h
}

// rank takes the criteria in turn. At each it finds the arm with the best value,
// and drops those whose paired difference from that arm is clearly for the worse.
func (r *Results) rank(problem int, criteria []criterion) (sentence string, apart bool) {
	summaries := r.Summarize(problem)
	var left []int
	for a, s := range summaries {
		if slices.ContainsFunc(criteria, func(c criterion) bool { return !math.IsNaN(s.Estimates[c.Measure].Value) }) {
			left = append(left, a)
		}
	}
	entered := len(left)
	sortBy := func(c criterion) {
		merit := func(a int) float64 { return c.sense * summaries[a].Estimates[c.Measure].Value }
		slices.SortStableFunc(left, func(a, b int) int { return cmp.Compare(merit(b), merit(a)) }) // NaN comes last.
	}
	for _, c := range criteria {
		sortBy(c)
		against := r.summarize(problem, left[0])
		left = slices.DeleteFunc(left, func(a int) bool {
			d := against[a].Differences[c.Measure]
			return max(c.sense*d.Low, c.sense*d.High) < -negligible
		})
	}
	for _, c := range slices.Backward(criteria) {
		sortBy(c)
	}
	leader, figures := summaries[left[0]], []string{}
	for _, c := range criteria {
		if value := c.Cell(leader.Estimates[c.Measure]).Value; value != "" {
			figures = append(figures, c.style().title+" "+value)
		}
	}
	first := fmt.Sprintf("%s (%s)", leader.Arm, strings.Join(figures, ", "))
	switch behind := entered - len(left); {
	case entered == 1:
		return "only " + first + " has a result, so nothing is compared.", false
	case len(left) == 1:
		return first + " is best, and the difference is clear.", true
	case behind == 0:
		return fmt.Sprintf("no arm is clearly best: %s comes first, but after %s no arm is clearly behind.", first, text.Count(leader.Runs, "run")), false
	default:
		names := []string{first}
		for _, a := range left[1:] {
			names = append(names, r.Arms[a].Name)
		}
		return fmt.Sprintf("%s are best, and none of them clearly leads; that leaves %s clearly behind.", text.Series(names, mostNamed), text.Count(behind, "arm")), true
	}
}
