package region_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/plugins/region/clusters"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/sdk"
)

func (b built) hulls() int {
	if union, ok := b.sets[0].(*sdk.Union); ok {
		return len(union.Members)
	}
	return 1
}

func drawn(rows, inputs int, seed uint64, value func(rng *rand.Rand) float64) sdk.RegionRequest {
	rng := rand.New(rand.NewPCG(seed, 5))
	req := cloud(rows, inputs, func(_ int, x []float64) {
		for j := range x {
			x[j] = value(rng)
		}
	})
	req.Seed = seed
	return req
}

func TestOneCompactCloudStaysOneHull(t *testing.T) {
	split, total := 0, 0
	for _, value := range []func(*rand.Rand) float64{
		(*rand.Rand).NormFloat64, (*rand.Rand).Float64, (*rand.Rand).ExpFloat64, func(rng *rand.Rand) float64 { return float64(rng.IntN(3)) },
	} {
		for _, inputs := range []int{1, 2, 5, 20} {
			for seed, rows := range []int{10, 20, 40, 80, 200} {
				if total++; build(t, clusters.New(), drawn(rows, inputs, uint64(seed), value)).hulls() > 1 {
					split++
				}
			}
		}
	}
	if t.Logf("%d of %d clouds were split", split, total); 20*split > total {
		t.Error("that is more than one in twenty")
	}
}

// apart returns normal clouds of the given sizes, 12 deviations apart in the leading
// inputs, and the mean of each.
func apart(inputs, along int, sizes []int) (sdk.RegionRequest, sdk.Matrix) {
	req, means, first := drawn(120, inputs, uint64(inputs), (*rand.Rand).NormFloat64), sdk.NewMatrix(len(sizes), inputs), 0
	for k, size := range sizes {
		for i := first; i < first+size; i++ {
			floats.AddConst(12*float64(k), req.X.Row(i)[:along])
			floats.AddScaled(means.Row(k), 1/float64(size), req.X.Row(i))
		}
		first += size
	}
	return req, means
}

func TestSeparateCloudsAreNotBridged(t *testing.T) {
	for _, inputs := range []int{1, 2, 10, 30} {
		for _, along := range []int{1, inputs} {
			for _, sizes := range [][]int{{60, 60}, {110, 10}, {40, 40, 40}} {
				req, means := apart(inputs, along, sizes)
				between := make([]float64, inputs)
				for j := range between {
					between[j] = (means.At(0, j) + means.At(1, j)) / 2
				}
				b := build(t, clusters.New(), req)
				if b.hulls() != len(sizes) || b.holds(between...) || len(b.members(means)) != len(sizes) {
					t.Errorf("%v rows, apart in %d of %d inputs: %d hulls hold the means %v", sizes, along, inputs, b.hulls(), b.members(means))
				}
			}
		}
	}
}

func TestRowsNearACurveGetSmallHulls(t *testing.T) {
	for _, inputs := range []int{2, 12} {
		at := func(angle, radius float64, x []float64) {
			for j := range x {
				x[j] = radius*math.Cos(angle+1.5*float64(j)) + 0.02*x[j]
			}
		}
		req := cloud(200, inputs, func(i int, x []float64) { at(2*math.Pi*float64(i)/200, 1, x) })
		b := build(t, clusters.New(), req)
		if len(b.members(req.X)) != req.X.Rows || b.hulls() < 4 {
			t.Errorf("%d inputs: %d hulls hold %d rows", inputs, b.hulls(), len(b.members(req.X)))
		}
		for angle := range 7 {
			x := make([]float64, inputs)
			if at(float64(angle), 0.6, x); b.holds(x...) {
				t.Errorf("%d inputs: holds %v, well inside the ring", inputs, x)
			}
		}
	}
}

func TestTheCountOfClustersCanBeFixed(t *testing.T) {
	repeated := cloud(30, 2, func(i int, x []float64) { x[0], x[1] = float64(i%3), 7 })
	for _, c := range []struct {
		req   sdk.RegionRequest
		count string
		want  int
	}{{cloud(50, 3, nil), "1", 1}, {cloud(50, 3, nil), "5", 5}, {cloud(4, 3, nil), "9", 4}, {repeated, "5", 3}, {repeated, "0", 1}} {
		c.req.Options = sdk.Options{"count": c.count}
		if b := build(t, clusters.New(), c.req); b.hulls() != c.want || len(b.members(c.req.X)) != c.req.X.Rows {
			t.Errorf("count %s: %d hulls hold %d of %d rows, want %d hulls", c.count, b.hulls(), len(b.members(c.req.X)), c.req.X.Rows, c.want)
		}
	}
}

// The rows are the corners of a rectangle, so its half-widths 1 and 100 are their deviations.
// The third input is constant, and the fourth is the first again.
func TestHullReachesItsDistance(t *testing.T) {
	req := cloud(40, 4, func(i int, x []float64) {
		x[0], x[1], x[2], x[3] = float64(i&1*2-1), float64(100*(i&2-1)), 5, float64(i&1*2-1)
	})
	for norm, diagonal := range map[string]float64{"1": 0.5 / 3, "2": 0.5 / math.Sqrt(3), "inf": 0.5} {
		req.Options = sdk.Options{"distance": "0.5", "norm": norm}
		b := build(t, hull.New(), req)
		for factor, want := range map[float64]bool{0.99: true, 1.01: false} {
			corner := 1 + factor*diagonal
			if b.holds(0, 100+factor*50, 5, 0) != want || b.holds(corner, 100*corner, 5, corner) != want {
				t.Errorf("norm %s: at %v of the distance, inside is not %v", norm, factor, want)
			}
		}
		if b.holds(0, 0, 5.01, 0) || b.holds(0, 0, 5, 0.01) {
			t.Errorf("norm %s: a point can leave the rows' flat", norm)
		}
	}
}
