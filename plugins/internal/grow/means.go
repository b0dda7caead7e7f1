package grow

import (
	"math"
	"math/rand/v2"

	"github.com/dcl-project/dcl/sdk"
)

// MinLeaf describes the option that sets [Means.MinLeaf].
func MinLeaf() sdk.Option {
	return sdk.Option{Name: "min-leaf", Type: sdk.OptionInt, Default: "1", Min: "1", Help: "fewest rows in a leaf"}
}

// Means is the rule of CART: a node predicts the weighted mean of its rows, and
// splits where the weighted squared error falls most.
type Means struct {
	// Y and W hold the outcome and the weight of every row of the table.
	Y, W []float64
	// MinLeaf is the fewest rows that a split may leave on either side.
	MinLeaf int
	// Tries, if positive, is how many columns each split draws from Rand.
	Tries int
	Rand  *rand.Rand

	sorted *Sorted
	order  []int
	// The rest describes the node last fitted.
	terms  []term
	weight float64
	pure   bool
}

// A term is a row's weight, and that times its residual from the node's mean.
type term struct{ weight, moment float64 }

// Means returns the rule for outcomes y and weights w on the table, in place of any before.
func (s *Sorted) Means(y, w []float64, minLeaf int) *Means {
	s.terms = resize(s.terms, len(y))
	m := &Means{Y: y, W: w, MinLeaf: minLeaf, sorted: s, order: make([]int, len(s.columns)), terms: s.terms}
	for k := range m.order {
		m.order[k] = k
	}
	return m
}

// Fit implements [Rule].
func (m *Means) Fit(rows []Entry, _ *sdk.TreeNode) (value float64, slope []float64) {
	// Measuring from one row keeps a constant exact and a large offset harmless.
	origin := m.Y[rows[0].Row]
	var weight, sum, reach float64
	for _, e := range rows {
		w, d := m.W[e.Row], m.Y[e.Row]-origin
		weight += w
		sum += w * d
		if d = math.Abs(d); d > reach {
			reach = d
		}
	}
	shift := sum / weight
	if m.weight, m.pure = weight, reach == 0; !m.pure {
		for _, e := range rows {
			w := m.W[e.Row]
			m.terms[e.Row] = term{w, w * (m.Y[e.Row] - origin - shift) / reach}
		}
	}
	return origin + shift, nil
}

// A candidate is a split with its fall in error, and the share of its column's
// range that lies between its two sides.
type candidate struct {
	column, left int
	gain, gap    float64
}

// Split implements [Rule]. A split that gains nothing is still made, since it
// may uncover an interaction, as in a factorial design.
func (m *Means) Split(columns []Column) (column, left int) {
	if m.pure {
		return 0, 0
	}
	best := candidate{gain: -1}
	for tried := range m.order {
		if m.Tries > 0 {
			if tried >= m.Tries && best.left > 0 {
				break
			}
			drawn := tried + m.Rand.IntN(len(m.order)-tried)
			m.order[tried], m.order[drawn] = m.order[drawn], m.order[tried]
		}
		k := m.order[tried]
		// Small nodes tie often. The widest gap then wins, which keeps the
		// choice apart from rounding and from the order of the columns.
		const tie = 1e-9
		left, gain := m.scan(columns[k].Entries, best.gain*(1-tie))
		if left == 0 {
			continue
		}
		below, above := m.sorted.around(columns[k], left)
		if gap := (above - below) / columns[k].width; gain > best.gain*(1+tie) || gap > best.gap*(1+tie) {
			best = candidate{column: k, left: left, gain: gain, gap: gap}
		}
	}
	return best.column, best.left
}

// scan returns the best split of a column, if it gains more than floor. With
// weights L and R on its sides and the moment S on the left, a split lowers the
// error by S²·(L+R)/(L·R); the factor L+R is the same for all.
func (m *Means) scan(entries []Entry, floor float64) (left int, gain float64) {
	least, n := max(m.MinLeaf, 1), len(entries)
	if n/2 < least || entries[least-1].Rank == entries[n-least].Rank {
		return 0, 0
	}
	terms, total := m.terms, m.weight
	var weight, moment float64
	for _, e := range entries[:least] {
		weight += terms[e.Row].weight
		moment += terms[e.Row].moment
	}
	rank := entries[least-1].Rank
	for i, e := range entries[least : n-least+1] {
		if product := weight * (total - weight); moment*moment > floor*product && e.Rank != rank && product > 0 {
			left, gain = least+i, moment*moment/product
			floor = gain * (1 + 1e-12)
		}
		t := terms[e.Row]
		weight, moment, rank = weight+t.weight, moment+t.moment, e.Rank
	}
	return left, gain
}
