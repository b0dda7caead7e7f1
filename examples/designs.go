package examples

import "math/rand/v2"

// A design says where a generated problem is sampled. Its ranges are those an
// engineer might try: they surround the optimum, but are not centred on it.
type design struct {
	inputs   []span
	outcomes []string
	rows     int
	// recipe reports that the problem has the sample "paper", and defaults to it.
	recipe bool
	// faces reports that the optimum is too near a corner for a rotatable
	// composite design to surround it.
	faces bool
	// deviation, if not zero, is that of the noise on a truth that has no spread.
	deviation float64
	// point, if not nil, draws the inputs in place of a uniform sample.
	point func(*rand.Rand, []float64)
	// parameters names those that a [shape] has read.
	parameters []string
}

type span struct {
	name      string
	low, high float64
}

// share is 0 at the low end of the span and 1 at the high end.
func (s span) share(v float64) float64 { return (v - s.low) / (s.high - s.low) }

func designs() map[string]design {
	plane := func(low1, high1, low2, high2 float64, outcomes ...string) design {
		return design{inputs: []span{{"x1", low1, high1}, {"x2", low2, high2}}, outcomes: outcomes, rows: 500}
	}
	cube := func(low, high float64, outcomes ...string) design {
		return design{inputs: []span{{"x1", low, high}, {"x2", low, high}, {"x3", low, high}}, outcomes: outcomes, rows: 500}
	}
	return map[string]design{
		"bowls":       cube(0, 1, "wear", "heat", "g"),
		"three-bowls": cube(0, 1, "wear", "heat", "drag", "g"),
		"dome":        cube(-0.3, 1.4, "reach"),
		"hollow":      plane(-0.2, 1.4, -0.2, 1.4, "reach"),
		"terraces":    plane(-0.1, 1.1, 0, 1, "yield", "g"),
		"ellipse":     plane(0, 4, 0, 4, "g"),
		"lobes":       plane(0, 3, 0, 4, "g1", "g2"),
		"ripple":      plane(0, 1, 0, 1, "g"),
		"beale":       plane(0, 4.5, -1, 1.2, "f"),
		"peaks":       plane(-3, 3, -3, 3, "f"),
		"griewank":    plane(-6, 12, -13, 7, "f"),
		"noise": {
			inputs:   []span{{"x1", 0, 10}, {"x2", 0, 10}},
			outcomes: []string{"y"}, rows: 50, deviation: 5,
		},
		"coating": {
			inputs:   []span{{"resin", 30, 60}, {"hardener", 4, 12}, {"thinner", 5, 25}},
			outcomes: []string{"adhesion", "viscosity"}, rows: 100,
		},
		"fermentation": {
			inputs:   []span{{"feed", 2, 20}, {"temperature", 24, 40}},
			outcomes: []string{"titre"}, rows: 100,
		},
		"extraction": {
			inputs:   []span{{"time", 10, 90}, {"temperature", 30, 80}, {"solvent", 4, 20}, {"stirring", 100, 700}},
			outcomes: []string{"recovery"}, rows: 100,
		},
		"powell": {
			inputs:   []span{{"x1", -1, 2}, {"x2", -2, 1}, {"x3", -1, 2}, {"x4", -2, 1}},
			outcomes: []string{"f"}, rows: 1000,
		},
		"rosenbrock": {
			inputs:   []span{{"x0", -10, 40}, {"x1", 0, 1.5}, {"x2", 0, 2.5}},
			outcomes: []string{"g"}, rows: 1000, recipe: true,
		},
		"welded-beam": {
			inputs:   []span{{"weld", 0.125, 0.5}, {"length", 2, 7}, {"height", 6, 10}, {"width", 0.15, 0.5}},
			outcomes: []string{"shear", "bending", "deflection", "buckling"}, rows: 1000, faces: true,
		},
		"pressure-vessel": {
			inputs:   []span{{"shell", 0.6, 1.4}, {"head", 0.3, 0.7}, {"radius", 36, 56}, {"length", 120, 240}},
			outcomes: []string{"shell_stress", "head_stress"}, rows: 1000, faces: true,
		},
		"tension-spring": {
			inputs:   []span{{"wire", 0.045, 0.07}, {"coil", 0.25, 0.6}, {"turns", 6, 15}},
			outcomes: []string{"deflection", "shear", "surge"}, rows: 1000,
		},
	}
}
