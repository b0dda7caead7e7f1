package text

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/internal/decimal"
)

// Count writes a number with its noun.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Series joins names as a sentence does. Of more than most, it names the first few and counts the rest.
func Series(names []string, most int) string {
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprint(len(names)-most+1, " more"))
	}
	if len(names) < 2 {
		return strings.Join(names, "")
	}
	return strings.Join(names[:len(names)-1], ", ") + " and " + names[len(names)-1]
}

// Significant writes all the digits before the point, and as many after it as
// make up the given number. Only extreme values get an exponent.
func Significant(v float64, digits int) string {
	size := math.Abs(v)
	switch {
	case v == 0, digits == 0 && size <= 0.5:
		return "0"
	case size < 1e-4 || !(size < 1e12):
		return strconv.FormatFloat(v, 'g', max(digits, 1), 64)
	}
	return strconv.FormatFloat(v, 'f', max(0, digits-1-int(math.Floor(math.Log10(size)))), 64)
}

// Gain says how an answer's objective stands beside that of the best measured row, as the end of a sentence.
func Gain(answer, row float64, maximize bool) string {
	const sameShare = 1e-5 // Rounding an answer to its printed digits moves it by less.
	if math.Abs(answer-row) <= sameShare*math.Abs(row) {
		return "the answer is as good"
	}
	size := fmt.Sprint(decimal.Round(math.Abs(answer-row), 3))
	// A share of a number near zero, or of one with the other sign, means nothing.
	if share := math.Abs(answer/row - 1); share < 0.995 {
		size = strconv.FormatFloat(100*share, 'g', 2, 64) + "%"
	}
	if answer > row == maximize {
		return "the answer is better by " + size
	}
	return fmt.Sprintf("the answer is worse by %s, since it does not count on one row's luck", size)
}
