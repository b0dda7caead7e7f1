package examples

import (
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/robust"
	"github.com/dcl-project/dcl/sdk"
)

const (
	defaultNoise = 0.02
	leastRows    = 10
	mostRows     = 5_000_000
)

// A design says where a generated problem is sampled. Its ranges are those an
// engineer might try: they surround the optimum, but are not centred on it.
type design struct {
	inputs   []span
	outcomes []string
	rows     int
	// recipe reports that the problem has the sample "paper", and defaults to it.
	recipe bool
}

type span struct {
	name      string
	low, high float64
}

func designs() map[string]design {
	plane := func(low1, high1, low2, high2 float64, outcomes ...string) design {
		return design{inputs: []span{{"x1", low1, high1}, {"x2", low2, high2}}, outcomes: outcomes, rows: 500}
	}
	return map[string]design{
		"ellipse":  plane(0, 4, 0, 4, "g"),
		"lobes":    plane(0, 3, 0, 4, "g1", "g2"),
		"ripple":   plane(0, 1, 0, 1, "g"),
		"beale":    plane(0, 4.5, -1, 1.2, "f"),
		"peaks":    plane(-3, 3, -3, 3, "f"),
		"griewank": plane(-6, 12, -13, 7, "f"),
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
			outcomes: []string{"shear", "bending", "deflection", "buckling"}, rows: 1000,
		},
		"pressure-vessel": {
			inputs:   []span{{"shell", 0.6, 1.4}, {"head", 0.3, 0.7}, {"radius", 36, 56}, {"length", 120, 240}},
			outcomes: []string{"shell_stress", "head_stress"}, rows: 1000,
		},
		"tension-spring": {
			inputs:   []span{{"wire", 0.045, 0.07}, {"coil", 0.25, 0.6}, {"turns", 6, 15}},
			outcomes: []string{"deflection", "shear", "surge"}, rows: 1000,
		},
	}
}

// A sampling holds the parameters of a generated table.
type sampling struct {
	sample string
	rows   int
	// noise is in units of each outcome's spread or, if absolute, its own units.
	noise    float64
	absolute bool
}

func (d design) sampling(s spec) (sampling, error) {
	if err := s.only("sample", "noise", "rows"); err != nil {
		return sampling{}, err
	}
	how := sampling{sample: "uniform", rows: d.rows, noise: defaultNoise}
	allowed := "uniform or clustered"
	if d.recipe {
		how.sample, allowed = "paper", "paper, "+allowed
	}
	if sample, given := s.params["sample"]; given {
		if sample != how.sample && sample != "uniform" && sample != "clustered" {
			return how, s.refuse("sample", allowed)
		}
		how.sample = sample
	}
	if how.sample == "paper" {
		how.rows, how.noise, how.absolute = 100, 1, true
	}
	var err error
	if text, given := s.params["rows"]; given {
		if how.rows, err = strconv.Atoi(text); err != nil || how.rows < leastRows || how.rows > mostRows {
			return how, s.refuse("rows", fmt.Sprintf("a whole number from %d to %d", leastRows, mostRows))
		}
	}
	if text, given := s.params["noise"]; given {
		how.absolute = false
		if how.noise, err = strconv.ParseFloat(text, 64); err != nil || !(how.noise >= 0 && how.noise <= 10) {
			return how, s.refuse("noise", "a number from 0 to 10, in units of the outcome's spread")
		}
	}
	return how, nil
}

// table draws the rows and labels them by the truth in the problem's text. It
// leaves the table to opts if that names one.
func (d design) table(s spec, text []byte, seed uint64, opts problem.Options) (*problem.Table, error) {
	if opts.Data != "" || opts.Table != nil {
		if len(s.params) > 0 {
			return nil, fault.Inputf("example %s: parameters shape its generated table, but another table is given; drop one or the other", s.name)
		}
		return opts.Table, nil
	}
	how, err := d.sampling(s)
	if err != nil {
		return nil, err
	}
	// A problem is parsed against a table, so a few rows stand in to get the truth.
	draft := d.draw(sampling{sample: "uniform", rows: leastRows}, rand.New(rand.NewPCG(0, 0)))
	_, truth, err := problem.Parse(s.name+".yaml", text, problem.Options{Table: draft})
	if err != nil {
		return nil, err
	}
	// Each problem has a stream of its own, so that results on two are independent.
	table := d.draw(how, rand.New(rand.NewPCG(seed, uint64(crc32.ChecksumIEEE([]byte(s.name))))))
	values := make([]float64, how.rows)
	for k, outcome := range truth.Outcomes {
		for i := range values {
			values[i] = outcome.Eval(table.Values.Row(i))
		}
		deviation := how.noise
		if !how.absolute {
			deviation *= robust.Spread(values)
		}
		for i, v := range values {
			cell := &table.Values.Row(i)[len(d.inputs)+k]
			*cell = v + deviation**cell
		}
	}
	return table, nil
}

// draw returns a table of sampled inputs, with standard normal noise in place
// of the outcomes. The inputs therefore do not depend on the level of noise.
func (d design) draw(how sampling, rng *rand.Rand) *problem.Table {
	table := &problem.Table{Values: sdk.NewMatrix(how.rows, len(d.inputs)+len(d.outcomes))}
	for _, input := range d.inputs {
		table.Columns = append(table.Columns, input.name)
	}
	table.Columns = append(table.Columns, d.outcomes...)

	point := d.uniform
	switch how.sample {
	case "clustered":
		point = d.clustered(rng)
	case "paper":
		point = rosenbrockRecipe
	}
	for i := range how.rows {
		row := table.Values.Row(i)
		point(rng, row[:len(d.inputs)])
		for j := len(d.inputs); j < len(row); j++ {
			row[j] = rng.NormFloat64()
		}
	}
	return table
}

func (d design) uniform(rng *rand.Rand, x []float64) {
	for j, input := range d.inputs {
		x[j] = input.low + rng.Float64()*(input.high-input.low)
	}
}

// clustered imitates records that gather round a few habitual designs, placed
// with no regard to the optimum, with a scattering of trials elsewhere.
func (d design) clustered(rng *rand.Rand) func(*rand.Rand, []float64) {
	const (
		clusters  = 8
		width     = 0.1 // A cluster's standard deviation, as a share of the range.
		scattered = 0.1
	)
	centres := sdk.NewMatrix(clusters, len(d.inputs))
	for c := range clusters {
		d.uniform(rng, centres.Row(c))
	}
	return func(rng *rand.Rand, x []float64) {
		if rng.Float64() < scattered {
			d.uniform(rng, x)
			return
		}
		centre := centres.Row(rng.IntN(clusters))
		for j, input := range d.inputs {
			for x[j] = math.Inf(1); x[j] < input.low || x[j] > input.high; {
				x[j] = centre[j] + rng.NormFloat64()*width*(input.high-input.low)
			}
		}
	}
}

// rosenbrockRecipe draws a point as the method's authors did: x0 is spread in
// proportion to the height of the valley's wall.
func rosenbrockRecipe(rng *rand.Rand, x []float64) {
	x[1], x[2] = 2*rng.NormFloat64(), 2*rng.NormFloat64()
	across, along := x[2]-x[1]*x[1], 1-x[1]
	height := 100*across*across + along*along
	x[0] = rng.NormFloat64()*height + rng.NormFloat64()
}
