package screening

import (
	"fmt"
	"iter"
	"slices"
)

// fewCopies is the most repeats of a whole pass/fail table that are put down to
// pasting without more proof. More that all agree are a run of real trials.
const fewCopies = 3

// twins yields, for each set of inputs, its rows sorted into those that are alike in every outcome.
func (s *Sheet) twins() iter.Seq[[][]int] {
	return func(yield func([][]int) bool) {
		inputs := func(design int32) []float64 { return s.measured.X.Row(s.first(int(design))) }
		var sets [][]int
		places, designs := map[uint64]int{}, s.designs.shuffled
		for k, d := range designs {
			for _, row := range s.designs.members(int(d)) {
				key := hash(s.measured.Y.Row(int(row)))
				if _, seen := places[key]; !seen {
					places[key], sets = len(sets), append(sets, nil)
				}
				sets[places[key]] = append(sets[places[key]], int(row))
			}
			if k+1 < len(designs) && slices.Equal(inputs(d), inputs(designs[k+1])) {
				continue
			}
			if !yield(sets) {
				return
			}
			sets = sets[:0]
			clear(places)
		}
	}
}

// dropCopies leaves out pasted rows. Replicates can agree by chance, so rows are
// copies only if all the results of a design come in multiples. Passes and fails
// agree so often that this must be so in the whole table.
func (s *Sheet) dropCopies() {
	if s.measured.Groups == nil && s.designs.count() == s.y.Rows {
		return
	}
	everywhere := 0
	for sets := range s.twins() {
		everywhere = gcd(everywhere, commonFactor(sets))
	}
	if everywhere > fewCopies && !s.repeatsAfter(s.y.Rows/everywhere) {
		everywhere = 1
	}
	var lines []int
	for sets := range s.twins() {
		copies := everywhere
		if slices.ContainsFunc(sets, func(rows []int) bool { return s.hasNumber(rows[0]) }) {
			copies = commonFactor(sets)
		}
		for _, rows := range sets {
			slices.Sort(rows)
			for _, row := range rows[len(rows)/copies:] {
				s.dropRow(row)
				lines = append(lines, s.measured.Lines[row])
			}
		}
	}
	if len(lines) > 0 {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %d of %d rows repeat an earlier row (the first is line %d); a copy is no new evidence, so each counts once",
			s.problem.Data.Source, len(lines), s.y.Rows, slices.Min(lines)))
	}
}

// repeatsAfter reports whether the table is its first rows over and over.
func (s *Sheet) repeatsAfter(rows int) bool {
	x := s.measured.X
	return rows > 1 && slices.Equal(x.Data[rows*x.Cols:], x.Data[:len(x.Data)-rows*x.Cols])
}

// hasNumber reports whether a row has a measurement that is neither a bound, nor a pass or a fail.
func (s *Sheet) hasNumber(row int) bool {
	for j, outcome := range s.problem.Outcomes {
		if !outcome.Binary && s.has(row, j) && s.side(row, j) == 0 {
			return true
		}
	}
	return false
}

func commonFactor(sets [][]int) (factor int) {
	for _, rows := range sets {
		factor = gcd(factor, len(rows))
	}
	return factor
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
