// Package decimal gives the numbers that a person would write: 0.3 for three
// steps of 0.1, not 0.30000000000000004.
package decimal

import (
	"math"
	"strconv"
)

// Digits is how many significant digits of any decimal survive in a float64.
const Digits = 15

// Round rounds v to some significant digits.
func Round(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64) // It has just been written.
	return rounded + 0                                                              // Adding 0 turns −0 into 0.
}

// A Step has the multiples of a positive number as its values. The zero Step has every number.
type Step float64

// Times returns the value that is count steps from zero.
func (s Step) Times(count float64) float64 {
	if float64(s) == math.Trunc(float64(s)) {
		return count*float64(s) + 0
	}
	return Round(count*float64(s), Digits)
}

// Count returns how many steps from zero the value nearest to v is.
func (s Step) Count(v float64) float64 { return math.Round(v / float64(s)) }

// Nearest returns the value nearest to v.
func (s Step) Nearest(v float64) float64 {
	if s == 0 {
		return v
	}
	return s.Times(s.Count(v))
}

// Ceil returns the least value that is not below v.
func (s Step) Ceil(v float64) float64 {
	if nearest := s.Nearest(v); nearest >= v {
		return nearest
	}
	return s.Times(s.Count(v) + 1)
}

// Floor returns the greatest value that is not above v.
func (s Step) Floor(v float64) float64 { return 0 - s.Ceil(-v) }
