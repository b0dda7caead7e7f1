package core

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/dcl-project/dcl/core/internal/component"
	"github.com/dcl-project/dcl/core/internal/subproblem"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// autoEmbeddedRows is the size of LP from which HiGHS's sparse factorisation
// makes up for its fixed cost per solve.
const autoEmbeddedRows = "500"

// Components are the parts that a run is made of.
type Components struct {
	Learner sdk.Learner
	Region  sdk.Region
	Solver  sdk.Solver
	// Auditor may be nil if the confidence is zero.
	Auditor sdk.Learner
	// Catalogue finds the learners that a problem names for single outcomes. It may be nil if it names none.
	Catalogue Catalogue
}

// A Catalogue finds components by name. The plugin host is one.
type Catalogue interface {
	Learner(ctx context.Context, name string) (sdk.Learner, error)
	Region(ctx context.Context, name string) (sdk.Region, error)
	Solver(ctx context.Context, name string) (sdk.Solver, error)
}

// Lookup finds the components that the settings name. The solver "auto" is
// "highs" if its library is there, and otherwise "simplex". It differs from
// "highs" by name in leaving small LPs to the embedded simplex method.
func Lookup(ctx context.Context, from Catalogue, s Settings) (c Components, err error) {
	c.Catalogue = from
	if c.Learner, err = from.Learner(ctx, s.Learner); err != nil {
		return c, err
	}
	if c.Region, err = from.Region(ctx, s.Region); err != nil {
		return c, err
	}
	if s.audited() {
		if c.Auditor, err = from.Learner(ctx, s.Auditor); err != nil {
			return c, err
		}
	}
	name := s.Solver
	if name == "auto" {
		if c.Solver, err = from.Solver(ctx, "highs"); err == nil && c.Solver.Info().Unavailable == "" {
			return c, nil
		}
		name = "simplex"
	}
	c.Solver, err = from.Solver(ctx, name)
	return c, err
}

// bound holds the components with their checked options.
type bound struct {
	learner, auditor component.Learner
	// own holds the learners of single outcomes.
	own    map[int]component.Learner
	region subproblem.Region
	solver component.Bound[sdk.Solver]
}

// bind checks the components, their options and that they fit together.
func bind(ctx context.Context, c Components, s *Settings, outcomes []problem.Outcome) (b bound, err error) {
	options := map[string]string{}
	if s.Solver == "auto" && c.Solver != nil && c.Solver.Info().Name == "highs" {
		options["solver.embedded-rows"] = autoEmbeddedRows
	}
	maps.Copy(options, s.Options)
	if b.learner, err = component.BindLearner("learner", c.Learner, options, s.MinDegree, s.MaxDegree); err != nil {
		return b, err
	}
	if b.region.Bound, err = component.Bind("region", c.Region, options); err != nil {
		return b, err
	}
	if b.solver, err = component.Bind("solver", c.Solver, options); err != nil {
		return b, err
	}
	if s.audited() {
		if b.auditor, err = component.BindLearner("auditor", c.Auditor, options, 0, 0); err != nil {
			return b, err
		}
	}
	b.own, err = component.BindOwn(b.learner, outcomes, options, func(name string) (sdk.Learner, error) {
		if c.Catalogue == nil {
			return nil, fault.Inputf("the run's components have no catalogue to find %q in; set one", name)
		}
		return c.Catalogue.Learner(ctx, name)
	})
	b.each(outcomes, func(role string, info sdk.Info, _ sdk.Options) {
		err = cmp.Or(err, component.Uninherited(role, info, options, s.Inherited))
	})
	for _, info := range b.searchers(len(outcomes)) {
		err = cmp.Or(err, component.Accepts(b.solver.Info, string(info.Kind)+" "+info.Name, info.Features))
	}
	return b, cmp.Or(err, b.region.Check())
}

// searchers describes the components that the search uses.
func (b bound) searchers(outcomes int) (all []sdk.Info) {
	for j := range outcomes {
		all = append(all, (&surrogate.Trainer{Learner: b.learner, Own: b.own}).LearnerOf(j).Info)
	}
	return append(all, b.region.Info, b.solver.Info)
}

// each visits the components by role.
func (b bound) each(outcomes []problem.Outcome, visit func(role string, info sdk.Info, options sdk.Options)) {
	visit("learner", b.learner.Info, b.learner.Options)
	visit("region", b.region.Info, b.region.Options)
	visit("solver", b.solver.Info, b.solver.Options)
	if b.auditor.Impl != nil {
		visit("auditor", b.auditor.Info, b.auditor.Options)
	}
	for _, j := range slices.Sorted(maps.Keys(b.own)) {
		visit(component.Role(outcomes[j].Name), b.own[j].Info, b.own[j].Options)
	}
}
