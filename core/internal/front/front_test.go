package front

import (
	"math"
	"slices"
	"testing"

	tp "github.com/dcl-project/dcl/core/internal/testproblem"
)

// cover runs a plan with a search that takes the best of all points, and returns the front and the count of searches.
func cover(plan *Plan, all [][]float64) (front [][]float64, searches int) {
	search := func(aims []Aim) (found [][]float64, _ error) {
		for _, aim := range aims {
			found = append(found, all[least(all, aim.Score)])
		}
		return found, nil
	}
	var designs []Design
	for wave := plan.Ends(); len(wave) > 0; wave = tp.Must(plan.Next(designs, search)) {
		for _, costs := range tp.Must(search(wave)) {
			designs = append(designs, Design{costs, costs})
		}
	}
	for _, i := range plan.Choose(designs) {
		front = append(front, designs[i].Costs)
	}
	return front, len(designs)
}

func curve(f func(float64) float64) (points [][]float64) {
	for i := range 2001 {
		points = append(points, []float64{float64(i) / 2000, 1000 * f(float64(i)/2000)})
	}
	return points
}

func TestPointsAreEvenWhateverTheBendAndTheUnits(t *testing.T) {
	for name, f := range map[string]func(float64) float64{
		"straight": func(v float64) float64 { return 1 - v },
		"convex":   func(v float64) float64 { return (1 - v) * (1 - v) },
		"hollow":   func(v float64) float64 { return 1 - v*v },
	} {
		for _, count := range []int{2, 7, 10, 25} {
			front, searches := cover(NewPlan(count, []float64{1, 1000}, false), curve(f))
			if len(front) != count || searches != count {
				t.Fatalf("%s: %d points from %d searches, want %d", name, len(front), searches, count)
			}
			for i, point := range front[1:] {
				tp.Within(t, name+": a spacing over the even one", (point[0]-front[i][0]+(front[i][1]-point[1])/1000)*float64(count-1)/2, 0.96, 1.04)
			}
		}
	}
}

func TestASmallFiniteFrontIsFoundWhole(t *testing.T) {
	want := [][]float64{{0, 10}, {0.1, 9.5}, {0.3, 9.4}, {7, 9}, {9, 8}, {9.5, 1}, {10, 0}}
	front, _ := cover(NewPlan(10, []float64{5, 5}, true), append([][]float64{{0, 11}, {8, 9}, {12, 0}}, want...))
	if !slices.EqualFunc(front, want, slices.Equal) {
		t.Errorf("the front is %v, want %v", front, want)
	}
}

func TestThreeCostsOnALineStillFillTheFront(t *testing.T) {
	var all [][]float64
	for _, point := range curve(func(v float64) float64 { return 1 - v }) {
		all = append(all, append(point, 2*point[0]))
	}
	front, _ := cover(NewPlan(8, []float64{1, 1000, 2}, false), all)
	tp.Within(t, "the count of points", float64(len(front)), 8, 8)
}

func TestTheKneeIsTheBendOrElseTheMiddle(t *testing.T) {
	for want, points := range map[int][][]float64{
		1: {{0, 100}, {1, 45}, {4, 35}, {7, 15}, {10, 0}},
		2: {{0, 100}, {4, 92}, {7, 71}, {9, 44}, {10, 0}},
	} {
		if knee, _ := NewPlan(5, []float64{1, 1}, false).Knee(points); knee != want {
			t.Errorf("the knee of %v is %d, want %d", points, knee, want)
		}
	}
}

func TestVolumeCountsOverlapsOnce(t *testing.T) {
	// Boxes of 1 × 0.5 × 0.5 and 0.5 × 1 × 1 share one of 0.5 × 0.5 × 0.5. The last two points add nothing.
	if got := volume([][]float64{{0.1, 0.6, 0.6}, {0.6, 0.1, 0.1}, {0.7, 0.7, 0.7}, {0, 0, 2}}); math.Abs(got-0.625) > 1e-12 {
		t.Errorf("the volume is %v, want 0.625", got)
	}
}
