package front

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sameCorner is how far a corner may move, in ranges of the front, and still count as tried.
const sameCorner = 0.01

// A hole is a box of costs in which no point found is as good. Any further point lies below the upper corner of one.
type hole struct{ upper, size []float64 }

// holes aims along the diagonals of the largest holes. Such a search finds a point
// if the hole has one, so a gap in the front, or the end of a finite one, costs one search.
func (p *Plan) holes(f frame, found [][]float64, count int) (wave []Aim) {
	points := make([][]float64, len(found))
	for i := range found {
		points[i] = f.to(found[i])
	}
	var open []hole
	for _, upper := range corners(points) {
		lower := slices.Clone(upper)
		for _, point := range points {
			for k := 0; k < len(point) && covers(point, upper); k++ {
				lower[k] = min(lower[k], point[k])
			}
		}
		size := floats.SubTo(make([]float64, len(upper)), upper, lower)
		tried := func(corner []float64) bool {
			reach := f.to(corner)
			floats.AddConst(min(sameCorner, p.same())+1e-9, reach)
			return covers(upper, reach) && floats.Distance(upper, reach, 1) < float64(2*len(upper))*sameCorner
		}
		if slices.Min(size) > 0 && slices.Max(size) > 2*p.same() && !slices.ContainsFunc(p.corners, tried) {
			open = append(open, hole{upper, size})
		}
	}
	slices.SortStableFunc(open, func(a, b hole) int { return cmp.Compare(floats.Prod(b.size), floats.Prod(a.size)) })
	for _, h := range open[:min(len(open), count)] {
		floats.Mul(h.size, f.scale)
		p.corners, wave = append(p.corners, f.from(h.upper)), append(wave, towards(f.from(h.upper), h.size))
	}
	return wave
}

// corners returns the local upper bounds of some points in the unit cube: the
// greatest costs that no point beats in all. Each point splits those above it.
func corners(points [][]float64) [][]float64 {
	all := [][]float64{slices.Repeat([]float64{1}, len(points[0]))}
	for _, point := range points {
		var split [][]float64
		for _, upper := range all {
			if slices.Min(floats.SubTo(make([]float64, len(point)), upper, point)) <= 0 {
				split = append(split, upper)
				continue
			}
			for k := range point {
				split = append(split, slices.Clone(upper))
				split[len(split)-1][k] = point[k]
			}
		}
		all = nil
		for _, upper := range split {
			above := func(other []float64) bool { return covers(upper, other) }
			if !slices.ContainsFunc(all, above) {
				all = append(slices.DeleteFunc(all, func(other []float64) bool { return covers(other, upper) }), upper)
			}
		}
	}
	return all
}
