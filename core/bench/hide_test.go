package bench

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/probe"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
)

// line has two specimens at each x from 0 to 99, in batches of the given number of designs. The best is x = 60.
func line(t *testing.T, perBatch int) *instance {
	rows := "x,y,batch\n"
	for i := range 200 {
		rows += fmt.Sprintf("%d,%v,b%d\n", i/2, float64(i/2)+float64(i%2)/10, i/2/perBatch)
	}
	return parsed(t, "{data: '-', group: batch, variables: x, learned: y, minimize: x, constraints: y >= 60}", rows)
}

func TestHiddenRowsLieAroundTheBestAndTakeTheirGroupsAlong(t *testing.T) {
	in, tables := line(t, 2), map[string]bool{}
	for seed := range uint64(8) {
		rest, err := in.hide(10, seed)
		if err != nil {
			t.Fatal(err)
		}
		batches := map[int]bool{}
		for _, members := range rest.hidden.designs {
			x := rest.hidden.rows.X.At(members[0], 0)
			if batches[int(x)/2] = true; math.Abs(x-60) > 10 || len(members) != 2 {
				t.Errorf("seed %d hides %d rows at %v", seed, len(members), x)
			}
		}
		if len(rest.hidden.designs) != 10 || rest.Data.X.Rows != 200-4*len(batches) || slices.ContainsFunc(rest.Data.X.Data, func(x float64) bool { return batches[int(x)/2] }) {
			t.Errorf("seed %d hides of the batches %v, and leaves %v", seed, batches, rest.Data.X.Data)
		}
		tables[rest.checksum] = true
	}
	if len(tables) < 6 {
		t.Errorf("8 seeds leave %d different tables", len(tables))
	}
	if _, err := line(t, 100).hide(10, 1); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), "smaller groups") {
		t.Errorf("a table of one batch gave %v", err)
	}
}

func TestMarksOnHiddenRows(t *testing.T) {
	in := parsed(t, "{data: '-', variables: x, learned: [y, z], minimize: x, constraints: y >= 10}", "x,y,z\n1,9,\n2,12,\n3,15,\n4,>11,\n5,<20,\n6,,1\n7,1,2\n8,2,3\n9,3,4\n")
	in.hidden, in.spreads = &hidden{rows: in.Measurements()}, []float64{1, 2, 1}
	var m marks
	for i, supported := range []bool{true, true, false, false, true} {
		in.mark(&m, probe.Reply{Measurements: []constraint.Estimate{{Predicted: 12, Lower: 10, Upper: 14}}, Admitted: supported, Supported: supported}, i)
	}
	// Three values are measured, and two of them miss by 1. The last row may pass or fail.
	want := comparison.Hidden{Rows: 5, Passing: 3, Error: 1, Coverage: 1.0 / 3, Width: 2, Score: (4 + 20*2.0/3) / 2, Admitted: 0.6, Precision: 0.5, Recall: 1.0 / 3}
	numbers := cmp.Transformer("float", func(n comparison.Number) float64 { return float64(n) })
	if diff := cmp.Diff(want, m.record(), numbers, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Error(diff)
	}
}

func TestAnArmsIntervalsAndVerdictsOnHiddenRows(t *testing.T) {
	in, err := newInstance(examples.Load(t.Context(), "fermentation:noise=0.4,rows=160", 1, problem.Options{}))
	if err == nil {
		in, err = in.hide(40, 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	settings, _ := core.NewSettings("")
	components := core.Components{Learner: gp.New(), Region: hull.New(), Solver: simplex.New(), Auditor: gp.New()}
	got, err := in.examine(t.Context(), components, settings)
	// The noise alone needs a width of 2 × 1.645 × 0.4 spreads.
	if err != nil || got.Coverage < 0.75 || got.Width < 1.1 || got.Width > 2 || !(got.Precision >= 0.75) || got.Recall < 0.3 || got.Recall == 1 {
		t.Errorf("got %+v, %v", got, err)
	}
	settings.Confidence = 0
	if bold, err := in.examine(t.Context(), components, settings); err != nil || bold.Recall <= got.Recall || bold.Score != got.Score {
		t.Errorf("without margins the same intervals should support more than %+v: got %+v, %v", got, bold, err)
	}
	in.hidden.rows.X.Row(in.hidden.designs[0][0])[0], in.hidden.designs = 1000, in.hidden.designs[:1]
	if far, err := in.examine(t.Context(), components, settings); err != nil || far.Admitted != 0 {
		t.Errorf("a row far outside the hull gave %+v, %v", far, err)
	}
}
