package examples

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

const (
	defaultNoise = 0.02
	leastRows    = 5
	mostRows     = 5_000_000
)

// A sampling says which designs are tried, and how well they are measured.
type sampling struct {
	sample string
	rows   int
	// noise is in units of each outcome's spread or, if absolute, its own units.
	noise    float64
	absolute bool
}

func (d design) sampling(s spec) (sampling, error) {
	how := sampling{sample: "uniform", rows: d.rows, noise: defaultNoise}
	allowed := "uniform, clustered or ccd"
	if d.recipe {
		how.sample, allowed = "paper", "paper, "+allowed
	}
	if sample, given := s.params["sample"]; given {
		if sample != how.sample && sample != "uniform" && sample != "clustered" && sample != "ccd" {
			return how, s.refuse("sample", allowed)
		}
		how.sample = sample
	}
	least := leastRows
	switch how.sample {
	case "paper":
		how.rows, how.noise, how.absolute = 100, 1, true
	case "ccd":
		// The customary five or six centre runs make 13, 20 and 30 in all.
		how.rows, least = d.compositeRuns()+min(6, 3+len(d.inputs)), d.compositeRuns()+1
	}
	if d.deviation != 0 {
		how.noise, how.absolute = d.deviation, true
	}
	var err error
	if text, given := s.params["rows"]; given {
		if how.rows, err = strconv.Atoi(text); err != nil || how.rows < least || how.rows > mostRows {
			return how, s.refuse("rows", fmt.Sprintf("a whole number from %d to %d", least, mostRows))
		}
	}
	if text, given := s.params["noise"]; given {
		if d.deviation != 0 {
			return how, fault.Inputf("example %s: its noise always has the deviation %v; drop the parameter noise", s.name, d.deviation)
		}
		how.absolute = false
		if how.noise, err = strconv.ParseFloat(text, 64); err != nil || !(how.noise >= 0 && how.noise <= 10) {
			return how, s.refuse("noise", "a number from 0 to 10, in units of the outcome's spread")
		}
	}
	return how, nil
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
	if d.point != nil {
		point = d.point
	}
	switch how.sample {
	case "clustered":
		point = d.clustered(rng)
	case "ccd":
		point = d.composite()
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

// compositeRuns counts the corners and the axial runs of a central composite design.
func (d design) compositeRuns() int { return 1<<len(d.inputs) + 2*len(d.inputs) }

// composite gives the runs of a central composite design in turn: the corners,
// the axial runs, which reach the ends of the ranges, and then the centre.
func (d design) composite() func(*rand.Rand, []float64) {
	corners, run := 1<<len(d.inputs), 0
	corner := math.Pow(float64(corners), -0.25) // This makes the design rotatable.
	if d.faces {
		corner = 1
	}
	return func(_ *rand.Rand, x []float64) {
		for j, input := range d.inputs {
			coded := 0.0
			if run < corners {
				coded = corner * float64(2*(run>>j&1)-1)
			} else if (run-corners)/2 == j {
				coded = float64(2*(run&1) - 1)
			}
			x[j] = input.low + (coded+1)/2*(input.high-input.low)
		}
		run++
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
