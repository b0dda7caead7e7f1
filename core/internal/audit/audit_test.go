package audit_test

import (
	"math/rand/v2"
	"testing"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/sdk"
)

func auditor(t *testing.T, learner sdk.Learner, size audit.Rules) *audit.Auditor {
	t.Helper()
	table, goals := tp.Load(t, tp.Product, tp.Square(1, 200, 0.02))
	rules := surrogate.Training{Unit: surrogate.Standardized, Margin: surrogate.Quantile{}}
	trainer := &surrogate.Trainer{Table: table, Learner: tp.Bind(learner), Rules: rules, Risk: goals.Risk}
	return audit.New(trainer, size, func() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) })
}

func TestAnAuditNeedsNoSearch(t *testing.T) {
	x := []float64{0.6, 0.5}
	e := tp.Must(auditor(t, gp.New(), audit.Rules{Rows: 100}).At(t.Context(), x, nil, nil)).Estimates(x, 0)[0]
	tp.Within(t, "the truth", 0.3, e.Lower, e.Upper)
	tp.Within(t, "the interval's width", e.Upper-e.Lower, 0.005, 0.03)
}

func TestAnAuditStaysCloseWhereTheSearchDid(t *testing.T) {
	a := auditor(t, tp.Always(0, 0.01), audit.Rules{Rows: 150, Follow: 100})
	for guide, want := range map[int]int{30: 60, 90: 150, 100: 150} {
		guides := []*surrogate.Model{{Sample: dataset.Sample{Rows: make([]int, guide)}}}
		if got := tp.Must(a.At(t.Context(), []float64{0.5, 0.5}, guides, nil)).Models[0].Size(); got != want {
			t.Errorf("after a model of %d rows it fits %d, want %d", guide, got, want)
		}
	}
}

func TestAuditsOfAWholeTableShareOneFit(t *testing.T) {
	a := auditor(t, tp.Always(0, 0.01), audit.Rules{Rows: 200})
	first, second := tp.Must(a.At(t.Context(), []float64{0.1, 0.1}, nil, nil)), tp.Must(a.At(t.Context(), []float64{0.9, 0.9}, nil, nil))
	if first.Models[0] != second.Models[0] || !first.Covers(199) {
		t.Error("the table was fitted twice, or not whole")
	}
}

func TestHeldOutRowsAreThoseThatTheRecordCounts(t *testing.T) {
	x := []float64{0.5, 0.5}
	f := tp.Must(auditor(t, gp.New(), audit.Rules{Rows: 100, Check: true}).At(t.Context(), x, nil, nil))
	rows, record, covered := f.HeldOut(0, 0.8), f.Record(x, 0, 0.8), 0
	for _, row := range rows {
		at := f.Models[0].Table.X.Row(row.Row)
		if tp.Within(t, "a prediction's error", row.Predicted-at[0]*at[1], -0.05, 0.05); row.Lower <= row.Measured && row.Measured <= row.Upper {
			covered++
		}
	}
	if len(rows) != 100 || covered != record.Covered {
		t.Errorf("%d of %d rows are covered, but the record has %d of %d", covered, len(rows), record.Covered, record.HeldOut)
	}
}
