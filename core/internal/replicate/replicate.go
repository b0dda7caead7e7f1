// Package replicate says which rows of a table are the same design.
package replicate

import (
	"strconv"

	"github.com/dcl-project/dcl/sdk"
)

// digits is how many significant digits tell two values apart. A spreadsheet's
// arithmetic leaves errors beyond them, as in 1.7000000000000002.
const digits = 12

// Key is the same for inputs that differ only by rounding.
func Key(x ...float64) string {
	var key []byte
	for _, v := range x {
		key = append(strconv.AppendFloat(key, v+0, 'g', digits, 64), ' ') // Adding 0 turns −0 into 0.
	}
	return string(key)
}

// Designs lists the rows of each design, in the order in which the designs appear.
func Designs(x sdk.Matrix) (designs [][]int) {
	numbers := map[string]int{}
	for i := range x.Rows {
		key := Key(x.Row(i)...)
		d, seen := numbers[key]
		if !seen {
			d, numbers[key], designs = len(designs), len(designs), append(designs, nil)
		}
		designs[d] = append(designs[d], i)
	}
	return designs
}
