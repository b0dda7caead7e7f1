package front

import (
	"cmp"
	"math"
	"slices"
)

const (
	// usualPoints is how many points a front has, unless the user says.
	usualPoints = 10
	// searchesPerPoint limits the searches, since those that aim at a gap find nothing new.
	searchesPerPoint = 3
	// leastWave is how many searches are worth running side by side.
	leastWave = 4
	// Two points are one if they differ by less than sameShare of an even spacing.
	sameShare = 0.25
	// negligible is the share of a cost's spread over the table that is no difference.
	negligible = 0.002
)

// A Design is a point that may go on the front.
type Design struct {
	// Costs take learned outcomes cautiously, as searches do. Predicted are those that the user sees.
	Costs, Predicted []float64
}

// A Plan hands out aims in waves: the ends of the front, then evenly spaced
// points, and then the largest holes that are left.
type Plan struct {
	points int
	exact  bool
	spread []float64
	aims   []Aim
	// waves counts those after the ends.
	waves int
	// corners lists those that were aimed at.
	corners [][]float64
}

// NewPlan plans a front of so many points; zero stands for ten. Spread holds each
// cost's over the table. Exact keeps points apart however near they are, as suits a finite problem.
func NewPlan(points int, spread []float64, exact bool) *Plan {
	p := &Plan{points: cmp.Or(points, usualPoints), exact: exact, spread: spread}
	for k := range spread {
		end := Aim{frame: frame{make([]float64, len(spread)), spread}, weights: slices.Repeat([]float64{tieBreak}, len(spread))}
		end.weights[k] = 1
		p.aims = append(p.aims, end)
	}
	return p
}

// Points is how many points the plan seeks.
func (p *Plan) Points() int { return p.points }

// Ends returns the aims of the first wave, one for each cost.
func (p *Plan) Ends() []Aim { return p.aims[:len(p.spread)] }

// Next returns the aims of the next wave, given all designs so far, or none if the front is done.
func (p *Plan) Next(designs []Design, sketch Sketch) (wave []Aim, err error) {
	var found [][]float64
	for _, i := range p.Choose(designs) {
		found = append(found, designs[i].Costs)
	}
	if p.waves++; len(found) == 0 || p.ideal(designs, p.winners(designs)) >= 0 {
		return nil, nil
	}
	f, missing := p.frameOf(found), p.points-len(found)
	switch {
	case len(p.spread) == 2:
		wave = p.evenly(f, found, min(missing, p.points-len(p.aims)))
	case p.waves == 1: // A sketch needs models of the middle and the corners too.
		wave = append(p.pairs(), towards(f.reference, p.spread))
	case p.waves == 2 && !p.exact:
		if wave, err = p.surface(found, sketch); err != nil {
			return nil, err
		}
	}
	if wave == nil {
		wave = p.holes(f, found, max(min(missing, searchesPerPoint*p.points-len(p.aims)), 0))
	}
	p.aims = append(p.aims, wave...)
	return wave, nil
}

// frameOf puts the best of each cost at 0, and the worst at 1.
func (p *Plan) frameOf(points [][]float64) frame {
	f := frame{slices.Clone(points[0]), make([]float64, len(p.spread))}
	for k := range f.scale {
		most := points[0][k]
		for _, point := range points {
			f.reference[k], most = min(f.reference[k], point[k]), max(most, point[k])
		}
		f.scale[k] = max(most-f.reference[k], negligible*p.spread[k])
	}
	return f
}

// ideal returns the one among some designs that is the best in every cost, as far as the data can tell, or −1.
func (p *Plan) ideal(designs []Design, some []int) int {
	for _, i := range some {
		reach := slices.Clone(designs[i].Costs)
		for k, cost := range reach {
			if reach[k] -= negligible * p.spread[k]; !p.exact {
				reach[k] = min(reach[k], cost-math.Abs(cost-designs[i].Predicted[k]))
			}
		}
		if !slices.ContainsFunc(some, func(j int) bool { return !covers(reach, designs[j].Costs) }) {
			return i
		}
	}
	return -1
}

// winners returns the position of the best design for each aim, without repeats.
func (p *Plan) winners(designs []Design) (winners []int) {
	for _, aim := range p.aims {
		if i := least(designs, func(d Design) float64 { return aim.Score(d.Costs) }); i >= 0 && !slices.Contains(winners, i) {
			winners = append(winners, i)
		}
	}
	return winners
}

// Choose returns the positions of the designs that make the front, the best in the first cost first.
func (p *Plan) Choose(designs []Design) (chosen []int) {
	winners := p.winners(designs)
	if len(winners) == 0 {
		return nil
	} else if i := p.ideal(designs, winners); i >= 0 {
		return []int{i}
	}
	var points [][]float64
	for _, i := range winners {
		points = append(points, designs[i].Predicted)
	}
	f := p.frameOf(points)
	distance := func(i, j int) float64 { return f.distance(designs[i].Predicted, designs[j].Predicted) }
	for _, i := range winners {
		beats := func(j int) bool { return distance(i, j) > 0 && covers(designs[j].Predicted, designs[i].Predicted) }
		if !slices.ContainsFunc(winners, beats) && !slices.ContainsFunc(chosen, func(j int) bool { return distance(i, j) <= p.same() }) {
			chosen = append(chosen, i)
		}
	}
	if len(p.spread) > 2 && len(chosen) > p.points {
		all := chosen
		points, chosen = nil, nil
		for _, i := range all {
			points = append(points, designs[i].Predicted)
		}
		for _, k := range p.frameOf(points).largest(points, p.points) {
			chosen = append(chosen, all[k])
		}
	}
	for len(chosen) > p.points { // The later of the nearest pair goes, so the ends stay.
		k := 1 + least(chosen[1:], func(i int) float64 {
			earlier := chosen[:slices.Index(chosen, i)]
			return distance(i, earlier[least(earlier, func(j int) float64 { return distance(i, j) })])
		})
		chosen = slices.Delete(chosen, k, k+1)
	}
	slices.SortFunc(chosen, func(i, j int) int { return slices.Compare(designs[i].Predicted, designs[j].Predicted) })
	return chosen
}

// same is the distance, in ranges of the front, within which two points are one.
func (p *Plan) same() float64 {
	if p.exact {
		return 0
	}
	return sameShare / float64(p.points)
}

// covers reports whether a is at least as good as b in every cost.
func covers(a, b []float64) bool {
	for k := range a {
		if a[k] > b[k] {
			return false
		}
	}
	return true
}
