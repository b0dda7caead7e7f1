package examples

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dcl-project/dcl/internal/fault"
)

// A roughness holds the ways in which a table departs from independent, complete
// and correct rows. Zero leaves a kind out. docs/examples.md describes each.
type roughness struct {
	slips, inputSlips, sentinels, missing, censored float64
	inputDecades, outcomeDecades, passFail, uneven  float64
	specimens, groups, pasted                       int
	cleaned                                         bool
}

func readRoughness(s spec, others []string) (r roughness, err error) {
	const share = "the share of cells"
	var specimens, groups, pasted float64
	parameters := []struct {
		key         string
		value       *float64
		least, most float64
		whole       bool
		meaning     string
	}{
		{"slips", &r.slips, 0, 0.3, false, share},
		{"input-slips", &r.inputSlips, 0, 0.3, false, share},
		{"sentinels", &r.sentinels, 0, 0.3, false, share},
		{"missing", &r.missing, 0, 0.9, false, share},
		{"censored", &r.censored, 0, 1, false, "the share of the passing designs that lie beyond the detection limit"},
		{"input-decades", &r.inputDecades, 1, 9, false, "the decades that the first input spans"},
		{"outcome-decades", &r.outcomeDecades, 1, 9, false, "the decades that an outcome spans"},
		{"pass-fail", &r.passFail, 0.01, 0.99, false, "the least probability of a pass"},
		{"uneven", &r.uneven, 1, 100, false, "the greatest noise over the least"},
		{"specimens", &specimens, 2, 100, true, "the rows of each design"},
		{"groups", &groups, 2, mostRows, true, "the groups of designs"},
		{"pasted", &pasted, 2, 100, true, "the copies of the table"},
	}
	known := append([]string{"sample", "noise", "rows", "cleaned"}, others...)
	for _, p := range parameters {
		known = append(known, p.key)
		text, given := s.params[p.key]
		if !given {
			continue
		}
		v, err := strconv.ParseFloat(text, 64)
		if err != nil || !(v >= p.least && v <= p.most) || p.whole && v != math.Trunc(v) {
			kind := "number"
			if p.whole {
				kind = "whole number"
			}
			return r, s.refuse(p.key, fmt.Sprintf("%s, as a %s from %v to %s", p.meaning, kind, p.least, strconv.FormatFloat(p.most, 'f', -1, 64)))
		}
		*p.value = v
	}
	r.specimens, r.groups, r.pasted = int(specimens), int(groups), int(pasted)
	text, given := s.params["cleaned"]
	if r.cleaned = text == "true"; given && !r.cleaned && text != "false" {
		return r, s.refuse("cleaned", "true or false")
	}
	return r, s.only(known...)
}

// checkRoughness refuses the kinds that do not suit the problem or each other.
func (g *generator) checkRoughness() error {
	r := g.rough
	cleanable := r.slips+r.inputSlips+r.sentinels+r.inputDecades+r.outcomeDecades > 0 || r.specimens+r.pasted > 0
	for _, rule := range []struct {
		broken bool
		why    string
	}{
		{r.cleaned && !cleanable,
			"there is nothing to clean; drop cleaned, or add slips, input-slips, sentinels, input-decades, outcome-decades, specimens or pasted"},
		{r.passFail+r.censored > 0 && len(g.statement.limits(g.outcomes)) == 0,
			"pass-fail and censored need a constraint on an outcome, and it has none; take another problem, such as fermentation"},
		{r.passFail > 0 && r.slips+r.censored+r.outcomeDecades+r.uneven > 0,
			"slips, censored, outcome-decades and uneven need outcomes that are numbers; drop them, or pass-fail"},
		{r.passFail > 0 && r.specimens > 0 && r.cleaned,
			"passes and fails of specimens cannot be averaged; drop pass-fail, specimens or cleaned"},
		{g.how.sample == "paper" && r.inputDecades+r.outcomeDecades+r.uneven > 0,
			"input-decades, outcome-decades and uneven need a design range, and the paper's sample has none; add sample=uniform"},
		{r.groups > g.how.rows,
			fmt.Sprintf("%d designs cannot fill %d groups; give fewer groups or more rows", g.how.rows, r.groups)},
		{g.how.rows > mostRows/max(1, r.specimens)/max(1, r.pasted),
			fmt.Sprintf("the table would pass the limit of %d rows; lower rows, specimens or pasted", mostRows)},
	} {
		if rule.broken {
			return fault.Inputf("example %s: %s", g.spec.name, rule.why)
		}
	}
	return nil
}
