package examples

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/problem"
)

const (
	mostInputs = 30
	// cliff is how fast an outcome on a scale of 100 falls, for each unit of distance,
	// where it goes bad. A step of 0.05 then costs more than any margin allows for.
	cliff = 400.0
)

// A shape is a problem whose rows have a geometry, and which is written for any
// number of inputs. Each minimises a linear cost, with a least value of y.
type shape struct {
	inputs, leastInputs, rows int
	write                     func(inputs int) layout
}

// A layout is a shape for one number of inputs, each from 0 to 1.
type layout struct {
	prices             []float64
	truth              string
	threshold, optimum float64
	// sum is the constraint of a mixture, or empty.
	sum string
	// point draws a row's inputs; nil means uniformly.
	point func(*rand.Rand, []float64)
}

func shapes() map[string]shape {
	return map[string]shape{
		"additives": {inputs: 10, leastInputs: 2, rows: 300, write: additives},
		"ridge":     {inputs: 6, leastInputs: 3, rows: 300, write: ridge},
		"islands":   {inputs: 4, leastInputs: 2, rows: 240, write: islands},
		"mixture":   {inputs: 8, leastInputs: 5, rows: 200, write: mixture},
	}
}

// generate returns the problem's text and its table, as [design.generate] does.
func (sh shape) generate(s spec, seed uint64, opts problem.Options) ([]byte, *problem.Table, error) {
	if given, ok := s.params["inputs"]; ok {
		var err error
		if sh.inputs, err = strconv.Atoi(given); err != nil || sh.inputs < sh.leastInputs || sh.inputs > mostInputs {
			return nil, nil, s.refuse("inputs", fmt.Sprintf("a whole number from %d to %d", sh.leastInputs, mostInputs))
		}
	}
	if _, given := s.params["sample"]; given {
		return nil, nil, s.refuse("sample", "no sample, since where the rows lie is a part of this problem")
	}
	l := sh.write(sh.inputs)
	d := design{outcomes: []string{"y"}, rows: sh.rows, point: l.point, parameters: []string{"inputs"}}
	file := statement{
		Name: s.name, Learned: []any{"y"}, Constraints: []string{fmt.Sprint("y >= ", l.threshold)}, Truth: map[string]string{"y": l.truth}, Optimum: &l.optimum,
		Minimize: total(sh.inputs, func(j int) string { return fmt.Sprintf("%v*%s", l.prices[j], input(j)) }),
	}
	for j := range sh.inputs {
		d.inputs, file.Variables = append(d.inputs, span{input(j), 0, 1}), append(file.Variables, input(j))
	}
	if l.sum != "" {
		d.parameters = append(d.parameters, "sum")
		switch given, ok := s.params["sum"]; {
		case !ok || given == "stated":
			file.Constraints = append(file.Constraints, l.sum)
		case given != "unstated":
			return nil, nil, s.refuse("sum", "stated or unstated")
		}
	}
	text, err := file.text()
	if err != nil {
		return nil, nil, err
	}
	if opts.Data != "" || opts.Table != nil { // The shape's own parameters also fit another table.
		s.params = maps.Clone(s.params)
		for _, key := range d.parameters {
			delete(s.params, key)
		}
	}
	return d.generate(s, text, seed, opts)
}

func input(j int) string { return fmt.Sprint("x", j+1) }

// total writes the sum of n terms.
func total(n int, term func(j int) string) string {
	terms := make([]string, n)
	for j := range terms {
		terms[j] = term(j)
	}
	return strings.Join(terms, " + ")
}

// scatter gives the terms of a sequence that fills 0 to 1 evenly, in no order.
func scatter(j int) float64 { return math.Mod(float64(j+1)*math.Phi, 1) }

// additives has many inputs with diminishing returns, a few of which matter most.
// Uniform rows then lie far apart, and the optimum is often outside their hull.
// The outcome is concave, and the prices are its slopes at one point, which by
// the Karush-Kuhn-Tucker conditions is the optimum.
func additives(n int) (l layout) {
	weights := make([]float64, n)
	for j := range weights {
		weights[j] = 1 / math.Sqrt(float64(j+1))
	}
	floats.Scale(100/math.Log(5)/floats.Sum(weights), weights) // y is 100 with all inputs at 1.
	for j, w := range weights {
		best := 0.15 + 0.6*scatter(j)
		l.prices = append(l.prices, 4*w/(1+4*best))
		l.threshold, l.optimum = l.threshold+w*math.Log(1+4*best), l.optimum+l.prices[j]*best
	}
	l.truth = total(n, func(j int) string { return fmt.Sprintf("%v*log(1 + 4*%s)", weights[j], input(j)) })
	return l
}

// ridge imitates a plant whose other settings have always followed the first two.
// The rows lie within 0.03 of a curved surface, on which y is a dome. It goes bad
// beyond twice that, so a region gains by reaching a little, and loses by reaching far.
func ridge(n int) (l layout) {
	const jitter, safe, height, steepness = 0.03, 0.06, 0.3, 150.0
	top := [2]float64{0.6, 0.55}
	// Along the surface the cost always rises with x1 + x2, as these slopes are small.
	wave := func(j int) (a, b, phase float64) {
		return 2 + 4*scatter(j), 1.5 - 4*scatter(j), 2 * math.Pi * scatter(3*j)
	}
	surface := func(j int, u, v float64) float64 {
		a, b, phase := wave(j)
		return 0.5 + height*math.Sin(a*u+b*v+phase)
	}
	l.prices, l.threshold = []float64{2, 2}, 80
	for range n - 2 {
		l.prices = append(l.prices, 2/float64(n-2))
	}
	l.truth = fmt.Sprintf("100 - %v*((x1 - %v)^2 + (x2 - %v)^2) - %v*(%s)", steepness, top[0], top[1], cliff, total(n-2, func(k int) string {
		a, b, phase := wave(k + 2)
		return fmt.Sprintf("max(0, abs(%s - 0.5 - %v*sin(%v*x1 + (%v)*x2 + %v)) - %v)", input(k+2), height, a, b, phase, safe)
	}))
	// The optimum is on the rim of the dome's feasible disc, as far below the surface as is safe.
	radius := math.Sqrt((100 - l.threshold) / steepness)
	l.optimum = leastOnCircle(func(cos, sin float64) float64 {
		u, v := top[0]+radius*cos, top[1]+radius*sin
		cost := l.prices[0]*u + l.prices[1]*v
		for j := 2; j < n; j++ {
			cost += l.prices[j] * (surface(j, u, v) - safe)
		}
		return cost
	})
	l.point = func(rng *rand.Rand, x []float64) {
		x[0], x[1] = rng.Float64(), rng.Float64()
		for j := 2; j < n; j++ {
			x[j] = surface(j, x[0], x[1]) + jitter*(2*rng.Float64()-1)
		}
	}
	return l
}

// islands has three balls of rows: a cheap one that fails, and two dearer ones that
// pass. On all three y follows one plane, which reaches the threshold between the first
// two. But y goes bad a little beyond each ball, so the optimum is at the edge of the second.
func islands(n int) (l layout) {
	// Radii are root mean squares over the inputs, so that they mean the same for any n.
	const filled, safe, slope = 0.1, 0.12, 100.0
	centres, unit := make([][]float64, 3), math.Sqrt(float64(n))
	for j := range n {
		side := float64(1 - 2*(j%2))
		for k, v := range []float64{0.2, 0.6 + 0.1*side, 0.8 - 0.08*side} {
			centres[k] = append(centres[k], v)
		}
		l.prices = append(l.prices, 0.5+scatter(j))
	}
	var distances []string
	for _, centre := range centres {
		distances = append(distances, "sqrt("+total(n, func(j int) string { return fmt.Sprintf("(%s - %v)^2", input(j), centre[j]) })+")")
	}
	l.threshold = 40
	l.truth = fmt.Sprintf("%v*(%s) - %v*max(0, min(%s)/%v - %v)", slope/float64(n), total(n, input), cliff, strings.Join(distances, ", "), unit, safe)
	// The best direction from the second centre lies in the plane of the diagonal and the prices.
	along := floats.Sum(l.prices) / unit
	across := math.Sqrt(floats.Dot(l.prices, l.prices) - along*along)
	spare := slope*floats.Sum(centres[1])/float64(n) - l.threshold
	l.optimum = floats.Dot(l.prices, centres[1]) + leastOnCircle(func(cos, sin float64) float64 {
		return unit * (spare + cliff*safe) / (cliff - slope*cos) * (along*cos + across*sin)
	})
	l.point = func(rng *rand.Rand, x []float64) {
		for j := range x {
			x[j] = rng.NormFloat64()
		}
		floats.Scale(unit*filled*math.Pow(rng.Float64(), 1/float64(n))/floats.Norm(x, 2), x)
		floats.Add(x, centres[rng.IntN(len(centres))])
	}
	return l
}

// mixture has recipes of two to four parts that sum to 1, each with diminishing
// returns. Amounts with another sum are no recipe, and y goes bad there. As in
// additives, the prices make a chosen recipe the optimum: a filler and two active parts.
func mixture(n int) (l layout) {
	const base, rate = 1.0, 0.02 // The multipliers of the sum and of the threshold.
	best, strengths := make([]float64, n), []float64{8, 60, 45}
	copy(best, []float64{0.5, 0.3, 0.2})
	for j := range n {
		premium := 1.0
		if j >= len(strengths) { // The other parts cost more than they are worth.
			strengths, premium = append(strengths, 10+50*scatter(j)), 1.1+0.3*scatter(2*j)
		}
		unused := math.Exp(-3 * best[j])
		l.prices = append(l.prices, premium*(base+rate*3*strengths[j]*unused))
		l.threshold, l.optimum = l.threshold+strengths[j]*(1-unused), l.optimum+l.prices[j]*best[j]
	}
	l.sum = total(n, input) + " == 1"
	l.truth = total(n, func(j int) string { return fmt.Sprintf("%v*(1 - exp(-3*%s))", strengths[j], input(j)) }) +
		fmt.Sprintf(" - %v*abs(%s - 1)", cliff, total(n, input))
	l.point = func(rng *rand.Rand, x []float64) {
		clear(x)
		for _, j := range rng.Perm(n)[:2+rng.IntN(3)] {
			x[j] = rng.ExpFloat64()
		}
		floats.Scale(1/floats.Sum(x), x)
	}
	return l
}

// leastOnCircle returns the least value of a smooth function of an angle, by ever finer grids.
func leastOnCircle(f func(cos, sin float64) float64) float64 {
	const steps, rounds = 100, 4
	best, least, reach := 0.0, math.Inf(1), math.Pi
	for range rounds {
		centre := best
		for k := -steps; k <= steps; k++ {
			angle := centre + reach*float64(k)/steps
			if v := f(math.Cos(angle), math.Sin(angle)); v < least {
				best, least = angle, v
			}
		}
		reach /= steps
	}
	return least
}
