package core

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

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
}

// A Catalogue finds components by name. The plugin host is one.
type Catalogue interface {
	Learner(ctx context.Context, name string) (sdk.Learner, error)
	Region(ctx context.Context, name string) (sdk.Region, error)
	Solver(ctx context.Context, name string) (sdk.Solver, error)
}

// Lookup finds the components that the settings name. The solver "auto" is
// "highs" if its library is there, and otherwise "simplex". It differs from
// "highs" by name in leaving small LPs to the embedded kernel.
func Lookup(ctx context.Context, from Catalogue, s Settings) (c Components, err error) {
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

// A remote component runs in a plugin process, whose host checks its replies.
type remote interface {
	Blame(call string, cause error) error
}

var lent = sync.Pool{New: func() any { return new([]float64) }}

// lend copies rows for one call of a component. A plugin gets a copy of its own,
// so after done the memory serves the next call. A component in memory may keep it.
func lend(to sdk.Component, from sdk.Matrix, rows []int) (m sdk.Matrix, done func()) {
	if _, copies := to.(remote); !copies {
		return from.Select(rows), func() {}
	}
	data := lent.Get().(*[]float64)
	*data = slices.Grow((*data)[:0], len(rows)*from.Cols)
	for _, row := range rows {
		*data = append(*data, from.Row(row)...)
	}
	return sdk.Matrix{Rows: len(rows), Cols: from.Cols, Data: *data}, func() { lent.Put(data) }
}

// A part is a component with its description and its checked options.
type part[C sdk.Component] struct {
	impl    C
	info    sdk.Info
	options sdk.Options
}

func newPart[C sdk.Component](role string, impl C, s *Settings) (part[C], error) {
	if any(impl) == nil {
		return part[C]{}, fault.Inputf("the run has no %s; set one in its components", role)
	}
	p := part[C]{impl: impl, info: impl.Info()}
	if p.info.Unavailable != "" {
		return p, fault.Inputf("%s %s cannot run: %s", role, p.info.Name, p.info.Unavailable)
	}
	given := map[string]string{}
	if role == "solver" && s.Solver == "auto" && p.info.Name == "highs" {
		given["embedded-rows"] = autoEmbeddedRows
	}
	for key, value := range s.Options {
		if name, ok := strings.CutPrefix(key, role+"."); ok {
			given[name] = value
		}
	}
	var err error
	if p.options, err = p.info.Resolve(given); err != nil {
		return p, fault.Inputf("%w", err)
	}
	return p, nil
}

// blame words a reply that the host cannot accept. A plugin process adds the
// end of its standard error. It returns nil if there is no cause.
func (p part[C]) blame(call string, cause error) error {
	if cause == nil {
		return nil
	}
	if plugin, ok := any(p.impl).(remote); ok {
		return plugin.Blame(call, cause)
	}
	return fmt.Errorf("%s %s: %s: %w", p.info.Kind, p.info.Name, call, cause)
}

func (p part[C]) record() Component {
	return Component{Name: p.info.Name, Version: p.info.Version, Options: p.options}
}

// A fitter is a learner with the degrees to ask it for.
type fitter struct {
	part[sdk.Learner]
	minDegree, maxDegree int
}

// newFitter fills in a degree of zero from the learner's own range.
func newFitter(role string, impl sdk.Learner, s *Settings, minDegree, maxDegree int) (fitter, error) {
	p, err := newPart(role, impl, s)
	f := fitter{part: p}
	f.maxDegree = cmp.Or(maxDegree, max(p.info.Degree.Max, p.info.Degree.Min, minDegree, 1))
	f.minDegree = cmp.Or(minDegree, min(max(p.info.Degree.Min, 1), f.maxDegree))
	return f, err
}

// fit asks for models, and checks them even if they come from memory.
func (f fitter) fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	req.Options = f.options
	if req.Warm != nil {
		if _, trees := req.Warm.Mean.(*sdk.Ensemble); trees {
			req.Warm = nil // Trees grow from the rows alone, so sending one is waste.
		}
	}
	models, err := f.impl.Fit(ctx, req)
	if _, checked := f.impl.(remote); checked || err != nil {
		return models, err
	}
	return models, f.blame("Fit", req.Check(models))
}

// bind checks the components, their options and that they fit together.
func (r *run) bind(c Components) (err error) {
	s := &r.settings
	if r.learner, err = newFitter("learner", c.Learner, s, s.MinDegree, s.MaxDegree); err != nil {
		return err
	}
	if r.region, err = newPart("region", c.Region, s); err != nil {
		return err
	}
	if r.solver, err = newPart("solver", c.Solver, s); err != nil {
		return err
	}
	if s.audited() {
		if r.auditor, err = newFitter("auditor", c.Auditor, s, 0, 0); err != nil {
			return err
		}
	}
	if _, ok := c.Region.(sdk.Weigher); r.region.info.Weighs && !ok {
		return r.region.blame("Info", errors.New("it says that it weighs rows, but has no Weigh method"))
	}
	return cmp.Or(
		r.accepts("learner "+r.learner.info.Name, r.learner.info.Features),
		r.accepts("region "+r.region.info.Name, r.region.info.Features),
		r.accepts("the problem", r.features()))
}

func (r *run) accepts(who string, needs []sdk.Feature) error {
	for _, feature := range needs {
		if !slices.Contains(r.solver.info.Features, feature) {
			return fault.Inputf("%s needs a solver of %s programs, and %s is not one; try --solver=auto", who, feature, r.solver.info.Name)
		}
	}
	return nil
}
