package display

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dcl-project/dcl/core/problem"
)

// unbounded stands for infinity in a result.
const unbounded = 1e300

// number writes v to some significant digits, with an exponent only if it is
// very large or very small.
func number(v float64, digits int) string {
	if size := math.Abs(v); size >= unbounded {
		return strconv.FormatFloat(math.Copysign(math.Inf(1), v), 'g', -1, 64)
	} else if size >= math.Pow10(digits) && size < 1e12 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	} else if size < 1e-4 {
		digits = min(digits, 3)
	}
	return strconv.FormatFloat(v+0, 'g', digits, 64)
}

// designDigits is what a design is written with. It stands for as many as it takes
// to read the same numbers back, since one digit less may cross a tree's split.
const designDigits = 6

// exact writes the shortest text that reads back as v.
func exact(v float64) string {
	if size := math.Abs(v); size >= 1e-4 && size < 1e12 {
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v+0, 'g', -1, 64)
}

// value writes a variable's value, exactly from [designDigits] on. With fewer, it has
// enough digits to tell values within its range apart, and a solver's rounding around zero is zero.
func value(v problem.Variable, x any, digits int) string {
	f, isNumber := x.(float64)
	if !isNumber {
		return fmt.Sprint(x)
	}
	if digits >= designDigits {
		return exact(f)
	}
	width := v.Max - v.Min
	if math.Abs(f) < 1e-11*width {
		return "0"
	}
	if width > 0 && math.Abs(f) > 10*width {
		digits += int(math.Log10(math.Abs(f) / width))
	}
	return number(f, min(digits, 17))
}

func trueValue(truth *problem.Truth, outcome int, variables []problem.Variable, point map[string]any) float64 {
	x, err := problem.Encode(variables, point)
	if err != nil {
		return math.NaN()
	}
	return truth.Outcomes[outcome].Eval(x)
}
