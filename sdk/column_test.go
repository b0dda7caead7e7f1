package sdk

import (
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

var described = []Column{
	{Name: "größe", Header: "Größe (mm)", Type: ColumnDiscrete, Context: true, Log: true, Shift: 0.5},
	{Name: "base", Type: ColumnCategory, Category: "KOH"},
	{Name: "base", Type: ColumnCategory, Category: "NaOH"},
	{Name: "ligand", Type: ColumnCategory, Category: "KOH"},
}

// A witness passes each request to the test.
type witness chan any

func (witness) Info() Info { return Info{Kind: KindRegion, Name: "witness", Weighs: true} }

func (w witness) Build(_ context.Context, req RegionRequest) ([]Set, error) {
	w <- req
	return nil, nil
}

func (w witness) Weigh(_ context.Context, req WeighRequest) ([]float64, error) {
	w <- req
	return []float64{1}, nil
}

func TestColumnsCrossTheWire(t *testing.T) {
	same := func(want, got any, err error) {
		t.Helper()
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" || err != nil {
			t.Errorf("%v\n%s", err, diff)
		}
	}
	x, outcome := MatrixOf([]float64{2, 0, 1, 1}), Column{Name: "ok", Header: "Passed", Type: ColumnBinary}
	fits, seen := make(echo, 1), make(witness, 1)
	learner, region := overTheWire[Learner](t, fits), overTheWire[Weigher](t, seen)
	for _, plain := range []bool{false, true} {
		_, err := learner.Fit(t.Context(), FitRequest{X: x, Y: []float64{1}, Inputs: described, Outcome: outcome, Plain: plain, Warm: &Model{Mean: Var(0)}})
		got := <-fits
		same([]any{described, outcome, plain}, []any{got.Inputs, got.Outcome, got.Plain}, err)

		build := RegionRequest{X: x, Y: NewMatrix(1, 1), Center: x.Data, Inputs: described, Outcomes: []Column{outcome}, Plain: plain}
		_, err = region.Build(t.Context(), build)
		same(build, <-seen, err)
	}
	weigh := WeighRequest{Distances: []float64{3}, X: x, Center: []float64{1, 1, 0, 1}, Inputs: described}
	_, err := region.Weigh(t.Context(), weigh)
	same(weigh, <-seen, err)

	weigh.Inputs = described[:2]
	if _, err := region.Weigh(t.Context(), weigh); err == nil || !strings.Contains(err.Error(), "2 columns are described") {
		t.Errorf("a description of too few columns gave %v", err)
	}
}

func TestColumnsGiveCategoriesAndUnits(t *testing.T) {
	if diff := cmp.Diff([][]int{{1, 2}, {3}}, Categories(described)); diff != "" {
		t.Error(diff)
	}
	if log, plain := described[0].Natural(2), described[1].Natural(2); log != 99.5 || plain != 2 {
		t.Errorf("2 stands for %v and %v, want 99.5 and 2", log, plain)
	}
}
