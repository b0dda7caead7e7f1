// Package screening gets to know a table before any learner sees it. It finds
// replicates and pasted rows, chooses scales, sets slips and sentinels aside,
// and measures the noise.
//
// Its judge is a Gaussian process of its own, the reference. So what it finds
// does not depend on the learner or the auditor.
package screening

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// Work on the rows is shared among the cores in spans of spanRows, or of
// spanPredictions if each needs a model. A span then takes longer than handing it out.
const spanRows, spanPredictions = 4096, 64

// A Suspect is a cell that was doubted.
type Suspect struct {
	// Row is a position among the measurements.
	Row            int
	Column, Reason string
	// Used reports that models are still fitted to it.
	Used bool
}

// Scales holds the transforms of the inputs and of the outcomes.
type Scales struct {
	Inputs   dataset.Transforms
	Outcomes []dataset.Transform
}

// Equal reports whether all transforms are the same.
func (s Scales) Equal(other Scales) bool {
	return slices.Equal(s.Inputs, other.Inputs) && slices.Equal(s.Outcomes, other.Outcomes)
}

// A Sheet is a problem's measurements, with what screening found in them.
type Sheet struct {
	// Stated holds the scales that the problem file gives, and Chosen adds those that the data calls for.
	Stated, Chosen Scales
	Suspects       []Suspect
	Warnings       []string

	problem *problem.Problem
	doubt   bool
	// measured is written, but with one set of inputs for replicates that nearly agree.
	written, measured problem.Measurements
	// y holds the outcomes, with NaN for each that is missing or left out.
	y       sdk.Matrix
	designs designs
	edges   edges
	// references are those of the chosen scales.
	references []*reference
	fits       *fits
}

// Screen examines a problem's measurements. Unless doubt is set, it takes every cell to be right.
func Screen(ctx context.Context, p *problem.Problem, doubt bool) (*Sheet, error) {
	s := &Sheet{problem: p, written: p.Measurements(), doubt: doubt, fits: new(fits)}
	s.measured = s.written
	if err := dataset.CheckSize(p, s.measured.X.Rows); err != nil {
		return nil, err
	}
	s.y = s.measured.Y
	s.y.Data = slices.Clone(s.y.Data)
	if groups := s.measured.Groups; groups != nil && slices.Min(groups) == slices.Max(groups) {
		s.measured.Groups = nil
		s.Warnings = append(s.Warnings, p.Data.Source+": all rows are of one group, so nothing shows how groups differ; the answer holds for this group only")
	}
	s.designs = findDesigns(&s.measured)
	if doubt {
		s.dropSentinels()
		s.dropImpossible()
	}
	if err := s.checkSizes(); err != nil {
		return nil, err
	}
	if err := s.stateScales(); err != nil {
		return nil, err
	}
	s.mergeAlike()
	s.dropCopies()
	far := s.holdFarRows()
	if err := s.examine(ctx); err != nil {
		return nil, err
	}
	s.judgeFarRows(far)
	slices.SortStableFunc(s.Suspects, func(a, b Suspect) int { return a.Row - b.Row })
	return s, s.checkSizes()
}

// examine chooses scales and finds outliers. Each needs the other: slips make a
// column look skewed, and on the wrong scale sound values look like slips.
func (s *Sheet) examine(ctx context.Context) (err error) {
	whole, far := slices.Clone(s.y.Data), s.farOutcomes()
	for _, o := range far {
		s.dropCell(o.Row, o.outcome)
	}
	if s.Chosen, err = s.chooseScales(ctx); err != nil {
		return err
	}
	copy(s.y.Data, whole)
	outliers, err := s.findOutliers(ctx, far)
	if err != nil || len(outliers)+len(far) == 0 {
		return err
	}
	again, err := s.chooseScales(ctx)
	if err == nil && !again.Equal(s.Chosen) {
		copy(s.y.Data, whole)
		s.Chosen = again
		outliers, err = s.findOutliers(ctx, outliers)
	}
	for _, o := range outliers {
		s.Suspects = append(s.Suspects, o.Suspect)
	}
	return err
}

func (s *Sheet) has(row, outcome int) bool { return !math.IsNaN(s.y.At(row, outcome)) }

// live reports whether a row still has an outcome.
func (s *Sheet) live(row int) bool {
	return slices.ContainsFunc(s.y.Row(row), func(v float64) bool { return !math.IsNaN(v) })
}

func (s *Sheet) side(row, outcome int) int {
	if s.measured.Censored == nil {
		return 0
	}
	return int(s.measured.Censored[row*s.y.Cols+outcome])
}

func (s *Sheet) dropCell(row, outcome int) { s.y.Row(row)[outcome] = math.NaN() }

func (s *Sheet) dropRow(row int) {
	for j := range s.y.Cols {
		s.dropCell(row, j)
	}
}

func (s *Sheet) suspect(row int, column string, used bool, format string, args ...any) {
	s.Suspects = append(s.Suspects, Suspect{row, column, fmt.Sprintf(format, args...), used})
}

// numbers lists the variables that are not categories.
func (s *Sheet) numbers() []problem.Variable {
	return slices.DeleteFunc(slices.Clone(s.problem.Variables), func(v problem.Variable) bool { return v.Type == problem.Categorical })
}

// categories lists the columns of each variable that is one.
func (s *Sheet) categories() [][]int {
	return sdk.Categories(dataset.Describe(s.problem.Variables, nil))
}

func (s *Sheet) checkSizes() error {
	for j, outcome := range s.problem.Outcomes {
		if len(s.sample(j, 1)) == 0 {
			return fault.Inputf("%s: no value of %q is left once impossible ones are set aside; check the column, and its min and max", s.problem.Data.Source, outcome.Column)
		}
	}
	return nil
}
