package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core/problem"
)

// mostFormulaLetters is how much of the known constraints is shown without a click.
const mostFormulaLetters = 400

// statement says what was asked, and of which table.
func (r run) statement() []block {
	var facts []fact
	for k, o := range r.Problem.Objectives {
		term := sense(o.Maximize)
		if name := r.objectiveName(k); r.tradeOff() && name != o.Formula {
			term += " (" + name + ")"
		}
		facts = append(facts, fact{term, []string{o.Formula}, true})
	}
	if len(facts) == 0 {
		facts = append(facts, fact{sense(r.Problem.Maximize), []string{"The objective of the problem file. This run was saved without its formula."}, false})
	}
	known := slices.DeleteFunc(slices.Clone(r.Problem.Constraints), r.learned)
	if learned := slices.DeleteFunc(slices.Clone(r.Problem.Constraints), func(c string) bool { return !r.learned(c) }); len(learned) > 0 {
		facts = append(facts, fact{"Learned constraints", learned, true})
	}
	var long []block
	if len(strings.Join(known, "")) > mostFormulaLetters {
		facts = append(facts, fact{"Known constraints", []string{fmt.Sprintf("%d, listed below", len(known))}, false})
		long = []block{{Heading: "The known constraints", Folded: []block{{Code: strings.Join(known, "\n\n")}}}}
	} else if len(known) > 0 {
		facts = append(facts, fact{"Known constraints", known, true})
	}
	var outcomes []string
	for _, o := range r.Problem.Outcomes {
		outcomes = append(outcomes, describeOutcome(o))
	}
	const shownDigits = 16 // Enough to tell two tables apart.
	facts = append(facts, fact{"Measured outcomes", outcomes, false}, fact{"Table", []string{fmt.Sprintf("%s, with %s used",
		cmp.Or(r.review().Table, "A table"), text.Count(r.Data.Rows, "row")), fmt.Sprintf("The SHA-256 of their numbers begins %.*s.", shownDigits, r.Data.Checksum)}, false})
	return append([]block{{Facts: facts}, {Note: "An outcome is known only from the table, so a constraint on it is learned, with some doubt. A known constraint is simply worked out."}}, long...)
}

func sense(maximize bool) string {
	if maximize {
		return "Maximise"
	}
	return "Minimise"
}

func describeOutcome(o problem.Outcome) string {
	line := o.Name
	if o.Binary {
		line += ", the probability of a pass"
	}
	if o.Column != "" && !strings.EqualFold(o.Column, o.Name) {
		line += " (column “" + o.Column + "”)"
	}
	return line
}

func (r run) tradeOff() bool { return len(r.Problem.Objectives) > 1 }

// objectiveName is the formula, if that fits on an axis.
func (r run) objectiveName(k int) string {
	const longest = 20
	if !r.tradeOff() {
		return "objective"
	}
	if formula := r.Problem.Objectives[k].Formula; len([]rune(formula)) <= longest {
		return formula
	}
	return fmt.Sprint("objective ", k+1)
}
