package comparison

import (
	"encoding/json"
	"math"
)

// A Record is what is kept of a finished run.
type Record struct {
	// Data is the checksum of the table.
	Data      string `json:"data"`
	Stop      string `json:"stop"`
	Verdict   string `json:"verdict"`
	Error     string `json:"error"`
	Objective Number `json:"objective"`
	// X is the answer, by the names of its variables.
	X json.RawMessage `json:"x,omitempty"`
	// Holds is 1 if the answer meets the true constraints, and 0 if it does not
	// or there is no answer.
	Holds         Number `json:"holds"`
	TrueObjective Number `json:"true_objective"`
	// Typical is the median magnitude of the true objective over the table's rows.
	Typical Number `json:"typical"`
	// PredictionError is the worst over the outcomes, each in units of its spread.
	PredictionError Number `json:"prediction_error"`
	Iterations      Number `json:"iterations"`
	// Rows and Columns give the mean size of the subproblems.
	Rows    Number `json:"rows"`
	Columns Number `json:"columns"`
	Seconds Number `json:"seconds"`

	// The next four are known where the truth is a table. Optimum is this seed's.
	Optimum Number `json:"optimum"`
	// Gap is 0 at the optimum, and 1 at the median design that holds, beyond it, and for a failure.
	Gap Number `json:"gap"`
	// New is 1 for an answer that was not in the sample, and Unmeasured for one that is not in the table.
	New        Number `json:"new"`
	Unmeasured Number `json:"unmeasured"`

	Hidden Hidden `json:"hidden"`
}

// Hidden holds how an arm did on rows that it did not get. Each figure but the
// counts is a mean over them.
type Hidden struct {
	// Rows counts them, and Passing those that meet the constraints on outcomes.
	Rows    Number `json:"rows"`
	Passing Number `json:"passing"`
	// These are of the local models and their intervals for a measurement. Lengths are in spreads.
	Error    Number `json:"error"`
	Coverage Number `json:"coverage"`
	Width    Number `json:"width"`
	Score    Number `json:"score"`
	// Admitted is the share that lies in the arm's region.
	Admitted Number `json:"admitted"`
	// Precision is the share of the supported rows that meet the constraints, and
	// Recall the share of those that meet them that is supported.
	Precision Number `json:"precision"`
	Recall    Number `json:"recall"`
}

// NewRecord returns a record in which no number is known.
func NewRecord() Record {
	none := Number(math.NaN())
	return Record{
		Objective: none, Holds: none, TrueObjective: none, Typical: none, PredictionError: none,
		Iterations: none, Rows: none, Columns: none, Seconds: none,
		Optimum: none, Gap: none, New: none, Unmeasured: none,
		Hidden: Hidden{none, none, none, none, none, none, none, none, none},
	}
}

// A Number is NaN, and null in JSON, when it is not known.
type Number float64

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if v := float64(n); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return json.Marshal(v)
	}
	return []byte("null"), nil
}
