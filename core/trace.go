package core

import (
	"context"
	"errors"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/sdk"
)

// backgroundRows is the most rows that a trace keeps beyond those that local
// models used, to draw the data by.
const backgroundRows = 5000

// A Trace holds what a run saw and learned, for reports and predictions.
type Trace struct {
	// Origin is for the caller to record where the problem came from.
	Origin map[string]string `json:"origin,omitempty"`
	// X and Y hold the inputs and outcomes of the rows, with replicates averaged.
	// Of a large table they hold the rows of the local models, and an even sample of the rest.
	X [][]float64 `json:"x"`
	Y [][]float64 `json:"y"`
	// Estimated lists, as row and outcome, the cells of Y that hold no measured number.
	Estimated [][2]int `json:"estimated,omitempty"`
	// Logs holds the columns that are on a log scale in Scale, and in all models,
	// regions and stacks. They are numbered as in expressions: inputs, then outcomes.
	Logs map[int]LogScale `json:"logs,omitempty"`
	// Scale is the unit of each input in distances.
	Scale []float64 `json:"scale"`
	// Steps has one entry for each of [Result.Iterations].
	Steps []Step `json:"steps"`
	// Stacks has one entry for each outcome, or none if the run was cut short.
	Stacks []Stack `json:"stacks"`
	// Review is for reports alone, and its fields may change. It is nil in a run
	// that the first release saved.
	Review *profile.Review `json:"review,omitempty"`
}

// A LogScale takes a value v to log₁₀(max(v + Shift, Least)).
type LogScale struct {
	Shift float64 `json:"shift"`
	Least float64 `json:"least"`
}

func (t *Trace) transform(column int) dataset.Transform {
	scale, log := t.Logs[column]
	return dataset.Transform{Log: log, Shift: scale.Shift, Least: scale.Least}
}

func newTrace(table *dataset.Table, rows []int) *Trace {
	t := &Trace{Scale: table.Scale}
	for position, row := range rows {
		t.X, t.Y = append(t.X, table.X.Row(row)), append(t.Y, table.Y.Row(row))
		for j := range table.Columns {
			if c := &table.Columns[j]; !c.Has(row) || c.Side(row) != 0 {
				t.Estimated = append(t.Estimated, [2]int{position, j})
			}
		}
	}
	for column := range table.Inputs() + table.Outcomes() {
		if to := table.Transform(column); to.Log && t.Logs == nil {
			t.Logs = map[int]LogScale{column: {to.Shift, to.Least}}
		} else if to.Log {
			t.Logs[column] = LogScale{to.Shift, to.Least}
		}
	}
	return t
}

// A Step holds what went into one iteration.
type Step struct {
	// Center is the iterate that it began at, and X the one it found, as inputs.
	Center []float64 `json:"center"`
	X      []float64 `json:"x"`
	Region sdk.Sets  `json:"region"`
	// Models has one entry for each outcome.
	Models []LocalModel `json:"models"`
}

// A LocalModel is a model, without its spread, and the rows that it rests on.
type LocalModel struct {
	Model sdk.Model `json:"model"`
	// Rows are positions in [Trace.X].
	Rows []int `json:"rows"`
}

// reviewed returns the solution with the models that judged it, or nil.
func (r *run) reviewed() *profile.Answer {
	best := r.candidates.Best()
	if best == nil || r.result.Solution == nil {
		return nil
	}
	return &profile.Answer{X: best.Point.X, Finding: best.Finding, Models: best.Models(), Confidence: r.settings.Confidence}
}

// trace fills in the result's trace. Stacking calls the learner, so it is left
// out after a fault and when the context has ended.
func (r *run) trace(ctx context.Context, sound bool) error {
	m, iterates := r.method, r.candidates.Iterates()
	table := m.table
	rowsOf := func(model *surrogate.Model) []int {
		return numeric.Thin(table.Adopt(model.Table, model.Outcome, dataset.Sample{Rows: model.Sample.Rows}).Rows, globalRows)
	}
	kept := numeric.Spaced(table.Size(), backgroundRows)
	for _, c := range iterates {
		for _, model := range c.Step.Relaxation.Models {
			kept = append(kept, rowsOf(model)...)
		}
	}
	slices.Sort(kept)
	kept = slices.Compact(kept)

	t := newTrace(table, kept)
	r.result.Trace, t.Review = t, profile.New(table, m.goals, r.reviewed())
	for _, c := range iterates {
		step := Step{Center: c.Step.Center, X: c.Point.X, Region: c.Step.Relaxation.Region}
		for _, model := range c.Step.Relaxation.Models {
			local := LocalModel{Model: sdk.Model{Degree: model.Degree, Mean: model.Mean, Probit: model.Probit}}
			for _, row := range rowsOf(model) {
				position, _ := slices.BinarySearch(kept, row)
				local.Rows = append(local.Rows, position)
			}
			step.Models = append(step.Models, local)
		}
		t.Steps = append(t.Steps, step)
	}
	if !sound || len(iterates) == 0 {
		return nil
	}
	stacks := make([]Stack, m.table.Outcomes())
	for j := range stacks {
		var err error
		if stacks[j], err = stack(ctx, m, iterates, j); errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
			return nil // An interruption keeps the run, without its stacks.
		} else if err != nil {
			return err
		}
	}
	t.Stacks = stacks
	return nil
}
