// Package clusters is the union of the hulls of clusters of the local rows. Unlike one
// hull, it leaves out the space between separate clouds and inside a bend.
//
// The region, with k-means for the clusters, is from Maragno, Wiberg, Bertsimas, Birbil,
// den Hertog and Fajemisin, "Mixed-Integer Optimization with Constraint Learning",
// arXiv:2111.04469. There the user gives the number of clusters.
package clusters

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/plugins/internal/sample"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// maxClusters bounds the number that is chosen from the data. Each costs the solver a search.
	maxClusters = 12
	// rowsPerCluster is the fewest rows that k-means leaves to a cluster on average, when
	// it chooses the number. The hull of fewer holds little but the rows themselves.
	rowsPerCluster = 8
)

// New returns the region "clusters".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "clusters", Version: "1.0.0", AnyScale: true,
		Summary: "the union of the convex hulls of clusters of the local rows",
		Options: []sdk.Option{
			{Name: "count", Type: sdk.OptionInt, Default: "0", Min: "0", Max: "1000", Help: "number of clusters; 0 chooses it from the rows"},
		},
		Features: []sdk.Feature{sdk.FeatureInteger},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.BuildWithSteps(ctx, req, shape)
}

func shape(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	c := clusterer{ctx: ctx, random: rand.New(rand.NewPCG(req.Seed, 0)), discrete: locality.Discrete(req)}
	groups, err := c.cluster(distinct(req.X), req.Options.Int("count"))
	if err != nil {
		return nil, err
	}
	union := &sdk.Union{}
	for _, rows := range groups {
		union.Members = append(union.Members, &sdk.Hull{Points: rows})
	}
	if len(groups) == 1 {
		return union.Members, ctx.Err()
	}
	return []sdk.Set{union}, ctx.Err()
}

// A clusterer divides rows, none of which repeats another.
type clusterer struct {
	ctx      context.Context
	random   *rand.Rand
	discrete []bool
}

// cluster returns count clusters, or as many as there are rows. For a count of zero it
// cuts the rows at their clear gaps, and then divides each part until no hull is hollow.
func (c clusterer) cluster(x sdk.Matrix, count int) (groups []sdk.Matrix, err error) {
	if count > 0 {
		return selectAll(x, c.kMeans(standardised(x), count)), nil
	}
	parts := []sdk.Matrix{x}
	for i := 0; i < len(parts) && len(parts) < maxClusters && c.ctx.Err() == nil; {
		sides, err := splitAtGap(parts[i])
		if err != nil {
			return nil, err
		}
		if sides == nil {
			i++
		} else {
			parts = slices.Replace(parts, i, i+1, selectAll(parts[i], sides)...)
		}
	}
	for _, part := range parts {
		// Each part has one cluster, and its share of the rest.
		most := min(1+(maxClusters-len(parts))*part.Rows/x.Rows, part.Rows/rowsPerCluster)
		groups = append(groups, selectAll(part, c.fewestSolid(standardised(part), most))...)
	}
	return groups, nil
}

// fewestSolid returns the fewest clusters of which none is hollow, or else the most allowed.
func (c clusterer) fewestSolid(z sdk.Matrix, most int) [][]int {
	for count := 1; ; count++ {
		groups := c.kMeans(z, count)
		if count >= most || c.ctx.Err() != nil || !slices.ContainsFunc(selectAll(z, groups), c.hollow) {
			return groups
		}
	}
}

// distinct returns the rows without their repeats, in order. Repeats would pass for a dense cloud.
func distinct(x sdk.Matrix) sdk.Matrix {
	order := make([]int, x.Rows)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return slices.Compare(x.Row(a), x.Row(b)) })
	order = slices.CompactFunc(order, func(a, b int) bool { return slices.Equal(x.Row(a), x.Row(b)) })
	slices.Sort(order)
	return x.Select(order)
}

// standardised returns the rows in standard deviations. A constant input becomes zero.
func standardised(x sdk.Matrix) sdk.Matrix {
	rows, z := sample.Standardise(x), sdk.NewMatrix(x.Rows, x.Cols)
	for k, j := range rows.Inputs {
		for i, v := range rows.Columns[k] {
			z.Row(i)[j] = v
		}
	}
	return z
}

func selectAll(x sdk.Matrix, groups [][]int) []sdk.Matrix {
	selected := make([]sdk.Matrix, len(groups))
	for k, rows := range groups {
		selected[k] = x.Select(rows)
	}
	return selected
}
