package interval

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestKnownIntervals(t *testing.T) {
	ones := func(k, n int) []float64 { return append(slices.Repeat([]float64{1}, k), make([]float64, n-k)...) }
	falling := func(n int) (values []float64) {
		for i := range n {
			values = append(values, float64(n-i))
		}
		return values
	}
	// The shares are from SciPy's binomtest, the ranks from its quantile_test.
	for name, c := range map[string]struct{ got, want Estimate }{
		"18 of 20":      {Share(ones(18, 20)), Estimate{0.9, 0.69897, 0.97213}},
		"20 of 20":      {Share(ones(20, 20)), Estimate{1, 0.83887, 1}},
		"0 of 10":       {Share(ones(0, 10)), Estimate{0, 0, 0.27753}},
		"median of 20":  {Median(falling(20)), Estimate{10.5, 6, 15}},
		"median of 101": {Median(falling(101)), Estimate{51, 41, 61}},
		"median of 6":   {Median(falling(6)), Estimate{3.5, 1, 6}},
		"median of 5":   {Median(falling(5)), Estimate{3, math.NaN(), math.NaN()}},
		"no share":      {Share(nil), None()},
		"no median":     {Median(nil), None()},
		"no pairs":      {ShareDifference(nil), None()},
	} {
		if diff := cmp.Diff(c.want, c.got, cmpopts.EquateApprox(0, 1e-5), cmpopts.EquateNaNs()); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestPairedIntervalsCoverTheTruth(t *testing.T) {
	const trials, pairs = 4000, 20
	rng := rand.New(rand.NewPCG(1, 2))
	for _, chance := range [][2]float64{{0.02, 0}, {0.1, 0.1}, {0.4, 0.05}, {0.9, 0.02}} {
		covered, width := 0.0, 0.0
		for range trials {
			differences := make([]float64, pairs)
			for i := range differences {
				if u := rng.Float64(); u < chance[0] {
					differences[i] = 1
				} else if u < chance[0]+chance[1] {
					differences[i] = -1
				}
			}
			e, truth := ShareDifference(differences), chance[0]-chance[1]
			if e.Low <= truth && truth <= e.High {
				covered++
			}
			width += (e.High - e.Low) / trials
		}
		if covered < 0.93*trials || width > 0.6 {
			t.Errorf("wins and losses at %v: covered %v of %d with a mean width of %v", chance, covered, trials, width)
		}
	}
}

// The deviation of 1 to 7 is √(14/3), and Student's quantile for 6 degrees of freedom 2.446912.
func TestMean(t *testing.T) {
	sample, half := []float64{1, 2, 3, 4, 5, 6, 7}, 2.446912*math.Sqrt(2.0/3)
	if got := Mean(sample, 0, 5); got.Value != 4 || math.Abs(got.Low-(4-half)) > 1e-6 || got.High != 5 {
		t.Errorf("got %+v", got)
	}
	if got := Mean(sample[:5], 0, 9); got.Value != 3 || !math.IsNaN(got.Low) {
		t.Errorf("five values gave %+v", got)
	}
}
