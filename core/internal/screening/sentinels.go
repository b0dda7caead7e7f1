package screening

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"github.com/dcl-project/dcl/core/internal/dataset"
)

const (
	// manyLevels is how many different values show that a column is not coded as −1, 0, 1.
	manyLevels = 10
	// mostCodes is how many different codes one column may have.
	mostCodes = 6
	// leastCode is the size from which nines are a code wherever they stand.
	leastCode = 99
	// codeGap is how far nines that repeat must be from the other values, as a share of their range.
	codeGap = 0.1
	// leeway is how far a measurement may pass an outcome's min or max by noise, as a share of its range.
	leeway = 0.2
)

// nines matches the numbers that stand for a missing value, such as −999 and 9999.9.
var nines = regexp.MustCompile(`^-?9{2,}(\.9+)?$`)

// mayBeCode reports whether an end of a column, whose least value is given, is written as a code is.
func mayBeCode(v, least float64) bool {
	return nines.MatchString(strconv.FormatFloat(v, 'f', -1, 64)) || v == least && (v == -1 || v == -9)
}

// sentinels returns the values of a column that are codes: nines far from the
// rest, and −1 or −9 among many values that are not negative.
func sentinels(c series) (codes []float64) {
	// Codes are extreme, so only the ends of the column need a look.
	if !mayBeCode(c.least, c.least) && !mayBeCode(c.most, c.least) {
		return nil
	}
	values := c.values(len(c.rows))
	for rest := values; ; {
		low, high := slices.Min(rest), slices.Max(rest)
		isCode := func(v float64) bool { return (v == low || v == high) && mayBeCode(v, low) }
		if !isCode(low) && !isCode(high) || len(codes) >= mostCodes {
			return codes
		}
		others := slices.DeleteFunc(slices.Clone(rest), func(v float64) bool { return v == low && isCode(low) || v == high && isCode(high) })
		levels := slices.Compact(slices.Sorted(slices.Values(others)))
		if len(levels) < 2 || 2*len(others) < len(values) {
			return codes
		}
		least, most, before := levels[0], levels[len(levels)-1], len(codes)
		for _, v := range []float64{low, high} {
			negative := v < 0 && least >= 0 && len(levels) >= manyLevels
			far := math.Abs(v) >= leastCode && max(least-v, v-most) > farGap*(most-least) && (v < 0 || v > farRatio*most)
			// A measured value seldom repeats, unless the others run up to it as to a ceiling.
			repeated := math.Abs(v) >= leastCode && count(rest, v) > 1 && 2*len(levels) > len(others) && len(levels) >= manyLevels && max(least-v, v-most) > codeGap*(most-least)
			if isCode(v) && (negative || far || repeated) {
				codes = append(codes, v)
			}
		}
		if len(codes) == before {
			return codes
		}
		rest = slices.DeleteFunc(slices.Clone(rest), func(v float64) bool { return slices.Contains(codes, v) })
	}
}

func count(values []float64, v float64) (n int) {
	for _, other := range values {
		if other == v {
			n++
		}
	}
	return n
}

// dropSentinels leaves out codes for missing values. One in an input takes its row along.
func (s *Sheet) dropSentinels() {
	const reason = "%v looks like a code for a missing value"
	var dropped []int
	find := func(column string, c series) (found []int) {
		if codes := sentinels(c); codes != nil {
			found = c.where(func(v float64) bool { return slices.Contains(codes, v) })
		}
		for _, row := range found {
			s.suspect(row, column, false, reason, c.at(int32(row)))
		}
		return found
	}
	inputs := s.inputs()
	for k, v := range s.numbers() {
		dropped = append(dropped, find(v.Column, inputs[k])...)
	}
	for j, o := range s.problem.Outcomes {
		for _, row := range find(o.Column, s.outcome(j)) {
			s.dropCell(row, j)
		}
	}
	for _, row := range dropped {
		s.dropRow(row)
	}
}

// dropImpossible leaves out measurements well past an outcome's min or max.
func (s *Sheet) dropImpossible() {
	for j, o := range s.problem.Outcomes {
		least, most := dataset.Limits(o)
		c := s.outcome(j)
		if least <= c.least && c.most <= most {
			continue
		}
		inside := slices.DeleteFunc(c.values(len(c.rows)), func(v float64) bool { return v < least || v > most })
		reach := 0.0
		if len(inside) > 0 {
			reach = leeway * (slices.Max(inside) - slices.Min(inside))
		}
		for _, row := range c.where(func(v float64) bool { return v < least-reach || v > most+reach }) {
			if v := s.y.At(row, j); v < least {
				s.suspect(row, o.Column, false, "%v is below the min of %v", v, least)
			} else {
				s.suspect(row, o.Column, false, "%v is above the max of %v", v, most)
			}
			s.dropCell(row, j)
		}
	}
}
