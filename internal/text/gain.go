package text

import (
	"fmt"
	"math"
	"strconv"
)

// Gain says how an answer's objective stands beside that of the best measured row, as the end of a sentence.
func Gain(answer, row float64, maximize bool) string {
	if answer == row {
		return "the answer is as good"
	}
	gap, _ := strconv.ParseFloat(strconv.FormatFloat(math.Abs(answer-row), 'g', 3, 64), 64)
	size := strconv.FormatFloat(gap, 'g', -1, 64)
	// A share of a number near zero, or of one with the other sign, means nothing.
	if share := math.Abs(answer/row - 1); share < 0.995 {
		size = strconv.FormatFloat(100*share, 'g', 2, 64) + "%"
	}
	if answer > row == maximize {
		return "the answer is better by " + size
	}
	return fmt.Sprintf("the answer is worse by %s, since it does not count on one row's luck", size)
}
