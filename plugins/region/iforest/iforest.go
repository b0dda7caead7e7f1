// Package iforest is the isolation forest region: the local rows' box, less every
// cell in which a few random splits leave a row alone.
//
// The forest is from Liu, Ting and Zhou, "Isolation forest", ICDM 2008, as cited for
// scikit-learn's IsolationForest. Its use as a region is from Shi, Emadikhiav,
// Lozano and Bergman, "Constraint Learning to Define Trust Regions in Optimization
// Over Pre-Trained Predictive Models", INFORMS Journal on Computing, 2024, as
// described in that paper's code archive.
package iforest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

// subsample is the most rows that a tree is grown on, as in the original
// isolation forest. It gives a depth the same meaning on any larger table.
const subsample = 256

// New returns the region "iforest".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "iforest", Version: "1.0.0", AnyScale: true,
		Summary: "the local rows' box, less the cells where an isolation forest finds outliers",
		Options: []sdk.Option{
			{Name: "trees", Type: sdk.OptionInt, Default: "10", Min: "1", Max: "1000", Help: "number of isolation trees"},
			{Name: "depth", Type: sdk.OptionInt, Default: "4", Min: "1", Max: "16", Help: "a cell is ruled out if this many splits, or fewer, leave one row in it"},
			{Name: "keep", Type: sdk.OptionFloat, Default: "0.5", Min: "0", Max: "1", Help: "least share of the local rows to keep; a tree that would leave fewer is dropped"},
		},
		Features: []sdk.Feature{sdk.FeatureInteger},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.Build(ctx, req, shape)
}

func shape(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	lower, upper := req.X.Range()
	sets := []sdk.Set{&sdk.Box{Lower: lower, Upper: upper}}
	rng := rand.New(rand.NewPCG(req.Seed, 0))
	fewest := max(int(math.Ceil(req.Options.Float("keep")*float64(req.X.Rows))), 1)
	inside, forest := rng.Perm(req.X.Rows), &sdk.Ensemble{}
	for range req.Options.Int("trees") {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		g := grower{x: req.X, rng: rng}
		if !g.isolate(rng.Perm(req.X.Rows)[:min(req.X.Rows, subsample)], req.Options.Int("depth")) {
			continue
		}
		left := slices.DeleteFunc(slices.Clone(inside), func(i int) bool { return g.tree[g.tree.Leaf(req.X.Row(i))].Value > 0 })
		if len(left) >= fewest {
			inside, forest.Trees = left, append(forest.Trees, g.tree)
		}
	}
	if len(forest.Trees) > 0 {
		// The forest counts the cells that rule a point out.
		sets = append(sets, &sdk.Level{Inputs: req.X.Cols, F: forest, Lower: math.Inf(-1), Upper: 0})
	}
	return sets, nil
}

// A grower builds one isolation tree, with 1 in the leaves that it rules out.
type grower struct {
	x    sdk.Matrix
	rng  *rand.Rand
	tree sdk.Tree
}

// isolate appends the subtree of the rows, and reports whether it rules anything
// out. One that does not is a single leaf, which keeps the solver's program small.
func (g *grower) isolate(rows []int, depth int) bool {
	at := len(g.tree)
	g.tree = append(g.tree, sdk.TreeNode{})
	if len(rows) == 1 {
		g.tree[at].Value = 1
		return true
	}
	if depth == 0 {
		return false
	}
	input, threshold, ok := g.draw(rows)
	if !ok {
		return false
	}
	middle := 0
	for k, i := range rows {
		if g.x.At(i, input) <= threshold {
			rows[middle], rows[k] = i, rows[middle]
			middle++
		}
	}
	below := g.isolate(rows[:middle], depth-1)
	right := len(g.tree)
	if above := g.isolate(rows[middle:], depth-1); !below && !above {
		g.tree = g.tree[:at+1]
		return false
	}
	g.tree[at] = sdk.TreeNode{Input: input, Threshold: threshold, Left: at + 1, Right: right}
	return true
}

// draw returns a random input in which the rows vary, and a threshold that is
// uniform over their range.
func (g *grower) draw(rows []int) (input int, threshold float64, ok bool) {
	for _, j := range g.rng.Perm(g.x.Cols) {
		lower, upper := math.Inf(1), math.Inf(-1)
		for _, i := range rows {
			lower, upper = min(lower, g.x.At(i, j)), max(upper, g.x.At(i, j))
		}
		if sample.Varies(lower, upper) {
			return j, min(lower+g.rng.Float64()*(upper-lower), math.Nextafter(upper, lower)), true
		}
	}
	return 0, 0, false
}
