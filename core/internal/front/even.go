package front

import (
	"math"
	"slices"
)

// evenly plans count more points on a front of two costs, and aims at about half of them,
// so that the rest can allow for what those find. A point's place is its first cost less
// its second, in ranges of the front. Even places make |Δ first| + |Δ second| even.
func (p *Plan) evenly(f frame, found [][]float64, count int) (wave []Aim) {
	var taken []float64
	for _, aim := range p.aims[len(p.spread):] {
		found = append(slices.Clip(found), aim.reference)
	}
	for _, costs := range found {
		u := f.to(costs)
		taken = append(taken, min(max(u[0]-u[1], -1), 1))
	}
	slices.Sort(taken)
	planned := pack(taken, count)
	for i, place := range planned {
		if len(planned) <= leastWave || i%2 == 1 {
			wave = append(wave, towards(f.from([]float64{place, 0}), f.scale))
		}
	}
	return wave
}

// pack shares count places among the intervals between those taken, each to the
// interval in which it leaves the widest spacing.
func pack(taken []float64, count int) (places []float64) {
	shares := make([]float64, len(taken)-1)
	for n := 0; n < count && len(shares) > 0; n++ {
		widest, spacing := 0, math.Inf(-1)
		for i, share := range shares {
			if next := (taken[i+1] - taken[i]) / (share + 2); next > spacing {
				widest, spacing = i, next
			}
		}
		shares[widest]++
	}
	for i, share := range shares {
		for k := 1.0; k <= share; k++ {
			places = append(places, taken[i]+k*(taken[i+1]-taken[i])/(share+1))
		}
	}
	return places
}
