// Package profile works out what the report of a run shows beside the answer:
// each outcome against each variable, predictions for rows left out, and the
// objectives of the measured rows. It reads models that the run has, and fits none.
package profile

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

// The outcomes share mostCurves curves, and each gets at least leastCurves. That
// bounds the time of saving a run, and the weight of its page.
const mostCurves, leastCurves = 48, 4

// A Review is saved with a run. Its numbers are finite, and in the user's units.
type Review struct {
	// Table names the table, without its folder.
	Table string `json:"table"`
	// Outcomes has one entry for each outcome, or none if there is no design to look at.
	Outcomes []Outcome `json:"outcomes,omitempty"`
	// Designs holds measured rows, if the problem is a trade-off.
	Designs []Design `json:"designs,omitempty"`
}

// An Outcome is the evidence on one outcome near the answer.
type Outcome struct {
	// Curves begins with the variable that moves the outcome most.
	Curves []Curve `json:"curves"`
	// Omitted counts the variables that moved it too little to get a curve.
	Omitted int     `json:"omitted,omitempty"`
	HeldOut []Trial `json:"held_out,omitempty"`
}

// A Trial is a measured row beside the prediction of a model that did not see it.
type Trial struct {
	Measured  float64 `json:"measured"`
	Predicted float64 `json:"predicted"`
	// Missed reports that the row fell outside its interval.
	Missed bool `json:"missed,omitempty"`
	// Count is how many replicates Measured is the mean of.
	Count int `json:"count"`
}

// An Answer is a design with the models that judged it.
type Answer struct {
	X []float64
	// Finding is nil without an audit. The Models then give curves without bands.
	Finding    *audit.Finding
	Models     []*surrogate.Model
	Confidence float64
}

// New reviews a run on a table. The answer may be nil.
func New(t *dataset.Table, g *constraint.Goals, a *Answer) *Review {
	r := &Review{Table: filepath.Base(t.Problem.Data.Source), Designs: designs(t, g)}
	if a == nil {
		return r
	}
	models := a.Models
	if a.Finding != nil {
		models = a.Finding.Models
	}
	d := newDrawer(t, g, a)
	for j, model := range models {
		var o Outcome
		o.Curves, o.Omitted = d.curves(model, max(mostCurves/len(models), leastCurves))
		if a.Finding != nil {
			o.HeldOut = trials(model, a.Finding.HeldOut(j, a.Confidence))
		}
		r.Outcomes = append(r.Outcomes, o)
	}
	return r
}

// trials leaves out the rows that hold only a bound, since they have no place on an axis.
func trials(m *surrogate.Model, rows []audit.HeldOut) (all []Trial) {
	c := &m.Table.Columns[m.Outcome]
	for _, row := range rows {
		if c.Side(row.Row) == 0 && numeric.Finite(row.Measured+row.Predicted) {
			all = append(all, Trial{row.Measured, row.Predicted, row.Measured < row.Lower || row.Measured > row.Upper, c.Count(row.Row)})
		}
	}
	return all
}

// Validate checks every length and position that a report relies on. For each
// variable, categories says how many it has.
func (r *Review) Validate(categories []int, outcomes, objectives int) error {
	if len(r.Outcomes) > 0 && len(r.Outcomes) != outcomes {
		return errors.New("its curves do not match its outcomes")
	}
	if slices.ContainsFunc(r.Designs, func(d Design) bool { return len(d.Objectives) != objectives }) {
		return errors.New("its measured rows do not match its objectives")
	}
	var err error
	for _, o := range r.Outcomes {
		for _, c := range o.Curves {
			err = cmp.Or(err, c.validate(categories))
		}
		if slices.ContainsFunc(o.HeldOut, func(t Trial) bool { return t.Count < 1 }) {
			return errors.New("a row left out has no measurement")
		}
	}
	return err
}

func (c *Curve) validate(categories []int) error {
	stray := func(variable int) bool { return variable < 0 || variable >= len(categories) }
	if stray(c.Variable) || slices.ContainsFunc(c.With, stray) || len(c.Points) == 0 {
		return errors.New("a curve does not match the variables")
	}
	n := categories[c.Variable]
	unknown := func(at float64) bool { return n > 0 && !(at >= 0 && at < float64(n) && at == float64(int(at))) }
	if unknown(c.At) || slices.ContainsFunc(c.Points, func(p Point) bool { return unknown(p.At) }) || slices.ContainsFunc(c.Rows, func(r Row) bool { return unknown(r.At) }) {
		return errors.New("a curve has a category that is not there")
	}
	return nil
}
