package decimal_test

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"github.com/dcl-project/dcl/internal/decimal"
)

func TestMultiplesAreTheDecimalsThatAPersonWrites(t *testing.T) {
	for _, thousandths := range []int{1, 25, 100, 300, 700, 2500, 5000} {
		written := func(count int) float64 {
			v, _ := strconv.ParseFloat(fmt.Sprint(count*thousandths, "e-3"), 64)
			return v
		}
		step := decimal.Step(written(1))
		for count := -2000; count <= 2000; count += 7 {
			want := written(count)
			above, below := math.Nextafter(want, math.Inf(1)), math.Nextafter(want, math.Inf(-1))
			got := [...]float64{step.Times(float64(count)), step.Nearest(want + 0.4*float64(step)), step.Ceil(want), step.Floor(want), step.Ceil(above), step.Floor(below)}
			if got != [...]float64{want, want, want, want, written(count + 1), written(count - 1)} {
				t.Fatalf("%d steps of %v give %v", count, step, got)
			}
		}
	}
	if got := fmt.Sprint(decimal.Step(5).Ceil(-1), decimal.Step(0.1).Floor(0.01), decimal.Step(0).Floor(0.25)); got != "0 0 0.25" {
		t.Errorf("got %s", got)
	}
}
