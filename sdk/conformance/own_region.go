package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

// ownChecks returns the checks for an author's table.
func (s regionSuite) ownChecks() []check {
	return append([]check{
		{"contains some of its rows", s.holdsOwnRows},
		{"excludes far points", s.excludesFarPoints},
		{"features", s.declaresFeatures},
		{"determinism", s.deterministic},
		{"tiny samples", s.takesFewOwnRows},
		{"weights", s.weighsOwnRows},
		{"cancellation", s.stopsWhenCancelled},
	}, ruledOut(s.onSetColumns())...)
}

// ownCloud returns the rows around the middle one of the table. A missing outcome is its mean.
func (s regionSuite) ownCloud(size int) cloud {
	t := s.table
	rows, distances := nearest(t.X, t.Inputs, t.X.Rows/2, size)
	c := cloud{distances: distances, units: around.Scaling(t.X, t.Inputs).Scale, RegionRequest: sdk.RegionRequest{
		X: t.X.Select(rows), Y: t.Y.Select(rows), Center: slices.Clone(t.X.Row(rows[0])), Seed: 1, Options: s.options, Inputs: t.Inputs, Outcomes: t.Outcomes,
	}}
	for j := range t.Outcomes {
		scaling := around.Scaling(sdk.Matrix{Rows: len(t.rowsWith(j)), Cols: 1, Data: slices.DeleteFunc(around.Column(t.Y, j), math.IsNaN)}, nil)
		c.units = append(c.units, scaling.Scale[0])
		for i := range rows {
			if math.IsNaN(c.Y.At(i, j)) {
				c.Y.Row(i)[j] = scaling.Center[0]
			}
		}
	}
	return c
}

// holdsOwnRows does not ask for the middle, which real rows need not surround.
func (s regionSuite) holdsOwnRows(ctx context.Context) error {
	c := s.ownCloud(61)
	sets, err := s.build(ctx, c)
	if err != nil {
		return err
	}
	for i := range c.X.Rows {
		copy(c.Y.Row(0), c.Y.Row(i)) // Those are the outcomes that holds reads.
		if c.holds(sets, c.X.Row(i)) {
			return nil
		}
	}
	c = s.ownCloud(61) // A region for the deepest points may lie strictly inside all rows.
	copy(c.Y.Row(0), around.Scaling(c.Y, nil).Center)
	if c.holds(sets, around.Scaling(c.X, nil).Center) {
		return nil
	}
	return errors.New("it holds none of its rows, nor their mean")
}

func (s regionSuite) takesFewOwnRows(ctx context.Context) error {
	for _, rows := range []int{2, 3} {
		if _, err := s.build(ctx, s.ownCloud(rows)); err != nil {
			return fmt.Errorf("on %d rows: %w", rows, err)
		}
	}
	return nil
}

func (s regionSuite) weighsOwnRows(ctx context.Context) error {
	if !s.info.Weighs {
		return errNoWeights
	}
	_, err1 := s.weigh(ctx, s.ownCloud(1))
	_, err2 := s.weigh(ctx, s.ownCloud(61))
	return cmp.Or(err1, err2)
}
