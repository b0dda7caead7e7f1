package screening

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// A value is far if the gap to the others is over farGap times their range. An
	// input must also be farRatio times larger or smaller than any of them.
	farGap, farRatio = 0.5, 2.5
	// Among many inputs, a gap of farSpacings times their mean spacing is enough, down to leastGap.
	farSpacings, leastGap = 8, 0.15
	// Far inputs are at most farShare of a column, which has at least farRows values.
	farShare, farRows = 0.1, 8
	// levelDesigns is how many designs make a value one of its input's levels.
	levelDesigns = 4
	// borneOut is the log likelihood ratio that settles what a far input stands for.
	borneOut = 2
)

// A farCell is an input far from the rest of its column, which runs over bulk.
type farCell struct {
	row      int
	variable problem.Variable
	bulk     []float64
}

// apart reports whether v is far from the values from least to most, whether
// those are spread evenly or over decades.
func apart(v, least, most float64, count int) bool {
	gap := min(max(farSpacings/float64(count), leastGap), farGap)
	if max(least-v, v-most) <= gap*(most-least) || least == most {
		return false
	}
	if least < 0 && most > 0 || v*(least+most) < 0 { // A ratio says nothing across zero.
		return max(least-v, v-most) > farRatio*farGap*(most-least)
	}
	small, large := min(math.Abs(least), math.Abs(most)), max(math.Abs(least), math.Abs(most))
	ratio := max(math.Abs(v)/large, small/math.Abs(v))
	return ratio >= farRatio && (small == 0 || ratio > math.Pow(large/small, gap))
}

// bulkOf returns a sorted column without the few far values at its ends.
func bulkOf(sorted []float64) []float64 {
	few := int(math.Ceil(farShare * float64(len(sorted))))
	for trimmed := len(sorted) >= farRows; trimmed; {
		n := len(sorted)
		trimmed = false
		for k := min(few, n-2); k > 0 && !trimmed; k-- {
			if apart(sorted[n-k], sorted[0], sorted[n-k-1], n) {
				sorted, few, trimmed = sorted[:n-k], few-k, true
			} else if apart(sorted[k-1], sorted[k], sorted[n-1], n) {
				sorted, few, trimmed = sorted[k:], few-k, true
			}
		}
	}
	return sorted
}

// farValues returns the rows of a column's far values, and the other values in order.
// Replicates count once, so that a design that stands alone is judged as one.
func (s *Sheet) farValues(c series) (rows []int, bulk []float64) {
	if !s.doubt || !mayHaveFar(c) {
		return nil, nil
	}
	distinct := make([]float64, 0, s.designs.count())
	for d := range s.designs.count() {
		first := len(distinct)
		for _, row := range s.designs.members(d) {
			if v := c.at(row); s.live(int(row)) && !math.IsNaN(v) && (len(distinct) == first || v != distinct[first]) {
				distinct = append(distinct, v)
			}
		}
	}
	slices.Sort(distinct)
	if bulk = bulkOf(distinct); len(bulk) == len(distinct) {
		return nil, nil
	}
	return c.where(func(v float64) bool { return v < bulk[0] || v > bulk[len(bulk)-1] }), bulk
}

// farOutcomes lists the outcomes far from the rest of their columns. On a small
// table such a slip would otherwise win the column a log scale, and fit it.
func (s *Sheet) farOutcomes() (far []outlier) {
	for j, o := range s.problem.Outcomes {
		if o.Binary {
			continue
		}
		rows, _ := s.farValues(s.outcome(j))
		for _, row := range rows {
			far = append(far, outlier{Suspect: Suspect{Row: row}, outcome: j})
		}
	}
	return far
}

// holdFarRows keeps the rows with a far input from the references, and returns them.
func (s *Sheet) holdFarRows() farRowSet {
	numbers, inputs := s.numbers(), s.inputs()
	cells := make([][]farCell, len(numbers))
	parallel.For(len(numbers), 1, func(k int) {
		rows, bulk := s.farValues(inputs[k])
		for _, row := range rows {
			cells[k] = append(cells[k], farCell{row, numbers[k], bulk})
		}
	})
	held := farRowSet{cells: slices.Concat(cells...), outcomes: map[int][]float64{}}
	for _, c := range held.cells {
		held.outcomes[c.row] = slices.Clone(s.y.Row(c.row))
	}
	for row := range held.outcomes {
		s.dropRow(row)
	}
	return held
}

// A farRowSet holds far cells, and by row the outcomes that were taken out with them.
type farRowSet struct {
	cells    []farCell
	outcomes map[int][]float64
}

// mayHaveFar spares most columns a sort. A far value leaves a gap of an eighth
// of the range, so one of sixteen equal bins is empty.
func mayHaveFar(c series) bool {
	const bins, allFilled = 16, 1<<16 - 1
	filled, width := 0, numeric.Positive(c.most-c.least)
	for k := 0; k < len(c.rows) && filled != allFilled; k++ {
		filled |= 1 << min(uint((c.at(c.rows[k])-c.least)/width*bins), bins-1)
	}
	return len(c.rows) >= farRows && filled != allFilled
}

// judgeFarRows takes back each far row whose outcomes bear it out. A value that
// a moved decimal point brings among the others must prove itself. Any other
// stands, unless the outcomes are those of an ordinary value.
func (s *Sheet) judgeFarRows(held farRowSet) {
	const ordinaryValues = 7
	rejected := map[int]bool{}
	for _, c := range held.cells {
		value, least, most := s.measured.X.At(c.row, c.variable.Input), c.bulk[0], c.bulk[len(c.bulk)-1]
		likelihood := func(v float64) float64 { return s.likelihood(c.row, c.variable.Input, v, held.outcomes[c.row]) }
		var meant, ordinary []float64
		for _, k := range numeric.Spaced(len(c.bulk), ordinaryValues) {
			ordinary = append(ordinary, likelihood(c.bulk[k]))
		}
		for _, shift := range shifts {
			if v, slack := value*shift, leeway*(most-least); value != 0 && least-slack <= v && v <= most+slack {
				meant = append(meant, v)
			}
		}
		asWritten, rival := likelihood(value), floats.LogSumExp(ordinary)-math.Log(float64(len(ordinary)))
		const reason = "%v is far from the other values (%.6g to %.6g)"
		switch {
		case len(meant) > 0 && !s.isLevel(c.variable.Input, value) && asWritten < likelihood(meant[0])+borneOut:
			s.suspect(c.row, c.variable.Column, false, reason+"; perhaps %.6g was meant", value, least, most, meant[0])
		case asWritten < rival-borneOut/2:
			s.suspect(c.row, c.variable.Column, false, reason+", but its outcomes are like theirs", value, least, most)
		case asWritten > rival+borneOut || s.isLevel(c.variable.Input, value):
			continue
		default:
			s.suspect(c.row, c.variable.Column, true, reason, value, least, most)
			continue
		}
		rejected[c.row] = true
	}
	var back []int
	for row, outcomes := range held.outcomes {
		if !rejected[row] {
			copy(s.y.Row(row), outcomes)
			back = append(back, row)
		}
	}
	slices.Sort(back)
	s.hearLate(back)
}

// hearLate judges the outcomes of rows that were absent when the others were judged.
func (s *Sheet) hearLate(rows []int) {
	var found []outlier
	for j, r := range s.references {
		if len(rows) == 0 || r.noise() == 0 {
			continue
		}
		if cells := s.firstCells(j); len(cells) >= farRows {
			h := s.newHearing(r, j, cells, s.score(r, cells))
			found = append(found, h.judge(slices.DeleteFunc(oddRows(h.cells, h.deviation), func(row int) bool {
				_, late := slices.BinarySearch(rows, row)
				return !late
			}))...)
		}
	}
	for _, o := range s.leaveOut(found) {
		s.Suspects = append(s.Suspects, o.Suspect)
	}
}

// isLevel reports whether an input has a value in so many designs that it was chosen, not mistyped.
func (s *Sheet) isLevel(j int, value float64) bool {
	count := 0
	for k := 0; k < min(s.designs.count(), sampledDesigns) && count < levelDesigns; k++ {
		if s.measured.X.At(s.first(int(s.designs.shuffled[k])), j) == value {
			count++
		}
	}
	return count == levelDesigns
}

// likelihood is that of a row's outcomes, if input j had the value v.
func (s *Sheet) likelihood(row, j int, v float64, outcomes []float64) (total float64) {
	x := slices.Clone(s.measured.X.Row(row))
	x[j] = v
	for k, r := range s.references {
		if y := outcomes[k]; !math.IsNaN(y) && s.side(row, k) == 0 && !s.problem.Outcomes[k].Binary && r.noise() > 0 {
			total += logDensity(r.predict(x), r.transform.To(y))
		}
	}
	return total
}
