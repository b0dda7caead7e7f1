package region_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/plugins/region/clusters"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/hullplus"
	"github.com/dcl-project/dcl/plugins/region/iforest"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/region/mahalanobis"
	"github.com/dcl-project/dcl/plugins/region/tukey"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/sdk"
)

func eachRegion(t *testing.T, test func(*testing.T, sdk.Region)) {
	for _, region := range []sdk.Region{hull.New(), box.New(), mahalanobis.New(), lpball.New(), weighted.New(), tukey.New(), hullplus.New(), iforest.New(), clusters.New()} {
		t.Run(region.Info().Name, func(t *testing.T) { test(t, region) })
	}
}

func TestRegionsTakeAnyScale(t *testing.T) {
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		if !region.Info().AnyScale {
			t.Error("the host would never give it logarithms")
		}
	})
}

// cloud returns normal rows, each then passed through shape. The first is the
// iterate, and every outcome is zero.
func cloud(rows, inputs int, shape func(i int, x []float64)) sdk.RegionRequest {
	rng := rand.New(rand.NewPCG(1, 0))
	req := sdk.RegionRequest{X: sdk.NewMatrix(rows, inputs), Y: sdk.NewMatrix(rows, 1), Seed: 1}
	for i := range rows {
		for j := range inputs {
			req.X.Row(i)[j] = rng.NormFloat64()
		}
		if shape != nil {
			shape(i, req.X.Row(i))
		}
	}
	req.Center = slices.Clone(req.X.Row(0))
	return req
}

// built is a region with the scale that its points are checked in.
type built struct {
	sets  []sdk.Set
	scale []float64
}

func build(t *testing.T, region sdk.Region, req sdk.RegionRequest) built {
	t.Helper()
	var err error
	if req.Options, err = region.Info().Resolve(req.Options); err != nil {
		t.Fatal(err)
	}
	before := slices.Concat(req.X.Data, req.Center, req.Weights)
	sets, err := region.Build(t.Context(), req)
	if err != nil || len(sets) == 0 { // With no set, a region would hold every point.
		t.Fatalf("Build returned %d sets and the error %v", len(sets), err)
	}
	if again, _ := region.Build(t.Context(), req); !reflect.DeepEqual(sets, again) || !slices.Equal(before, slices.Concat(req.X.Data, req.Center, req.Weights)) {
		t.Fatal("Build changed its request, or its reply to the same request")
	}
	for _, set := range sets {
		if err := set.Validate(); err != nil {
			t.Fatal(err)
		}
	}
	b := built{sets: sets}
	lower, upper := req.X.Range()
	for j := range lower {
		b.scale = append(b.scale, sdk.Variable{Lower: lower[j], Upper: upper[j]}.Unit())
	}
	return b
}

// holds reports whether x is in the region. Its outcome is zero unless given.
func (b built) holds(x ...float64) bool {
	x, scale := append(slices.Clone(x), 0), append(slices.Clone(b.scale), 1)
	return !slices.ContainsFunc(b.sets, func(s sdk.Set) bool { return !(s.Violation(x[:s.Dim()], scale[:s.Dim()]) <= sdk.Tolerance) })
}

func (b built) members(x sdk.Matrix) (rows []int) {
	for i := range x.Rows {
		if b.holds(x.Row(i)...) {
			rows = append(rows, i)
		}
	}
	return rows
}

func TestHoldsTheSameRowsInAnyUnits(t *testing.T) {
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		var want []int
		for _, u := range []struct{ offset, step float64 }{{0, 1}, {0, 1e-35}, {0, 1e9}, {1.7e9, 1}} {
			req := cloud(60, 3, func(_ int, x []float64) { x[0] = u.offset + u.step*math.Round(10*(x[0]+x[1])) })
			b := build(t, region, req)
			got := b.members(req.X)
			if want == nil {
				want = got
			}
			if len(got) < 30 || !slices.Equal(got, want) {
				t.Errorf("steps of %g from %g: holds the rows %v, want at least half, and %v", u.step, u.offset, got, want)
			}
			if b.holds(u.offset+200*u.step, 0, 0) {
				t.Errorf("steps of %g from %g: holds a distant point", u.step, u.offset)
			}
		}
	})
}

func TestFlatRowsAndAnIterateOffTheirFlat(t *testing.T) {
	// A constant, a duplicate, two categories present and one absent.
	req := cloud(40, 7, func(i int, x []float64) { x[2], x[3], x[4], x[5], x[6] = 0.05, x[0], float64(i%2), float64(1-i%2), 0 })
	req.Center = []float64{0, 0, 9, 0.5, 0.4, 0.3, 0.3}
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		b := build(t, region, req)
		rows := b.members(req.X)
		if len(rows) < 20 {
			t.Fatalf("holds %d of 40 rows", len(rows))
		}
		fixed := []int{2, 3, 4, 6}
		if slices.Contains([]string{"box", "lpball", "iforest"}, region.Info().Name) {
			fixed = []int{2, 6} // These know inputs only one at a time.
		}
		for _, j := range fixed {
			x := slices.Clone(req.X.Row(rows[0]))
			if x[j] += 0.01; b.holds(x...) {
				t.Errorf("input %d can leave the rows' flat", j)
			}
		}
	})
}

func TestTinyAndWideSamples(t *testing.T) {
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		for _, size := range [][2]int{{1, 3}, {2, 3}, {3, 3}, {5, 1}, {8, 100}} {
			req := cloud(size[0], size[1], nil)
			req.Center[0] += 5
			if b := build(t, region, req); len(b.members(req.X)) == 0 {
				t.Errorf("%d rows of %d inputs: holds none", size[0], size[1])
			}
		}
	})
}

func TestRefusals(t *testing.T) {
	eachRegion(t, func(t *testing.T, region sdk.Region) {
		short, spoilt := cloud(4, 2, nil), cloud(4, 2, nil)
		short.Center, spoilt.X.Data[5] = nil, math.Inf(1)
		for _, req := range []sdk.RegionRequest{{}, short, spoilt} {
			if _, err := region.Build(t.Context(), req); err == nil {
				t.Errorf("no error for %v", req)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := region.Build(ctx, cloud(4, 2, nil)); !errors.Is(err, context.Canceled) {
			t.Errorf("after cancellation the error is %v", err)
		}
	})
}
