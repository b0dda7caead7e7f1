package dataset

import (
	"context"

	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/sdk"
)

// A NeighbourRule chooses the rows that a local model is fitted on.
type NeighbourRule interface {
	// Neighbours returns size rows of an index around center, nearest first.
	Neighbours(index *nearest.Index, center []float64, size int) []nearest.Neighbour
}

// Nearest is the paper's rule: the nearest rows.
type Nearest struct{}

// Neighbours implements [NeighbourRule].
func (Nearest) Neighbours(index *nearest.Index, center []float64, size int) []nearest.Neighbour {
	return index.Nearest(center, size)
}

// Graded takes the nearest rows of a small table. Of a large one it takes some
// from farther out too; see [nearest.Index.Graded].
type Graded struct{}

// Neighbours implements [NeighbourRule].
func (Graded) Neighbours(index *nearest.Index, center []float64, size int) []nearest.Neighbour {
	return index.Graded(center, size)
}

// A Weigh function gives rows their weights.
type Weigh func(ctx context.Context, req sdk.WeighRequest) ([]float64, error)

// A Neighbourhood hands out the rows around one point, in any number.
type Neighbourhood struct {
	Center []float64
	// Least is the smallest size worth a model, as when fewer rows gave an empty region.
	Least int

	table   *Table
	rule    NeighbourRule
	weigh   Weigh
	samples map[sampleKey]Sample
}

type sampleKey struct {
	index *nearest.Index
	size  int
}

// Around returns the neighbourhood of a point. With a nil weigh, rows count equally.
func (t *Table) Around(center []float64, rule NeighbourRule, weigh Weigh) *Neighbourhood {
	return &Neighbourhood{Center: center, table: t, rule: rule, weigh: weigh, samples: map[sampleKey]Sample{}}
}

// Take returns up to size of the rows that have an outcome, nearest first.
func (n *Neighbourhood) Take(ctx context.Context, outcome, size int) (s Sample, err error) {
	key := sampleKey{n.table.IndexOf(outcome), min(size, n.table.SizeOf(outcome))}
	if s, taken := n.samples[key]; taken {
		return s, nil
	}
	req := sdk.WeighRequest{Center: n.table.Transforms.To(n.Center), Inputs: n.table.InputColumns}
	s.Rows, req.Distances = make([]int, 0, key.size), make([]float64, 0, key.size)
	for _, neighbour := range n.rule.Neighbours(key.index, req.Center, key.size) {
		s.Rows, req.Distances = append(s.Rows, neighbour.Row), append(req.Distances, neighbour.Distance)
	}
	if n.weigh != nil {
		req.X = n.table.Z.Select(s.Rows)
		if s.Weights, err = n.weigh(ctx, req); err != nil {
			return s, err
		}
	}
	n.samples[key] = s
	return s, nil
}
