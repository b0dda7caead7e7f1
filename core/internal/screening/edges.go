package screening

import (
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// An input is at the edge if it is edgeRatio times smaller than all but edgeShare
	// of its column, or larger. Its row is odd from edgeScore, since the reference bends to it.
	edgeRatio, edgeShare, edgeScore = 1.2, 0.05, 2
)

// edges holds, for each input, the values below and above which it is at the edge.
type edges [][2]float64

func (s *Sheet) findEdges() edges {
	e := slices.Repeat(edges{{0, math.Inf(1)}}, s.measured.X.Cols)
	rows := slices.DeleteFunc(numeric.Spaced(s.y.Rows, dataset.SurveyRows), func(row int) bool { return !s.live(row) })
	numbers := s.numbers()
	parallel.For(len(numbers), 1, func(k int) {
		v, sizes := numbers[k], make([]float64, len(rows))
		for i, row := range rows {
			sizes[i] = math.Abs(s.measured.X.At(row, v.Input))
		}
		// A column that reaches down towards zero has no edge there for a slip to cross.
		if slices.Sort(sizes); len(sizes) >= farRows {
			few := int(math.Ceil(edgeShare * float64(len(sizes))))
			least, most := sizes[few], sizes[len(sizes)-1-few]
			if e[v.Input][1] = most * edgeRatio; least > edgeShare*most {
				e[v.Input][0] = least / edgeRatio
			}
		}
	})
	return e
}

func (e edges) beyond(j int, v float64) bool {
	return v != 0 && (math.Abs(v) < e[j][0] || math.Abs(v) > e[j][1])
}

func (e edges) any(x []float64) bool {
	for j, v := range x {
		if e.beyond(j, v) {
			return true
		}
	}
	return false
}

// slipAtEdge returns an input at the edge whose decimal point, once moved, makes a cell clearly more probable.
func (h *hearing) slipAtEdge(c cell) (v problem.Variable, meant float64, found bool) {
	// No inputs make a cell more probable than a perfect fit with the noise as its only variance.
	needed := logDensity(c.expected, c.value) + 2*borneOut
	if c.side != 0 || !c.edge || !(-math.Log(h.reference.noise())/2 > needed) {
		return v, 0, false
	}
	written := h.measured.X.Row(c.row)
	for _, v := range h.variables {
		for _, shift := range shifts[:2] {
			j := v.Input
			if !h.edges.beyond(j, written[j]) || h.edges.beyond(j, written[j]*shift) {
				continue
			}
			x := slices.Clone(written)
			x[j] *= shift
			fit := cell{value: c.value, expected: h.reference.predict(x)}
			if math.Abs(fit.score()) < fitScore && logDensity(fit.expected, c.value) > needed && !h.isLevel(j, written[j]) {
				return v, x[j], true
			}
		}
	}
	return v, 0, false
}
