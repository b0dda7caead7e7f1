package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// overshoot is how far a prediction may pass the last measurement, as a share of
// that measurement's distance from the median. A true peak is seldom measured at its very top.
const overshoot = 0.2

// slopeShare is the share of the inputs that a plane is taken to need a slope for.
const slopeShare = 0.5

// weakWidening is the widening from which the auditor is the main cause of a wide interval.
const weakWidening = 2

// A view is a model with what its rows say beside it, on the working scale.
type view struct {
	model *surrogate.Model
	// score is nil if the auditor is not checked.
	score *score
	// measured holds the least and the greatest value, and middle the median.
	measured [2]float64
	middle   float64
	step     step
	// reach holds, in the user's units, how far the rows show that the outcome goes
	// down and up. It is infinite on a side with nothing to say, and NaN if there are no bounds.
	reach [2]float64
	// center and deviation are those of the inputs.
	center, deviation []float64
	// information sums the rows' weights over their noise, and trials their counts.
	information, trials, groups float64
}

func newView(m *surrogate.Model) *view {
	t, c, rows := m.Table, &m.Table.Columns[m.Outcome], m.Sample.Rows
	values := slices.Sorted(slices.Values(t.Outcome(m.Outcome, rows)))
	v := &view{model: m, measured: [2]float64{values[0], values[len(values)-1]}, middle: values[len(values)/2], reach: reach(m), step: findStep(m, values)}
	groups := map[int]bool{}
	for _, row := range rows {
		v.trials, groups[t.Group(row)] = v.trials+float64(c.Count(row)), true
		v.information += c.Weight(row) / (c.Noise.Scatter/float64(c.Count(row)) + c.Noise.Design)
	}
	v.groups = float64(len(groups))
	for j := range t.Inputs() {
		values := t.Input(j, rows)
		v.center, v.deviation = append(v.center, numeric.Mean(values)), append(v.deviation, numeric.Deviation(values))
	}
	return v
}

// reach returns the least value that a row is known not to exceed, and the
// greatest that one is known to attain, where only a bound shows it.
func reach(m *surrogate.Model) (reach [2]float64) {
	c := &m.Table.Columns[m.Outcome]
	for end, side := range []int{-1, 1} {
		bound, number := math.Inf(-1), math.Inf(-1) // Both are times side.
		for _, row := range m.Sample.Rows {
			if c.Side(row) == side {
				bound = max(bound, float64(side)*c.Limits[row])
			} else if c.Side(row) == 0 {
				number = max(number, float64(side)*m.Table.Y.At(row, m.Outcome))
			}
		}
		if reach[end] = float64(side) * bound; number > bound {
			reach[end] = math.NaN()
		}
	}
	return reach
}

// noise returns the deviation of one measurement at the row nearest to z.
func (v *view) noise(z []float64) float64 {
	m := v.model
	if c := &m.Table.Columns[m.Outcome]; c.Weights == nil {
		return c.Deviation(0)
	}
	return m.Table.Columns[m.Outcome].Deviation(m.Table.IndexOf(m.Outcome).Graded(z, 1)[0].Row)
}

// leverage is 1 at the centre of the rows, and grows as the variance of a plane through them does.
func (v *view) leverage(z []float64) float64 {
	total := 1.0
	for j, deviation := range v.deviation {
		if deviation > 0 {
			total += slopeShare * (z[j] - v.center[j]) * (z[j] - v.center[j]) / (deviation * deviation)
		}
	}
	return min(total, float64(v.model.Size()))
}

// A Reading says what went into an outcome's interval at a point. Sizes are on the working scale.
type Reading struct {
	surrogate.Interval
	// Claimed is the half width that the auditor gave, and Half the one that stands.
	Claimed, Half float64
	// Missed reports that rows left out were a main cause of the difference.
	Missed bool
	// AtStep reports that the prediction lies between two groups of values.
	AtStep bool
	// Quantile is how many standard deviations a half width is.
	Quantile float64
	// Noise is the deviation of one measurement at the nearest row.
	Noise float64
	// Specimen reports that the interval is for one new measurement. Half is still that of the expected outcome.
	Specimen bool
}

// read returns the interval at x on the model's own scale.
func (v *view) read(x []float64, a *Auditor) Reading {
	m, risk := v.model, a.trainer.Risk
	margins := m.Margins(x)
	r := Reading{Claimed: (margins[0] + margins[1]) / 2, Quantile: max(m.Margin.Factor, distuv.UnitNormal.Quantile(1-risk))}
	z, factor, misfit, floor := m.Table.Transforms.To(x), 1.0, 0.0, 0.0
	if v.score != nil {
		factor, misfit = v.score.widening(z)
		// No model knows the mean better than a plane would, if the plane were true.
		floor = math.Sqrt(v.leverage(z)/v.information + m.Table.Columns[m.Outcome].Noise.Group/v.groups)
	}
	for end := range margins {
		if margins[end] *= factor; !m.Binary() {
			margins[end] = math.Hypot(max(margins[end], factor*r.Quantile*floor), r.Quantile*math.Sqrt(misfit))
		}
	}
	if r.Half, r.Specimen = (margins[0]+margins[1])/2, v.score != nil && v.score.scatter != nil; r.Specimen {
		margins = v.specimen(x, margins, risk, a.rules.Specimen)
	}
	r.Interval = m.Within(x, margins)
	r.Missed = !m.Binary() && r.Half > weakWidening*max(r.Claimed, r.Quantile*floor)
	if v.score != nil && m.Binary() {
		v.binomial(&r, z, misfit, risk)
		return r
	}
	if v.score != nil {
		v.spanStep(&r, z)
	}
	// A log scale gives the median. Noise lifts the expected value above that.
	if c := &m.Table.Columns[m.Outcome]; c.Transform.Log && !r.Specimen {
		noise := v.noise(z)
		r.Ends[1] += math.Ln10 * noise * noise / 2
	}
	// A prediction beyond all that was measured is more often an overshoot than a
	// discovery, so the interval reaches back as if it had stopped at the last measurement.
	mean := surrogate.Fitted(r.Mean, m.Binary(), false)
	if m.Binary() {
		r.Ends = [2]float64{m.Natural(r.Ends[0]), m.Natural(r.Ends[1])}
	}
	r.Ends[0] -= max(mean-v.measured[1], 0)
	r.Ends[1] += max(v.measured[0]-mean, 0)
	return r
}

// binomial widens the interval of a probability to the exact one, of Clopper and
// Pearson, for the trials behind it. Those are at most all that the model saw.
// A model that took passes and fails for numbers gets as many as its spread is worth.
func (v *view) binomial(r *Reading, z []float64, misfit, risk float64) {
	m := v.model
	p, trials, variance := m.Natural(r.Mean), v.trials, misfit
	if !m.Probit {
		spread := r.Half / r.Quantile
		trials, variance = trials/v.leverage(z), variance+spread*spread
	}
	if variance > 0 {
		trials = min(trials, max(p*(1-p), leastPassVariance)/variance)
	}
	// lower is the exact bound on a share, and 1 − lower(1 − p) the upper one.
	lower := func(p float64) float64 {
		const fewestPasses = 0.01 // With fewer, the bound is zero to any precision.
		if p*trials < fewestPasses {
			return 0
		}
		return distuv.Beta{Alpha: p * trials, Beta: (1-p)*trials + 1}.Quantile(risk)
	}
	r.Ends = [2]float64{min(r.Ends[0], m.Link().To(lower(p))), max(r.Ends[1], m.Link().To(1-lower(1-p)))}
}

// estimate takes an interval to the user's units, and keeps it to what was measured.
func (v *view) estimate(i surrogate.Interval) constraint.Estimate {
	m := v.model
	if v.score != nil && !m.Binary() {
		i.Mean = min(max(i.Mean, v.measured[0]-overshoot*(v.middle-v.measured[0])), v.measured[1]+overshoot*(v.measured[1]-v.middle))
	}
	e := m.Estimate(i)
	// Beyond the last bound nothing was measured, so nothing can be claimed.
	least, most := dataset.Limits(m.Table.Problem.Outcomes[m.Outcome])
	if e.Upper < v.reach[0] {
		e.Upper = min(v.reach[0], most, constraint.Unbounded)
	}
	if e.Lower > v.reach[1] {
		e.Lower = max(v.reach[1], least, m.Natural(-constraint.Unbounded))
	}
	// Where the probit of 0 or 1 stood in for infinity, the end is 0 or 1.
	if m.Probit && i.Ends[0] <= m.Link().To(0) {
		e.Lower = 0
	}
	if m.Probit && i.Ends[1] >= m.Link().To(1) {
		e.Upper = 1
	}
	return e
}
