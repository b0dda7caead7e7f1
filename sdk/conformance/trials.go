package conformance

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/internal/around"
)

// A trial is a table to fit, with fresh points to judge the models on.
type trial struct {
	name string
	rows sdk.FitRequest
	// fresh has the points, and their outcomes. These are free of noise unless measured is set.
	fresh    sdk.FitRequest
	measured bool
	// deviation is that of the outcome over the whole table.
	deviation float64
	// models is the learner's reply, once a check has asked for it.
	models []sdk.Model
}

// reactor describes a made-up process in real units. The last columns are those of [mixed].
var reactor = slices.Concat([]sdk.Column{
	{Name: "temperature", Header: "Temperature (K)", Type: sdk.ColumnContinuous},
	{Name: "pressure", Header: "Pressure (Pa)", Type: sdk.ColumnContinuous},
	{Name: "catalyst", Header: "Catalyst (mol/l)", Type: sdk.ColumnContinuous},
}, mixed)

// reactorNumbers is how many of the first columns of reactor are continuous.
const reactorNumbers = 4

// reactorYield is the noise-free outcome, in percent. It has a deviation of about 14.
func reactorYield(x []float64) float64 {
	rate := math.Exp((x[0]-370)/60) * math.Sqrt(x[2]/0.01)
	yield := 10 + 60*(1-math.Exp(-rate*x[3]/5)) + 8*x[1]/(x[1]+3e5) - (x[0]-380)*(x[0]-380)/625
	if len(x) > reactorNumbers {
		yield += 1.5*x[4] + 8*x[6] - 5*x[7]
	}
	return yield
}

// reactorRows returns measurements whose noise is 2 in the middle, and grows sixfold
// with the temperature. Fitted quantiles tend to cross where it is least.
func reactorRows(designs, replicates, cols int, random *rand.Rand) sdk.FitRequest {
	var rows [][]float64
	req := sdk.FitRequest{Inputs: reactor[:cols], Outcome: sdk.Column{Name: "yield", Header: "Yield (%)", Type: sdk.ColumnContinuous}}
	for design := range designs {
		heat := random.Float64()
		x := []float64{320 + 100*heat, 1e5 + 8e5*random.Float64(), 0.002 + 0.018*random.Float64(), 1 + 7*random.Float64(), float64(1 + random.IntN(5)), 0, 0, 0, 0}
		x[reactorNumbers+1+design%usedCategories] = 1
		for range replicates {
			rows, req.Y = append(rows, x[:cols]), append(req.Y, reactorYield(x[:cols])+(0.6+3*heat)*random.NormFloat64())
		}
	}
	req.X = sdk.MatrixOf(rows...)
	return req
}

// realisticTrials returns tables of the kinds that users bring. A learner that
// reads evidence gets replicates as a run gives them.
func realisticTrials(evidence bool) (trials []*trial) {
	const freshPoints, replicates = 300, 3
	random := rand.New(rand.NewPCG(3, 3))
	add := func(name string, rows sdk.FitRequest, truth func([]float64) float64) {
		t := &trial{name: name, rows: rows, fresh: sdk.FitRequest{X: around.Draw(rows.X, rows.Inputs, freshPoints, random)}}
		for i := range freshPoints {
			t.fresh.Y = append(t.fresh.Y, truth(t.fresh.X.Row(i)))
		}
		_, t.deviation = around.Moments(rows.Y)
		trials = append(trials, t)
	}
	add("100 noisy rows", reactorRows(100, 1, reactorNumbers, random), reactorYield)
	add("80 rows with a category", reactorRows(80, 1, len(reactor), random), reactorYield)
	add("15 rows", reactorRows(15, 1, reactorNumbers, random), reactorYield)

	repeated := reactorRows(20, replicates, reactorNumbers, random)
	if evidence {
		repeated = merged(repeated, replicates)
	}
	add("20 designs measured 3 times", repeated, reactorYield)

	chance := func(x []float64) float64 { return 1 / (1 + math.Exp((50-reactorYield(x))/5)) }
	passes := reactorRows(80, 1, reactorNumbers, random)
	passes.Binary, passes.Outcome = true, sdk.Column{Name: "pass", Header: "Pass", Type: sdk.ColumnBinary}
	for i := range passes.Y {
		passes.Y[i] = math.Floor(chance(passes.X.Row(i)) + random.Float64())
	}
	add("80 passes and fails", passes, chance)
	return trials
}

// merged makes one row of each run of replicates.
func merged(req sdk.FitRequest, replicates int) sdk.FitRequest {
	var firsts []int
	for i := 0; i < req.X.Rows; i += replicates {
		firsts = append(firsts, i)
	}
	out := pick(req, firsts)
	out.Evidence = &sdk.Evidence{Counts: slices.Repeat([]int{replicates}, len(firsts)), Scatter: make([]float64, len(firsts))}
	for k, i := range firsts {
		mean, deviation := around.Moments(req.Y[i : i+replicates])
		out.Y[k], out.Evidence.Scatter[k] = mean, float64(replicates)*deviation*deviation
	}
	return out
}

// pick returns a request with copies of some of its rows. It must have no weights or evidence.
func pick(req sdk.FitRequest, rows []int) sdk.FitRequest {
	y := make([]float64, len(rows))
	for k, i := range rows {
		y[k] = req.Y[i]
	}
	req.X, req.Y = req.X.Select(rows), y
	return req
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
