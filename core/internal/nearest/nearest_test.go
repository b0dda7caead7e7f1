package nearest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/sdk"
)

func table(rows, cols int, draw func(*rand.Rand) float64) sdk.Matrix {
	x, rng := sdk.NewMatrix(rows, cols), rand.New(rand.NewPCG(1, 2))
	for i := range x.Data {
		x.Data[i] = draw(rng)
	}
	return x
}

func TestNearestAgreesWithSortingEveryRow(t *testing.T) {
	ties := func(rng *rand.Rand) float64 { return float64(rng.IntN(4)) }
	scale := []float64{1, 0.5, 2}
	for _, x := range []sdk.Matrix{table(50, 3, ties), table(3000, 3, ties), table(12_000, 3, ties), table(12_000, 3, (*rand.Rand).NormFloat64)} {
		index := New(x, scale)
		for _, center := range [][]float64{x.Row(7), {0.5, 1.5, -4}} {
			want := make([]Neighbour, x.Rows)
			for i := range want {
				want[i] = Neighbour{i, squaredDistance(x.Row(i), center, index.space.weight)}
			}
			slices.SortFunc(want, compare)
			takeRoots(want)
			for _, k := range []int{1, 20, x.Rows / 2, x.Rows} {
				if got := index.Nearest(center, k); !slices.Equal(got, want[:k]) {
					t.Errorf("%d rows: the nearest %d to %v differ from the sorted rows", x.Rows, k, center)
				}
			}
		}
	}
}

// withCategory gives a table of two numbers a category of 40 levels between them.
func withCategory(rows int) (x sdk.Matrix, columns []int) {
	x = table(rows, 42, (*rand.Rand).NormFloat64)
	for j := range 40 {
		columns = append(columns, 1+j)
	}
	for i := range rows {
		clear(x.Row(i)[1:41])
		x.Row(i)[1+i%40] = 1
	}
	return x, columns
}

func TestACategoryIsAsFarAsItsColumns(t *testing.T) {
	x, columns := withCategory(900)
	blend, scale := slices.Clone(x.Row(3)), table(1, x.Cols, func(rng *rand.Rand) float64 { return 0.5 + rng.Float64() }).Data
	blend[4], blend[9], scale[20] = 0.3, 0.7, math.Inf(1)
	blended, _ := withCategory(900)
	copy(blended.Row(500), blend)
	for name, x := range map[string]sdk.Matrix{"pure rows": x, "a row that is a blend": blended} {
		index, plain := New(x, scale, columns), New(x, scale)
		if got, want := index.space.numbers.Cols == 2, name == "pure rows"; got != want {
			t.Errorf("%s: %d columns are compared one by one", name, index.space.numbers.Cols)
		}
		same := func(a, b Neighbour) bool { return a.Row == b.Row && math.Abs(a.Distance-b.Distance) < 1e-12 }
		for _, center := range [][]float64{x.Row(7), x.Row(19), blend} {
			if got, want := index.Nearest(center, 60), plain.Nearest(center, 60); !slices.EqualFunc(got, want, same) {
				t.Errorf("%s: got %v, want %v", name, got, want)
			}
			some := []int{5, 19, 47, 500, 899}
			if got, want := index.Among(some).Nearest(center, 3), Among(x, scale, some).Nearest(center, 3); !slices.EqualFunc(got, want, same) {
				t.Errorf("%s, among some: got %v, want %v", name, got, want)
			}
		}
	}
}

func TestWithinStopsAtTheRadius(t *testing.T) {
	x := table(2000, 3, (*rand.Rand).Float64)
	index := New(x, []float64{1, 1, 1})
	all := index.Nearest(x.Row(0), 30)
	for _, k := range []int{5, 30} {
		if got, want := index.Within(x.Row(0), k, all[11].Distance), all[:min(k, 12)]; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestEarlierSearchesChangeNoResult(t *testing.T) {
	x, scale := table(30_000, 6, (*rand.Rand).Float64), slices.Repeat([]float64{1}, 6)
	used := New(x, scale)
	parallel.For(200, 1, func(row int) { used.Graded(x.Row(row), 50) })
	if !slices.Equal(used.Graded(x.Row(999), 300), New(x, scale).Graded(x.Row(999), 300)) {
		t.Error("an index that was searched before gives other rows than a new one")
	}
}

func TestGradedReachesFartherOnALargeTableOnly(t *testing.T) {
	center, scale := []float64{0.5, 0.5}, []float64{1, 1}
	small := New(table(2000, 2, (*rand.Rand).Float64), scale)
	if !slices.Equal(small.Graded(center, 200), small.Nearest(center, 200)) {
		t.Error("on a small table the graded rows are not the nearest")
	}
	large := New(table(70_000, 2, (*rand.Rand).Float64), scale)
	for _, k := range []int{300, 70_000} {
		graded, distinct := large.Graded(center, k), map[int]bool{}
		for _, n := range graded {
			distinct[n.Row] = true
		}
		if len(distinct) != k || graded[k/3-1].Distance > approximationFactor*large.Nearest(center, k/3)[k/3-1].Distance {
			t.Errorf("%d graded rows hold %d distinct ones, or a third of them are not near", k, len(distinct))
		}
	}
	// A hundred of the coarsest level's 1,100 rows fill a disc of radius √(100/1100π).
	if reach := large.Graded(center, 300)[299].Distance; math.Abs(reach-0.17) > 0.04 {
		t.Errorf("300 graded rows reach %v, want about 0.17", reach)
	}
}

func BenchmarkGraded(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		x := table(rows, 10, (*rand.Rand).Float64)
		index := New(x, slices.Repeat([]float64{1}, 10))
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				index.Graded(x.Row(i%rows), 300)
			}
		})
	}
}
