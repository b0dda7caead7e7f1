package screening

import (
	"context"
	"slices"

	"github.com/dcl-project/dcl/internal/parallel"
)

const (
	// Cells that are odd by oddScore robust deviations are kept from the reference,
	// up to oddShare of them. That is repeated up to passes times, since large
	// slips hide small ones.
	oddScore, oddShare, passes = 4, 0.15, 4
	// sampledDesigns is how many designs of a larger table speak for all of it.
	sampledDesigns = 5000
	// medianScore is the median of a standard normal variable's size.
	medianScore = 0.6745
)

// An outlier is a cell that the other rows contradict.
type outlier struct {
	Suspect
	outcome int
	// wholeRow reports that an input is at fault.
	wholeRow bool
}

// findOutliers fits the references, and leaves out the outliers that are not
// to be used. It begins by setting aside those of an earlier search.
func (s *Sheet) findOutliers(ctx context.Context, earlier []outlier) ([]outlier, error) {
	found := make([][]outlier, s.y.Cols)
	s.edges = s.findEdges()
	s.references = make([]*reference, s.y.Cols)
	err := parallel.Each(s.y.Cols, func(j int) (err error) {
		var odd []int
		for _, o := range earlier {
			if o.outcome == j {
				odd = append(odd, o.Row)
			}
		}
		slices.Sort(odd)
		found[j], err = s.outliersOf(ctx, j, odd)
		return err
	})
	return s.leaveOut(slices.Concat(found...)), err
}

// leaveOut drops the outliers that are not to be used, and returns those to name.
func (s *Sheet) leaveOut(all []outlier) []outlier {
	for _, o := range all {
		if o.wholeRow {
			s.dropRow(o.Row)
		} else if !o.Used {
			s.dropCell(o.Row, o.outcome)
		}
	}
	// A row is named once if an input is at fault.
	named := map[int]int{}
	for k, o := range slices.Backward(all) {
		if o.wholeRow {
			named[o.Row] = k
		}
	}
	var kept []outlier
	for k, o := range all {
		if first, whole := named[o.Row]; !whole || first == k {
			kept = append(kept, o)
		}
	}
	return kept
}

// outliersOf fits an outcome's reference without its odd cells, and then judges those.
func (s *Sheet) outliersOf(ctx context.Context, outcome int, odd []int) ([]outlier, error) {
	// The reference is fitted to the first cells, so the others need a score only once.
	first := s.firstCells(outcome)
	var scored *reference
	var deviation float64
	for pass := 1; ; pass++ {
		// The outcomes are examined at once, so each hides cells in a copy of the sheet.
		without := *s
		if len(odd) > 0 {
			without.y.Data = slices.Clone(s.y.Data)
		}
		for _, row := range odd {
			without.dropCell(row, outcome)
		}
		r, err := without.fit(ctx, fitting{outcome: outcome, scales: s.Chosen, rows: s.referenceRows(), warm: s.references[outcome]})
		if s.references[outcome] = r; err != nil || len(first) < farRows || r.noise() == 0 {
			return nil, err
		}
		if r != scored {
			scored, deviation = r, s.score(r, first)
		}
		next := oddRows(first, deviation)
		if slices.Equal(next, odd) || pass == passes {
			h := s.newHearing(r, outcome, first, deviation)
			if len(h.cells) > len(first) {
				odd = oddRows(h.cells, deviation)
			}
			return h.judge(odd), nil
		}
		odd = next
	}
}
