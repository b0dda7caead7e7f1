package comparison

import (
	"math"

	"github.com/dcl-project/dcl/core/internal/interval"
)

// A Row is a finished run.
type Row struct {
	Run
	Record
	// Regret is how much worse the true objective is than the optimum, as a
	// share of the optimum. It can be negative where the answer does not hold.
	Regret float64
}

// Results holds the finished runs of a plan, in its order.
type Results struct {
	*Plan
	Rows []Row
	// Planned counts the runs, finished or not.
	Planned int
}

// Results reads the records that are there.
func (f *Folder) Results() (*Results, error) {
	runs := f.Runs()
	results := &Results{Plan: f.Plan, Planned: len(runs)}
	for _, run := range runs {
		record, found, err := f.read(run)
		if err != nil {
			return nil, err
		}
		if found {
			results.Rows = append(results.Rows, Row{Run: run, Record: record})
		}
	}
	results.setRegrets()
	return results, nil
}

// setRegrets measures against the optimum that was stated or looked up or, without one, against the
// best answer that holds. An optimum near zero is no scale for a regret, so
// the objective's typical magnitude takes its place there.
func (r *Results) setRegrets() {
	const nearZero = 0.01 // Below this share of the typical magnitude, small errors would be huge regrets.
	sign := map[bool]float64{false: 1, true: -1}
	best := make([]float64, len(r.Problems))
	for i, problem := range r.Problems {
		best[i] = math.NaN()
		if problem.Optimum != nil {
			best[i] = sign[problem.Maximize] * *problem.Optimum
		}
	}
	cost := func(row Row) float64 { return sign[r.Problems[row.Problem].Maximize] * float64(row.TrueObjective) }
	for _, row := range r.Rows {
		if r.Problems[row.Problem].Optimum == nil && row.Holds == 1 && !(best[row.Problem] <= cost(row)) {
			best[row.Problem] = cost(row)
		}
	}
	for i, row := range r.Rows {
		optimum := best[row.Problem]
		if !math.IsNaN(float64(row.Optimum)) {
			optimum = sign[r.Problems[row.Problem].Maximize] * float64(row.Optimum)
		}
		scale := math.Abs(optimum)
		if scale < nearZero*float64(row.Typical) {
			scale = float64(row.Typical)
		}
		if scale == 0 {
			scale = 1
		}
		r.Rows[i].Regret = (cost(row) - optimum) / scale
	}
}

// All stands for every problem at once.
const All = -1

// A Summary sums up one arm on one problem, or on [All].
type Summary struct {
	Arm          string
	Runs, Failed int
	Estimates    [measures]interval.Estimate
	// Differences are this arm's values less the reference arm's, over the
	// problems and seeds at which both have one.
	Differences [measures]interval.Estimate
}

// Summarize returns a summary for each arm.
func (r *Results) Summarize(problem int) []Summary { return r.summarize(problem, r.Reference) }

// summarize pairs the arms with the given one.
func (r *Results) summarize(problem, base int) []Summary {
	type instance struct {
		problem int
		seed    uint64
	}
	reference := map[instance]Row{}
	byArm := make([][]Row, len(r.Arms))
	for _, row := range r.Rows {
		if problem != All && row.Problem != problem {
			continue
		}
		byArm[row.Arm] = append(byArm[row.Arm], row)
		if row.Arm == base {
			reference[instance{row.Problem, row.Seed}] = row
		}
	}
	summaries := make([]Summary, len(r.Arms))
	for a, rows := range byArm {
		s := &summaries[a]
		s.Arm, s.Runs = r.Arms[a].Name, len(rows)
		var values, differences [measures][]float64
		for _, row := range rows {
			if row.Error != "" {
				s.Failed++
			}
			partner, paired := reference[instance{row.Problem, row.Seed}]
			for m := range measures {
				values[m] = appendKnown(values[m], m.Of(row))
				if paired && a != base {
					differences[m] = appendKnown(differences[m], m.Of(row)-m.Of(partner))
				}
			}
		}
		if problem == All { // Objectives of different problems do not pool.
			values[Objective], differences[Objective] = nil, nil
		}
		for m := range measures {
			s.Estimates[m], s.Differences[m] = m.estimate(values[m], differences[m])
		}
	}
	return summaries
}

func appendKnown(values []float64, v float64) []float64 {
	if math.IsNaN(v) {
		return values
	}
	return append(values, v)
}

// Count returns how many runs have a value of a measure.
func (r *Results) Count(problem int, m Measure) (n int) {
	for _, row := range r.Rows {
		if (problem == All || row.Problem == problem) && !math.IsNaN(m.Of(row)) {
			n++
		}
	}
	return n
}
