package price

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/decimal"
)

// exactDigits keeps a limit as a person would write it, and shownDigits is enough for a cost.
const exactDigits, shownDigits = 12, 3

const edgeWords = "The answer is at the edge of the data, and the models promise more beyond it; measure there to find out."

func number(v float64, digits int) string {
	return strconv.FormatFloat(decimal.Round(v, digits)+0, 'g', exactDigits, 64)
}

func (p *Pricer) limitWords(l limit, step *Step) string {
	opening := `"` + l.name + `" binds`
	if answer := p.Answer.Point; l.kind == Bound {
		opening = fmt.Sprintf("%s is at its %s, %s", l.name, map[float64]string{-1: "min", 1: "max"}[l.side], number(l.bound, exactDigits))
	} else if !l.tight(answer) && !l.rule {
		opening += fmt.Sprintf(", though the answer has %s to spare", number(l.room(answer.X, answer.Estimates), shownDigits))
	}
	if step == nil {
		return opening + "."
	}
	// A limit between two expressions is no number that the user wrote.
	words, more := strings.FieldsFunc(l.name, func(r rune) bool { return strings.ContainsRune("<>=≤≥", r) }), "a limit of "+number(step.To, exactDigits)
	written := func(word string) bool {
		v, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		return err == nil && v == l.bound
	}
	if l.kind != Bound && !slices.ContainsFunc(words, written) {
		more = fmt.Sprintf("a margin of %s", number(math.Abs(step.To-step.From), exactDigits/2))
	}
	return opening + ": " + p.costWords(more, step)
}

func (p *Pricer) confidenceWords(step *Step) string {
	return p.costWords(fmt.Sprintf("A confidence of %s%% in place of %s%%", number(100*step.To, exactDigits), number(100*step.From, exactDigits)), step)
}

func (p *Pricer) costWords(more string, step *Step) string {
	switch {
	case step.X == nil:
		return more + " cannot be had near this answer."
	case step.Cost == 0:
		return more + " would cost nothing."
	}
	cost := number(step.Cost, shownDigits)
	if share := step.Cost / math.Abs(p.Answer.Point.Objective); share < 1 {
		cost += fmt.Sprintf(" (%s%%)", number(100*share, 2))
	}
	return fmt.Sprintf("%s would %s the objective by %s.", more, map[float64]string{1: "raise", -1: "lower"}[p.Solver.Domain.Goals.Sense], cost)
}

func endWords(l limit, value float64) string {
	return fmt.Sprintf("%s is at %s, and no row has %s.", l.name, number(value, exactDigits/2), map[float64]string{-1: "less", 1: "more"}[l.side])
}
