package conformance

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

// checksOn returns the checks for each outcome of an author's table.
func (s learnerSuite) checksOn(table *Table) (checks []check) {
	for j, o := range table.Outcomes {
		rows := table.rowsWith(j)
		rand.New(rand.NewPCG(6, 6)).Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		own := pick(sdk.FitRequest{X: table.X, Y: around.Column(table.Y, j), Inputs: table.Inputs, Outcome: o, Binary: o.Type == sdk.ColumnBinary}, rows)
		s.own = &own
		for _, c := range s.ownChecks() {
			if len(table.Outcomes) > 1 {
				c.name += " (" + o.Name + ")"
			}
			checks = append(checks, c)
		}
	}
	return append(checks, ruledOut(s.onSetColumns())...)
}

func (s learnerSuite) ownChecks() []check {
	// A run fits neighbourhoods of some tens of rows up to a few hundred.
	const local, wide = 60, 300
	near, _ := nearest(s.own.X, s.own.Inputs, 0, local)
	trials := []*trial{s.ownTrial("from all over the table", upTo(min(wide, s.own.X.Rows)))}
	if len(near) < s.own.X.Rows {
		trials = append(trials, s.ownTrial("from one neighbourhood", near))
	}
	return s.onAnyColumns(s.followsOwnWeights, trials)
}

// ownTrial holds out every third design among some rows. Replicates stay together.
func (s learnerSuite) ownTrial(where string, rows []int) *trial {
	var fitted, held []int
	designs := map[string]int{}
	for _, i := range rows {
		key := fmt.Sprint(s.own.X.Row(i))
		if _, seen := designs[key]; !seen {
			designs[key] = len(designs)
		}
		if designs[key]%3 == 2 {
			held = append(held, i)
		} else {
			fitted = append(fitted, i)
		}
	}
	t := &trial{name: fmt.Sprintf("%d rows of %s %s", len(fitted), s.own.Outcome.Name, where), rows: pick(*s.own, fitted), fresh: pick(*s.own, held), measured: true}
	_, t.deviation = around.Moments(s.own.Y)
	return t
}

// followsOwnWeights gives every point the least and the greatest outcome of the
// table, and favours each in turn. It asks less than [learnerSuite.followsWeights]
// does, since a model for one problem may be unable to take every shape.
func (s learnerSuite) followsOwnWeights(ctx context.Context) error {
	const leastShare = 0.2 // The part of the way between the two that the models must move.
	least, most := slices.Min(s.own.Y), slices.Max(s.own.Y)
	if least == most {
		return skip("the outcome is the same in every row")
	}
	// level returns how far from the least to the greatest each model predicts, on average.
	level := func(outcomes, weights []float64) (levels []float64, err error) {
		req := s.sample(30, 0)
		n := req.X.Rows
		req = pick(req, slices.Sorted(slices.Values(slices.Repeat(upTo(n), 2))))
		req.Y, req.Weights = slices.Repeat(outcomes, n), slices.Repeat(weights, n)
		_, predictions, err := s.fit(ctx, req)
		for _, values := range predictions {
			mean, _ := around.Moments(values)
			levels = append(levels, (mean-least)/(most-least))
		}
		return levels, err
	}
	low, err1 := level([]float64{least, most}, []float64{1, 0.02})
	high, err2 := level([]float64{least, most}, []float64{0.02, 1})
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	moved := floats.Max(high) - floats.Min(low)
	if moved >= leastShare {
		return nil
	}
	// The weights did little. That is a fault only if the outcomes themselves do more.
	low, err1 = level([]float64{least, least}, []float64{1, 1})
	high, err2 = level([]float64{most, most}, []float64{1, 1})
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	if math.Abs(floats.Max(high)-floats.Min(low)) < 2*leastShare {
		return skip("its models hardly depend on the rows' outcomes, as those of a pretrained learner do not")
	}
	return fmt.Errorf("of two outcomes, each had 50 times the weight in turn, but the models moved only %.0f%% of the way between them", 100*moved)
}
