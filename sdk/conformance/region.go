package conformance

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/sdk"
)

type regionSuite struct {
	region  sdk.Region
	info    sdk.Info
	options sdk.Options
	// table, if not nil, holds the author's rows.
	table *Table
}

func (s regionSuite) checks() []check {
	return append([]check{
		{"contains the middle of its rows", s.holdsMiddle},
		{"excludes far points", s.excludesFarPoints},
		{"features", s.declaresFeatures},
		{"determinism", s.deterministic},
		{"tiny samples", s.takesTinySamples},
		{"weights", s.weighs},
		{"cancellation", s.stopsWhenCancelled},
	}, s.onSetColumns()...)
}

// onSetColumns returns the checks that choose their own columns.
func (s regionSuite) onSetColumns() []check {
	return []check{
		{"units", s.ignoresUnits},
		{"constant and duplicate columns", s.takesDependentColumns},
		{"categories and discrete numbers", s.takesCategories},
	}
}

// A cloud is a neighbourhood whose first row is the iterate, and whose other
// rows come in pairs on opposite sides of it. Whatever a region's shape, it must
// hold that first row.
type cloud struct {
	sdk.RegionRequest
	// units has the size of a large change in each input and then the outcome.
	units     []float64
	distances []float64
}

// cloud places the rows around center. A unit of zero makes a constant column.
func (s regionSuite) cloud(rows int, center, units []float64) cloud {
	random := rand.New(rand.NewPCG(2, 2))
	offsets := [][]float64{make([]float64, len(center))}
	for len(offsets) < rows {
		offset := make([]float64, len(center))
		for j := range offset {
			offset[j] = random.NormFloat64()
		}
		offsets = append(offsets, offset, floats.ScaleTo(make([]float64, len(offset)), -1, offset))
	}
	slices.SortStableFunc(offsets, func(a, b []float64) int { return int(1e9 * (floats.Norm(a, 2) - floats.Norm(b, 2))) })
	c := cloud{RegionRequest: sdk.RegionRequest{
		X: sdk.NewMatrix(rows, len(center)), Y: sdk.NewMatrix(rows, 1), Center: slices.Clone(center), Seed: 1, Options: s.options,
		Inputs: continuous(len(center)), Outcomes: []sdk.Column{outcome},
	}}
	for i, offset := range offsets[:rows] {
		floats.Add(floats.MulTo(c.X.Row(i), offset, units), center)
		c.Y.Data[i], c.distances = 5+offset[0], append(c.distances, floats.Norm(offset, 2))
	}
	for _, unit := range append(slices.Clone(units), 1) {
		if unit == 0 {
			unit = 1
		}
		c.units = append(c.units, unit)
	}
	return c
}

// plainCloud returns the author's own rows, if there are any.
func (s regionSuite) plainCloud(rows int) cloud {
	if s.table != nil {
		return s.ownCloud(rows)
	}
	return s.cloud(rows, []float64{1, 2, 3}, []float64{1, 1, 1})
}

func (s regionSuite) weigh(ctx context.Context, c cloud) ([]float64, error) {
	req := sdk.WeighRequest{Distances: c.distances, Options: s.options, X: c.X, Center: c.Center, Inputs: c.Inputs}
	weights, err := s.region.(sdk.Weigher).Weigh(ctx, req)
	if err != nil {
		return nil, err
	}
	return weights, req.Check(weights)
}

// build does as the host does: it weighs if the region weighs, builds, and checks the reply.
func (s regionSuite) build(ctx context.Context, c cloud) (sets []sdk.Set, err error) {
	if s.info.Weighs {
		if c.Weights, err = s.weigh(ctx, c); err != nil {
			return nil, err
		}
	}
	if sets, err = s.region.Build(ctx, c.RegionRequest); err != nil {
		return nil, err
	}
	return sets, c.Check(sets)
}

// holds reports whether the sets hold the inputs x, with the first row's outcome.
func (c cloud) holds(sets []sdk.Set, x []float64) bool {
	point := append(slices.Clone(x), c.Y.Row(0)...)
	return !slices.ContainsFunc(sets, func(set sdk.Set) bool {
		return !(set.Violation(point[:set.Dim()], c.units[:set.Dim()]) <= sdk.Tolerance)
	})
}

func (s regionSuite) contains(ctx context.Context, c cloud) error {
	sets, err := s.build(ctx, c)
	if err == nil && !c.holds(sets, c.Center) {
		return fmt.Errorf("it leaves out %v, which is the iterate, a row, and the mean of all %d rows", c.Center, c.X.Rows)
	}
	return err
}

func (s regionSuite) excludes(ctx context.Context, c cloud) error {
	sets, err := s.build(ctx, c)
	if err != nil {
		return err
	}
	for j := range c.Center {
		for _, step := range []float64{-1000, 1000} {
			far := slices.Clone(c.Center)
			if far[j] += step * c.units[j]; c.holds(sets, far) {
				return fmt.Errorf("it holds %v, which is far from every row in input %d", far, j)
			}
		}
	}
	return nil
}

func (s regionSuite) holdsMiddle(ctx context.Context) error { return s.contains(ctx, s.plainCloud(61)) }

func (s regionSuite) excludesFarPoints(ctx context.Context) error {
	return s.excludes(ctx, s.plainCloud(61))
}

func (s regionSuite) declaresFeatures(ctx context.Context) error {
	sets, err := s.build(ctx, s.plainCloud(61))
	if err != nil {
		return err
	}
	for _, set := range sets {
		for _, feature := range setNeeds(set) {
			err = cmp.Or(err, undeclared(s.info, feature))
		}
	}
	return err
}

func (s regionSuite) deterministic(ctx context.Context) error {
	return repeatable(ctx, func(seed uint64) cloud {
		c := s.plainCloud(41 + int(seed%10))
		c.Seed = seed
		return c
	}, func(ctx context.Context, c cloud) ([]byte, error) {
		sets, err := s.build(ctx, c)
		if err != nil {
			return nil, err
		}
		return json.Marshal(sdk.Sets(sets))
	})
}

func (s regionSuite) ignoresUnits(ctx context.Context) error {
	c := s.cloud(61, []float64{5e6, 2e-3, -40}, []float64{1e4, 1e-4, 1})
	return cmp.Or(s.contains(ctx, c), s.excludes(ctx, c))
}

// takesDependentColumns catches a pseudoinverse that leaves a flat direction unbounded.
func (s regionSuite) takesDependentColumns(ctx context.Context) error {
	c := s.cloud(61, []float64{1, 2, 1, 0.1, 0}, []float64{1, 1, 1, 0, 0})
	for i := range c.X.Rows {
		c.X.Row(i)[2] = c.X.At(i, 0)
	}
	return cmp.Or(s.contains(ctx, c), s.excludes(ctx, c))
}

func (s regionSuite) takesTinySamples(ctx context.Context) error {
	if _, err := s.build(ctx, s.plainCloud(2)); err != nil {
		return fmt.Errorf("on 2 rows: %w", err)
	}
	if err := s.contains(ctx, s.plainCloud(3)); err != nil {
		return fmt.Errorf("on 3 rows: %w", err)
	}
	if err := s.contains(ctx, s.cloud(5, []float64{1, 2}, []float64{0, 0})); err != nil {
		return fmt.Errorf("on 5 rows with the same inputs: %w", err)
	}
	return nil
}

// takesCategories asks little, since a region may take a category's columns as numbers.
func (s regionSuite) takesCategories(ctx context.Context) error {
	c := s.cloud(61, make([]float64, len(mixed)), []float64{1, 1, 0, 0, 0, 0})
	c.Inputs = mixed
	for i := range c.X.Rows {
		row := c.X.Row(i)
		row[1], row[2+i%usedCategories] = math.Round(row[1]), 1
	}
	c.Center = slices.Clone(c.X.Row(0))
	sets, err := s.build(ctx, c)
	if err != nil {
		return err
	}
	for i := range c.X.Rows {
		c.Y.Data[0] = c.Y.Data[i] // It is the outcome that holds reads.
		if x := slices.Clone(c.X.Row(i)); c.holds(sets, x) {
			x[2+i%usedCategories], x[2+usedCategories] = 0, 1000
			if c.holds(sets, x) {
				return errors.New("it does not bound the column of a category that no row has")
			}
			return nil
		}
	}
	return errors.New("it holds none of its rows")
}

const errNoWeights = skip("it does not weigh rows")

func (s regionSuite) weighs(ctx context.Context) error {
	if !s.info.Weighs {
		return errNoWeights
	}
	var errs []error
	for _, distances := range [][]float64{{0}, {0, 0, 0}, {2, 2, 2}, {0, 1e-9, 1e9}} {
		c := s.cloud(len(distances), []float64{0}, []float64{1})
		c.distances, c.X.Data = distances, distances
		if _, err := s.weigh(ctx, c); err != nil {
			errs = append(errs, fmt.Errorf("at the distances %v: %w", distances, err))
		}
	}
	return errors.Join(errs...)
}

func (s regionSuite) stopsWhenCancelled(ctx context.Context) error {
	build := func(c cloud) func(context.Context) error {
		return func(ctx context.Context) error {
			_, err := s.build(ctx, c)
			return err
		}
	}
	const many = 5001
	if s.table != nil {
		return cancellable(ctx, build(s.ownCloud(many)), build(s.ownCloud(11)))
	}
	return cancellable(ctx, build(s.cloud(many, make([]float64, 8), slices.Repeat([]float64{1}, 8))), build(s.plainCloud(11)))
}
