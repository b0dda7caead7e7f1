package gp

import "math"

// maternGo replaces each squared distance r² in values by the Matérn 5/2
// correlation, and writes its derivative by r² to slopes.
func maternGo(values, slopes []float64) {
	for i, r2 := range values {
		t := math.Sqrt(5 * max(r2, 0))
		e := math.Exp(-t)
		values[i], slopes[i] = (1+t+t*t/3)*e, -5.0/6*(1+t)*e
	}
}
