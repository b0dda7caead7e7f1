package front

import (
	"cmp"
	"math"
	"slices"
)

const (
	// A sketch follows lines from the ideal point. Their directions are a grid
	// with sketchSteps steps, times the root of the front's points: 91 lines for ten.
	sketchSteps = 3.7
	// volumeCorner bounds the volume that points dominate: a little beyond the worst of each cost.
	volumeCorner = 1.1
	// sweeps is how often each chosen point may be exchanged for a better one.
	sweeps = 4
)

// A Sketch returns the costs that models at hand promise for some aims, with no fit and no audit.
type Sketch func([]Aim) ([][]float64, error)

// pairs returns an aim for each two of three costs. The worst of one cost is often where the other two are best.
func (p *Plan) pairs() (aims []Aim) {
	for k, end := range p.Ends() {
		end.weights = []float64{1, 1, 1}
		end.weights[k] = tieBreak
		aims = append(aims, end)
	}
	return aims
}

// surface aims at the points of a front of three costs. Such a front may reach far beyond
// the triangle of its ends, and an even grid of ten points has nine on its rim. So it
// sketches the front, and takes the points that together dominate the most volume.
func (p *Plan) surface(found [][]float64, sketch Sketch) (wave []Aim, err error) {
	all := undominated(found)
	f, steps := p.frameOf(all), math.Ceil(sketchSteps*math.Sqrt(float64(p.points)))
	var lines []Aim
	for a := 0.0; a <= steps; a++ {
		for b := 0.0; a+b <= steps; b++ {
			direction := []float64{a, b, steps - a - b}
			for k := range direction {
				direction[k] = max(direction[k]/steps, negligible) * f.scale[k]
			}
			lines = append(lines, towards(f.reference, direction))
		}
	}
	sketched, err := sketch(lines)
	if err != nil {
		return nil, err
	}
	all = undominated(append(all, sketched...))
	f = p.frameOf(all)
	for _, i := range f.largest(all, p.points) {
		if !slices.ContainsFunc(found, func(costs []float64) bool { return f.distance(costs, all[i]) <= p.same() }) {
			wave = append(wave, towards(all[i], f.scale))
		}
	}
	return wave, nil
}

func undominated(points [][]float64) (kept [][]float64) {
	for _, point := range slices.SortedFunc(slices.Values(points), slices.Compare) {
		if !slices.ContainsFunc(kept, func(other []float64) bool { return covers(other, point) }) {
			kept = append(kept, point)
		}
	}
	return kept
}

// largest returns the positions of up to count points that dominate a large volume. It adds
// the best one by one, and then exchanges them in turn. The most balanced point always
// stays, since on a hollow front the largest volume has every point on the rim.
func (f frame) largest(points [][]float64, count int) (chosen []int) {
	var scaled, taken [][]float64
	for _, point := range points {
		scaled = append(scaled, f.to(point))
	}
	balanced, free := least(scaled, slices.Max), min(count, len(points))-1
	chosen, taken = []int{balanced}, [][]float64{scaled[balanced]}
	for turn := range (1 + sweeps) * free {
		if turn >= free {
			chosen, taken = slices.Delete(chosen, 1, 2), slices.Delete(taken, 1, 2)
		}
		best, most := -1, math.Inf(-1)
		for i, u := range scaled {
			if v := volume(append(taken, u)); v > most && !slices.Contains(chosen, i) {
				best, most = i, v
			}
		}
		chosen, taken = append(chosen, best), append(taken, scaled[best])
	}
	return chosen
}

// volume returns the hypervolume of points with three costs, slice by slice.
func volume(points [][]float64) (total float64) {
	sorted := func(k int) [][]float64 {
		return slices.SortedFunc(slices.Values(points), func(a, b []float64) int { return cmp.Compare(a[k], b[k]) })
	}
	across, top := sorted(0), volumeCorner
	for _, floor := range slices.Backward(sorted(2)) {
		area, edge := 0.0, volumeCorner
		for _, u := range across {
			if u[2] <= floor[2] && u[1] < edge {
				area, edge = area+max(volumeCorner-u[0], 0)*(edge-u[1]), u[1]
			}
		}
		total, top = total+area*max(top-floor[2], 0), min(top, floor[2])
	}
	return total
}
