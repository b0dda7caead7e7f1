package screening

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/internal/robust"
)

const (
	// A cell is doubted if chance would put it that far out with probability
	// doubtChance. Without a slip to explain it, it must be strayFactor times as far.
	doubtChance, strayFactor = 1e-5, 1.5
	// fitScore is how near a corrected value must come, in standard deviations.
	fitScore = 3
	// neighbours is how many rows can bear a cell out.
	neighbours = 10
	// A neighbour bears a cell out if it is off by witnessScore the same way, and
	// by witnessShare as much, or if its own value is within that share.
	witnessScore, witnessShare = 3, 0.2
	// A category stands out if most of its cells are odd the same way, and at least categoryCells.
	categoryCells = 3
	// The reference explains an outcome poorly if its usual error is poorError of the
	// outcome's deviation. A value is then credible up to credibleReach of the others' range beyond it.
	poorError, credibleReach = 0.35, 0.25
)

// shifts are the factors that undo a slipped decimal point, the likeliest first.
var shifts = []float64{10, 0.1, 100, 0.01, 1000, 0.001}

// A hearing judges the odd cells of one outcome.
type hearing struct {
	*Sheet
	reference *reference
	outcome   int
	// variables lists the numbers.
	variables []problem.Variable
	// cells holds all that can be doubted, and first a random sample, whose scores have the robust deviation.
	cells, first []cell
	deviation    float64
	// position gives a row's place among the cells.
	position []int32
	// threshold is the score from which a cell is doubted.
	threshold float64
	// The rest is made when first needed, since most odd cells are cleared without it.
	index  func() *nearest.Index
	ranges func() (lower, upper []float64)
	// sorted returns the cells' values.
	sorted func() []float64
}

// newHearing takes an outcome's first cells as scored, and scores any others.
func (s *Sheet) newHearing(r *reference, outcome int, first []cell, deviation float64) *hearing {
	h := &hearing{Sheet: s, reference: r, outcome: outcome, variables: s.numbers(), cells: first, first: first, deviation: deviation}
	if len(first) == sampledDesigns && s.y.Rows > len(first) {
		h.cells = s.allCells(outcome, first)
		s.expectRoughly(r, h.cells[len(first):])
		s.expectOdd(r, h.cells[len(first):], deviation)
	}
	h.position = make([]int32, s.y.Rows)
	for k := range h.cells {
		h.position[h.cells[k].row] = int32(k)
	}
	// The more cells there are, the further chance takes one of them.
	chance := doubtChance * min(1, referenceRows/float64(len(h.cells)))
	h.threshold = distuv.StudentsT{Sigma: 1, Nu: float64(len(r.designs) + len(h.cells)/2)}.Quantile(1 - chance)
	h.index = sync.OnceValue(func() *nearest.Index {
		return nearest.Among(r.inputs.Matrix(s.measured.X), r.Lengths, rowsOf(h.cells), s.categories()...)
	})
	h.ranges = sync.OnceValues(func() (lower, upper []float64) {
		return s.measured.X.Select(numeric.Thin(rowsOf(first), dataset.SurveyRows)).Range()
	})
	h.sorted = sync.OnceValue(func() []float64 {
		values := make([]float64, len(h.cells))
		for k := range values {
			values[k] = h.cells[k].value
		}
		slices.Sort(values)
		return values
	})
	return h
}

func rowsOf(cells []cell) []int {
	rows := make([]int, len(cells))
	for k := range rows {
		rows[k] = cells[k].row
	}
	return rows
}

// judge returns the outliers among the cells of some rows.
func (h *hearing) judge(odd []int) (outliers []outlier) {
	heard, doubted := make([]outlier, len(odd)), make([]bool, len(odd))
	parallel.For(len(odd), 1, func(k int) { heard[k], doubted[k] = h.hear(h.cellOf(odd[k])) })
	if !slices.Contains(doubted, true) {
		return nil
	}
	standsOut := h.oddCategories(odd)
	for k, o := range heard {
		if doubted[k] && !standsOut(h.cellOf(o.Row)) {
			outliers = append(outliers, o)
		}
	}
	credible := h.credible(outliers)
	for k, o := range outliers {
		outliers[k].Used = o.Used || !o.wholeRow && credible(h.cellOf(o.Row))
	}
	return outliers
}

func (h *hearing) cellOf(row int) cell { return h.cells[h.position[row]] }

// credible returns a test of whether a cell may be right, however far it is from the
// reference. Where that is poor, as on a reaction screen, a hit is a surprise too.
func (h *hearing) credible(doubted []outlier) func(cell) bool {
	var values, residuals []float64
	for _, c := range h.first {
		if _, found := slices.BinarySearchFunc(doubted, c.row, func(o outlier, row int) int { return o.Row - row }); !found {
			values, residuals = append(values, c.value), append(residuals, c.residual())
		}
	}
	least, most := slices.Min(values), slices.Max(values)
	poor := numeric.Deviation(residuals) > poorError*numeric.Deviation(values)
	return func(c cell) bool { return poor && max(least-c.value, c.value-most) <= credibleReach*(most-least) }
}

// oddCategories returns a test of whether a cell departs from the reference
// together with most of its category. Slips do not keep to one category.
func (h *hearing) oddCategories(odd []int) func(cell) bool {
	if len(h.variables) == len(h.problem.Variables) {
		return func(cell) bool { return false }
	}
	all, above, below := make([]float64, h.measured.X.Cols), make([]float64, h.measured.X.Cols), make([]float64, h.measured.X.Cols)
	likewise := func(c cell) []float64 { return map[bool][]float64{true: above, false: below}[c.residual() > 0] }
	for _, c := range h.cells {
		floats.Add(all, h.measured.X.Row(c.row))
	}
	for _, row := range odd {
		floats.Add(likewise(h.cellOf(row)), h.measured.X.Row(row))
	}
	return func(c cell) bool {
		return slices.ContainsFunc(h.problem.Variables, func(v problem.Variable) bool {
			k := slices.Index(h.measured.X.Row(c.row)[v.Input:v.Input+v.Width()], 1)
			return v.Type == problem.Categorical && k >= 0 && likewise(c)[v.Input+k] >= max(categoryCells, all[v.Input+k]/2)
		})
	}
}

// hear doubts a cell that is far from what is expected, unless its neighbours
// are as far off, as at a cliff, or bear it out, as at a peak.
func (h *hearing) hear(c cell) (o outlier, doubted bool) {
	atEdge, meantAtEdge, slipped := h.slipAtEdge(c)
	if !slipped && math.Abs(c.score()) < h.threshold { // Most odd cells of a long table end here, before any search.
		return o, false
	}
	var sizes []float64
	witnesses := 0
	for _, neighbour := range h.index().Graded(h.reference.inputs.To(h.measured.X.Row(c.row)), min(neighbours+1, len(h.cells))) {
		if other := h.cellOf(neighbour.Row); other.row != c.row {
			if sizes = append(sizes, math.Abs(other.score())); h.bearsOut(other, c) {
				witnesses++
			}
		}
	}
	// Where the reference fits badly, it expects less.
	roughness := max(robust.Median(sizes)/medianScore, 1)
	if c.expected.Variance *= roughness * roughness; roughness > 1 {
		atEdge, meantAtEdge, slipped = h.slipAtEdge(c)
	}
	value, expected := h.y.At(c.row, h.outcome), h.reference.transform.From(c.expected.Mean)
	o = outlier{Suspect: Suspect{Row: c.row, Column: h.problem.Outcomes[h.outcome].Column}, outcome: h.outcome}
	o.Reason = fmt.Sprintf("%v is far from the %.3g that the other rows give", value, expected)
	blame := func(v problem.Variable, meant float64) (outlier, bool) {
		o.Reason = fmt.Sprintf("%v does not fit this row's %s of %v; perhaps %.6g was meant", h.measured.X.At(c.row, v.Input), o.Column, value, meant)
		o.Column, o.wholeRow = v.Column, true
		return o, true
	}
	if slipped {
		return blame(atEdge, meantAtEdge)
	}
	if math.Abs(c.score()) < h.threshold {
		return o, false
	}
	if h.onOtherLevel(c) {
		witnesses++
	}
	if meant, odds := h.slipInOutcome(c); odds > float64(witnesses*witnesses) {
		o.Reason += fmt.Sprintf("; perhaps %.6g was meant", meant)
		// Beside a cliff, a row that failed looks like a slip.
		o.Used = witnesses > 0 && !h.flatters(c.row, value, expected)
		return o, true
	}
	if witnesses > 0 {
		return o, false
	}
	if v, meant, found := h.slipInInput(c); found {
		return blame(v, meant)
	}
	// It may be real. If so it must still count against an answer, but never for one.
	o.Used = !h.flatters(c.row, value, expected)
	return o, math.Abs(c.score()) >= strayFactor*h.threshold
}

// bearsOut reports whether a neighbour, which is no slip itself, departs from the reference as a cell does.
func (h *hearing) bearsOut(other, c cell) bool {
	likewise := other.residual()/c.residual() > witnessShare && math.Abs(other.score()) > witnessScore
	alike := math.Abs(other.value-c.value) < witnessShare*math.Abs(c.residual())
	if !likewise && !alike {
		return false
	}
	_, odds := h.slipInOutcome(other)
	return odds <= 1 || math.Abs(other.score()) < h.threshold
}

// onOtherLevel reports whether an empty gap parts a cell from its expected value,
// and more cells are on its side of the gap than could be slips.
func (h *hearing) onOtherLevel(c cell) bool {
	sorted := h.sorted()
	near, _ := slices.BinarySearch(sorted, c.value-c.residual()/3)
	far, _ := slices.BinarySearch(sorted, c.value-2*c.residual()/3)
	beside := near
	if c.residual() > 0 {
		beside = len(sorted) - near
	}
	return near == far && float64(beside) > oddShare*float64(len(sorted))
}

// slipInOutcome returns the value that a moved decimal point makes fit, if any.
// The odds set that against a real departure of about this size, which would fit
// as well only by chance.
func (h *hearing) slipInOutcome(c cell) (meant, odds float64) {
	t, value := h.reference.transform, h.y.At(c.row, h.outcome)
	for _, shift := range shifts {
		if fit := (cell{value: t.To(value * shift), side: c.side, expected: c.expected}); value != 0 && math.Abs(fit.score()) < fitScore {
			if odds = 2 * math.Abs(c.score()) * distuv.UnitNormal.Prob(fit.score()); !t.Log {
				odds *= shift
			}
			return value * shift, odds
		}
	}
	return 0, 0
}

// slipInInput returns the input in which a moved decimal point best explains a
// cell, if the odds favour that over chance among all that were tried.
func (h *hearing) slipInInput(c cell) (best problem.Variable, meant float64, found bool) {
	most, tried := 0.0, 0.0
	lower, upper := h.ranges()
	for _, v := range h.variables {
		for _, shift := range shifts[:2] {
			x, j := slices.Clone(h.measured.X.Row(c.row)), v.Input
			if x[j] *= shift; x[j] == 0 || x[j] < lower[j] || x[j] > upper[j] || h.isLevel(j, h.measured.X.At(c.row, j)) {
				continue
			}
			tried++
			fit := cell{value: c.value, side: c.side, expected: h.reference.predict(x)}
			if odds := 2 * math.Abs(c.residual()) / math.Sqrt(fit.expected.Variance) * distuv.UnitNormal.Prob(fit.score()); odds > most {
				best, meant, most = v, x[j], odds
			}
		}
	}
	return best, meant, most > tried
}

// flatters reports whether a value makes its row look better than the expected
// value would: in an objective, or in the distance from a constraint's bound.
func (h *hearing) flatters(row int, value, expected float64) bool {
	point := slices.Concat(h.measured.X.Row(row), h.y.Row(row))
	inputs := h.measured.X.Cols
	for j := range h.y.Cols {
		if !h.has(row, j) { // Any measured value shows which way an expression leans.
			point[inputs+j] = h.summarize(h.sample(j, 1)[0], j, dataset.Transform{}).mean
		}
	}
	gains := func(merit func() float64) bool {
		point[inputs+h.outcome] = expected
		before := merit()
		point[inputs+h.outcome] = value
		return merit() > before
	}
	improves := func(o problem.Objective) bool {
		return gains(func() float64 { return map[bool]float64{true: 1, false: -1}[o.Maximize] * o.Expr.Eval(point) })
	}
	return improves(problem.Objective{Expr: h.problem.Objective, Maximize: h.problem.Maximize}) ||
		len(h.problem.Objectives) > 1 && slices.ContainsFunc(h.problem.Objectives, improves) ||
		slices.ContainsFunc(h.problem.Constraints, func(c problem.Constraint) bool {
			return gains(func() float64 { return min(c.Expr.Eval(point)-c.Lower, c.Upper-c.Expr.Eval(point)) })
		})
}
