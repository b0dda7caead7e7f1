package appraise

import (
	"context"
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// regionRows is the most rows in the region. A test against their hull takes about a millisecond.
	regionRows = 10_000
	// rounding is how far a design may lie beyond the region, as a share of each
	// variable's range. People round their numbers, and the best designs lie at the edge.
	rounding = 0.005
)

// A Coverage says whether the rows of a table surround a design.
type Coverage struct {
	table *dataset.Table
	sets  []sdk.Set
	// scale is the unit of each input and then of each outcome.
	scale []float64
	// least and most are each input's, in the user's units.
	least, most []float64
}

// NewCoverage builds a region on the whole table.
func NewCoverage(ctx context.Context, t *dataset.Table, region subproblem.Region, seed uint64) (c *Coverage, err error) {
	c = &Coverage{table: t}
	c.least, c.most = t.X.Range()
	for _, width := range t.Width {
		c.scale = append(c.scale, numeric.Positive(width))
	}
	samples := make([]dataset.Sample, t.Outcomes())
	for j := range samples {
		samples[j].Rows, c.scale = t.RowsOf(j, regionRows), append(c.scale, t.Deviation[j])
	}
	c.sets, err = region.Build(ctx, t, multistart.Centroid(t), samples, seed)
	return c, err
}

// Within reports whether x, with its predicted outcomes, is within a share of each variable's range from the region.
func (c *Coverage) Within(x, predicted []float64, share float64) bool {
	point := slices.Concat(x, predicted)
	for j, v := range point {
		point[j] = c.table.Transform(j).To(v)
	}
	return !slices.ContainsFunc(c.sets, func(set sdk.Set) bool {
		return !(set.Violation(point[:set.Dim()], c.scale[:set.Dim()]) <= share)
	})
}

// Outside says why the rows do not cover x, or returns "".
func (c *Coverage) Outside(x, predicted []float64) string {
	if near := c.table.Index.Nearest(c.table.Transforms.To(x), 1); len(near) > 0 && slices.Equal(x, c.table.X.Row(near[0].Row)) {
		return ""
	}
	if !c.Within(x, predicted, rounding) {
		for _, v := range c.table.Problem.Variables {
			if j := v.Input; v.Type != problem.Categorical && (x[j] < c.least[j] || x[j] > c.most[j]) {
				return fmt.Sprintf("outside the data: %s was measured only from %.6g to %.6g", v.Name, c.least[j], c.most[j])
			}
		}
		return "outside the data: the rows do not surround this combination of values"
	}
	if ratio, inGap := audit.Gap(c.table, x); inGap {
		return fmt.Sprintf("in a gap of the data: the nearest row is %.1f times as far as the rows around it are from each other", ratio)
	}
	return ""
}
