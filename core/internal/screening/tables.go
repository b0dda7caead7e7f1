package screening

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

// Reading says how a problem's rows become a table.
type Reading struct {
	// Screen examines the rows. Otherwise the complete ones are taken as they stand.
	Screen bool
	// TrustCells takes every cell to be right.
	TrustCells bool
	// Standardize measures distances in standard deviations.
	Standardize bool
}

// Users describes the components that will work on the tables.
type Users struct {
	// Search lists those of the search. Auditor is the zero value if there is none.
	Search  []sdk.Info
	Auditor sdk.Info
	// Earlier, if not nil, is a table whose scales the search must keep.
	Earlier *dataset.Table
}

// Tables holds a table for the search and one for the audit. They have the same
// rows, and are one table unless only one of the two can work on the chosen scales.
type Tables struct {
	Search, Audit *dataset.Table
	// Sheet is nil if the rows were not examined.
	Sheet *Sheet
}

// Tables reads a problem's rows.
func (r Reading) Tables(ctx context.Context, p *problem.Problem, users Users) (tables Tables, err error) {
	if !r.Screen {
		if p, err = p.Complete(); err == nil {
			tables.Search, err = dataset.New(dataset.AsGiven(p), r.Standardize)
		}
		tables.Audit = tables.Search
		return tables, err
	}
	sheet, err := r.screen(ctx, p)
	if err != nil {
		return tables, err
	}
	build := func(scales Scales) (*dataset.Table, error) {
		rows, err := sheet.Rows(ctx, scales)
		if err != nil {
			return nil, err
		}
		return dataset.New(rows, r.Standardize)
	}
	search, audit := sheet.scalesFor(users.Search...), sheet.scalesFor(users.Auditor)
	if t := users.Earlier; t != nil {
		search = Scales{Inputs: t.Transforms}
		for _, c := range t.Columns {
			search.Outcomes = append(search.Outcomes, c.Transform)
		}
	}
	tables.Search, err = build(search)
	if tables.Sheet, tables.Audit = sheet, tables.Search; err == nil && users.Auditor.Name != "" && !audit.Equal(search) {
		tables.Audit, err = build(audit)
	}
	return tables, err
}

// scalesFor returns the chosen scales if all the components can work on them.
// Otherwise it warns, and returns the stated ones.
func (s *Sheet) scalesFor(components ...sdk.Info) Scales {
	for _, info := range components {
		able := info.AnyScale || info.Name == ""
		if info.Kind == sdk.KindSolver { // A logarithm can make the user's expressions nonlinear.
			able = slices.Contains(info.Features, sdk.FeatureNonlinear)
		}
		if !able && !s.Chosen.Equal(s.Stated) {
			s.Warnings = append(s.Warnings, fmt.Sprintf("the data calls for a log scale in %s, but %s %s does not say that it can work on one, so it gets your units; set `scale: log` to insist, or `scale: linear`",
				strings.Join(s.unstated(), ", "), info.Kind, info.Name))
			return s.Stated
		}
	}
	return s.Chosen
}

// unstated names the columns whose log scale was chosen from the data.
func (s *Sheet) unstated() (names []string) {
	for _, v := range s.numbers() {
		if s.Chosen.Inputs.At(v.Input) != s.Stated.Inputs.At(v.Input) {
			names = append(names, v.Name)
		}
	}
	for j, o := range s.problem.Outcomes {
		if s.Chosen.Outcomes[j] != s.Stated.Outcomes[j] {
			names = append(names, o.Name)
		}
	}
	return names
}
