package around

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

func TestPointsAreValid(t *testing.T) {
	columns := []sdk.Column{{Name: "dose"}, {Name: "size", Type: sdk.ColumnDiscrete}, {Name: "fixed"}, {Name: "air", Context: true}}
	for _, category := range []string{"a", "b", "c"} {
		columns = append(columns, sdk.Column{Name: "salt", Type: sdk.ColumnCategory, Category: category})
	}
	x := sdk.MatrixOf([]float64{0.001, 1, 0.1, -3, 1, 0, 0}, []float64{1, 2.5, 0.1, 4, 0, 1, 0}, []float64{0.4, 10, 0.1, 0, 0, 1, 0})
	points := Draw(x, columns, 2000, rand.New(rand.NewPCG(1, 1)))
	seen := map[[2]float64]bool{}
	for i := range points.Rows {
		p := points.Row(i)
		if p[0] <= 0 || !slices.Contains([]float64{1, 2.5, 10}, p[1]) || p[2] != 0.1 || p[3] < -3 || p[3] > 4 || p[4]*p[5] != 0 || p[4]+p[5] != 1 || p[6] != 0 {
			t.Fatalf("it drew %v", p)
		}
		seen[[2]float64{p[1], p[4]}] = true
	}
	if most := slices.Max(Column(points, 0)); len(seen) != 6 || most <= 1 || most > 1.05 {
		t.Errorf("it drew %d of the 6 pairs of size and salt, and doses up to %v", len(seen), most)
	}
	if got := Words(x.Row(1), columns); got != "dose=1, size=2.5, fixed=0.1, air=4, salt=b" {
		t.Errorf("the second row reads %q", got)
	}
}

func TestTheFirstRowsGetTheMostPoints(t *testing.T) {
	x := sdk.NewMatrix(100, 1)
	for i := range x.Data {
		x.Data[i] = float64(i)
	}
	near := slices.DeleteFunc(Draw(x, nil, 1000, rand.New(rand.NewPCG(1, 1))).Data, func(v float64) bool { return v >= 50 })
	if len(near) < 600 {
		t.Errorf("%d points of 1000 lie in the first half", len(near))
	}
}
