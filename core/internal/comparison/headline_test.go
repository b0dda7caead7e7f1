package comparison

import (
	"math"
	"strings"
	"testing"
)

func TestHeadlines(t *testing.T) {
	// The seeds differ far more than the arms do, so only pairing can tell the arms apart.
	regrets := func(extra ...Number) func(Run, *Record) {
		return func(run Run, r *Record) { r.Holds, r.TrueObjective = 1, 100+Number(10*run.Seed)+extra[run.Arm] }
	}
	for name, c := range map[string]struct {
		arms, seeds int
		fill        func(Run, *Record)
		want        string
		clear       bool
	}{
		"one winner":    {3, 9, regrets(1, 0, 2), "b (holds 100%, regret 40%) is best, and the difference is clear.", true},
		"two winners":   {3, 9, regrets(0, 3, 0), "a (holds 100%, regret 40%) and c are best, and none of them clearly leads; that leaves 1 arm clearly behind.", true},
		"too few seeds": {3, 5, regrets(1, 0, 2), "no arm is clearly best: b (holds 100%, regret 20%) comes first, but after 5 runs", false},
		"only rounding": {2, 9, regrets(1e-6, 0), "no arm is clearly best", false},
		"one arm":       {1, 9, regrets(0), "only one arm, a,", false},
		"no truth":      {2, 9, func(run Run, r *Record) { r.Objective = Number(run.Arm) }, "No arm can be called best", false},
		"nothing holds": {2, 9, func(_ Run, r *Record) { r.Holds = 0 }, "no answer holds", false},
		"holding comes before regret": {2, 30, func(run Run, r *Record) {
			if regrets(0, 5)(run, r); run.Arm == 0 && run.Seed%2 == 0 {
				r.Holds = 0
			}
		}, "b (holds 100%, regret 150%) is best, and", true},
		"the gap": {2, 9, func(run Run, r *Record) {
			r.Holds, r.Gap = 1, Number(run.Seed+1-uint64(run.Arm))/10
		}, "By the mean gap, b (mean gap 0.400) is best, and", true},
		"supporting nothing is no merit": {2, 9, func(run Run, r *Record) {
			r.Hidden.Recall, r.Hidden.Precision = []Number{0, 0.5}[run.Arm], []Number{Number(math.NaN()), 0.9}[run.Arm]
		}, "b (pass if supported 90%, supported if passing 50%) is best, and", true},
	} {
		plan := &Plan{Problems: []Problem{{Optimum: new(100.0)}}, Arms: []Arm{{Name: "a"}, {Name: "b"}, {Name: "c"}}[:c.arms]}
		for seed := range uint64(c.seeds) {
			plan.Seeds = append(plan.Seeds, seed)
		}
		results, _ := stored(t, plan, c.fill)
		if got := results.Headline(0); !strings.Contains(got.Text, c.want) || got.Clear != c.clear {
			t.Errorf("%s: got %+v, want %q", name, got, c.want)
		}
	}
}

func TestRegretGoesByEachSeedsOwnOptimum(t *testing.T) {
	results, _ := stored(t, &Plan{Problems: []Problem{{Maximize: true}}, Arms: []Arm{{}}, Seeds: []uint64{1, 2}}, func(run Run, r *Record) {
		r.Holds, r.TrueObjective, r.Optimum = 1, 10, Number(20*run.Seed)
	})
	if a, b := results.Rows[0].Regret, results.Rows[1].Regret; a != 0.5 || b != 0.75 {
		t.Errorf("the regrets are %v and %v", a, b)
	}
}
