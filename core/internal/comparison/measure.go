package comparison

import (
	"math"

	"github.com/dcl-project/dcl/core/internal/interval"
)

// A Measure is something that is summed up for each arm.
type Measure int

// The measures, in the order of summary.csv.
const (
	Holds Measure = iota
	Supported
	HoldsIfSupported
	Regret // Of the answers that hold.
	Objective
	PredictionError
	SubproblemRows
	SubproblemColumns
	Seconds
	Gap
	New
	Unmeasured
	HiddenRows
	HiddenPassing
	HiddenError
	HiddenCoverage
	HiddenWidth
	HiddenScore
	HiddenAdmitted
	HiddenPrecision
	HiddenRecall
	measures
)

// An average is a way to sum up the values of runs.
type average int

const (
	median average = iota
	share          // Of zeros and ones.
	mean           // Of values from 0 to 1.
	size           // The mean of values from 0 up.
)

// A style says how a measure is summed up, named and written.
type style struct {
	key, title string
	average    average
	percent    bool
	digits     int
}

func (m Measure) style() style {
	return [measures]style{
		Holds:             {"holds", "holds", share, true, 0},
		Supported:         {"supported", "supported", share, true, 0},
		HoldsIfSupported:  {"holds_if_supported", "holds if supported", share, true, 0},
		Regret:            {"regret", "regret", median, true, 2},
		Objective:         {"objective", "objective", median, false, 5},
		PredictionError:   {"prediction_error", "prediction error", median, true, 2},
		SubproblemRows:    {"rows", "subproblem constraints", median, false, 0},
		SubproblemColumns: {"columns", "subproblem variables", median, false, 0},
		Seconds:           {"seconds", "seconds", median, false, 2},
		Gap:               {"gap", "mean gap", mean, false, 0},
		New:               {"new_design", "new design", share, true, 0},
		Unmeasured:        {"not_in_table", "not in the table", share, true, 0},
		HiddenRows:        {"hidden_rows", "hidden rows", median, false, 0},
		HiddenPassing:     {"hidden_passing", "passing", median, false, 0},
		HiddenError:       {"hidden_error", "error", size, false, 3},
		HiddenCoverage:    {"hidden_coverage", "coverage", mean, true, 0},
		HiddenWidth:       {"hidden_width", "width", size, false, 3},
		HiddenScore:       {"hidden_score", "interval score", size, false, 3},
		HiddenAdmitted:    {"hidden_admitted", "admitted", mean, true, 0},
		HiddenPrecision:   {"hidden_precision", "pass if supported", mean, true, 0},
		HiddenRecall:      {"hidden_recall", "supported if passing", mean, true, 0},
	}[m]
}

// Title names the measure for a reader.
func (m Measure) Title() string { return m.style().title }

// Percent reports whether it is written as a percentage.
func (m Measure) Percent() bool { return m.style().percent }

// Of returns a run's value, or NaN if the measure leaves the run out.
func (m Measure) Of(row Row) float64 {
	supported := row.Verdict == "supported"
	switch {
	case m == Supported && supported:
		return 1
	case m == Supported && row.Verdict != "unchecked":
		return 0
	case m == Supported, m == HoldsIfSupported && !supported, m == Regret && row.Holds != 1:
		return math.NaN()
	}
	return float64([measures]Number{
		Holds: row.Holds, HoldsIfSupported: row.Holds, Regret: Number(row.Regret), Objective: row.Objective,
		PredictionError: row.PredictionError, SubproblemRows: row.Rows, SubproblemColumns: row.Columns, Seconds: row.Seconds,
		Gap: row.Gap, New: row.New, Unmeasured: row.Unmeasured,
		HiddenRows: row.Hidden.Rows, HiddenPassing: row.Hidden.Passing, HiddenError: row.Hidden.Error, HiddenCoverage: row.Hidden.Coverage, HiddenWidth: row.Hidden.Width,
		HiddenScore: row.Hidden.Score, HiddenAdmitted: row.Hidden.Admitted, HiddenPrecision: row.Hidden.Precision, HiddenRecall: row.Hidden.Recall,
	}[m])
}

func (m Measure) estimate(values, differences []float64) (value, difference interval.Estimate) {
	switch m.style().average {
	case share:
		return interval.Share(values), interval.ShareDifference(differences)
	case mean:
		return interval.Mean(values, 0, 1), interval.Mean(differences, -1, 1)
	case size:
		return interval.Mean(values, 0, math.Inf(1)), interval.Mean(differences, math.Inf(-1), math.Inf(1))
	}
	return interval.Median(values), interval.Median(differences)
}
