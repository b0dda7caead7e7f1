// Package component binds a learner, a region or a solver to its options, and
// checks its replies whether it runs in a plugin or in memory.
package component

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// A Bound is a component with its description and its checked options.
type Bound[C sdk.Component] struct {
	Impl    C
	Info    sdk.Info
	Options sdk.Options
	// Clock sums the time that the run spends on the component's role.
	Clock *Clock
}

// Bind gives a component those of the options that begin with its role, such
// as "region.p" for the role "region".
func Bind[C sdk.Component](role string, impl C, options map[string]string) (Bound[C], error) {
	return bind(role, impl, withPrefix(options, role+"."))
}

// withPrefix returns the options that begin with a prefix, without it.
func withPrefix(options map[string]string, prefix string) map[string]string {
	given := map[string]string{}
	for key, value := range options {
		if name, ok := strings.CutPrefix(key, prefix); ok {
			given[name] = value
		}
	}
	return given
}

func bind[C sdk.Component](role string, impl C, given map[string]string) (Bound[C], error) {
	if any(impl) == nil {
		return Bound[C]{}, fault.Inputf("the run has no %s; set one in its components", role)
	}
	b := Bound[C]{Impl: impl, Info: impl.Info(), Clock: new(Clock)}
	if b.Info.Unavailable != "" {
		return b, fault.Inputf("%s %s cannot run: %s", role, b.Info.Name, b.Info.Unavailable)
	}
	var err error
	if b.Options, err = b.Info.Resolve(given); err != nil {
		return b, fault.Inputf("%w", err)
	}
	return b, nil
}

// A hosted component comes from the plugin host, which checks its replies.
type hosted interface {
	Blame(call string, cause error) error
}

// Blame words a reply that the run cannot accept. A plugin process adds the end
// of its standard error. Blame returns nil if there is no cause.
func (b Bound[C]) Blame(call string, cause error) error {
	if cause == nil {
		return nil
	}
	if plugin, ok := any(b.Impl).(hosted); ok {
		return plugin.Blame(call, cause)
	}
	return fmt.Errorf("%s %s: %s: %w", b.Info.Kind, b.Info.Name, call, cause)
}

// Accepts reports the first of the features that a solver lacks, and who needs it.
func Accepts(solver sdk.Info, who string, needs []sdk.Feature) error {
	for _, feature := range needs {
		if !slices.Contains(solver.Features, feature) {
			return fault.Inputf("%s needs a solver of %s programs, and %s is not one; try --solver=auto", who, feature, solver.Name)
		}
	}
	return nil
}

// A Learner is a bound learner with the degrees to ask it for.
type Learner struct {
	Bound[sdk.Learner]
	MinDegree, MaxDegree int
	// asked holds the degrees as they were given.
	asked [2]int
}

// BindLearner is [Bind] for a learner. A degree of zero is filled in from the
// learner's own range.
func BindLearner(role string, impl sdk.Learner, options map[string]string, minDegree, maxDegree int) (Learner, error) {
	b, err := Bind(role, impl, options)
	return withDegrees(b, [2]int{minDegree, maxDegree}), err
}

func withDegrees(b Bound[sdk.Learner], asked [2]int) Learner {
	l, minDegree, maxDegree := Learner{Bound: b, asked: asked}, asked[0], asked[1]
	l.MaxDegree = cmp.Or(maxDegree, max(b.Info.Degree.Max, b.Info.Degree.Min, minDegree, 1))
	l.MinDegree = cmp.Or(minDegree, min(max(b.Info.Degree.Min, 1), l.MaxDegree))
	return l
}

// Fit asks for models with the learner's options, and checks them.
func (l Learner) Fit(ctx context.Context, req sdk.FitRequest) ([]sdk.Model, error) {
	req.Options = l.Options
	if req.Warm != nil {
		if _, trees := req.Warm.Mean.(*sdk.Ensemble); trees {
			req.Warm = nil // Trees grow from the rows alone, so sending one is waste.
		}
	}
	models, err := l.Impl.Fit(ctx, req)
	if _, checked := l.Impl.(hosted); checked || err != nil {
		return models, err
	}
	return models, l.Blame("Fit", req.Check(models))
}

// A Clock sums spans of time from several goroutines.
type Clock struct{ total atomic.Int64 }

// Since adds the time that has passed since began.
func (c *Clock) Since(began time.Time) { c.total.Add(int64(time.Since(began))) }

// Seconds returns the sum, which is zero for a nil clock.
func (c *Clock) Seconds() float64 {
	if c == nil {
		return 0
	}
	return time.Duration(c.total.Load()).Seconds()
}

// ByName reports whether a learner finds its columns by name, and no other
// component may rely on their order. One that takes any scale assumes nothing about them.
func ByName(all []sdk.Info) bool {
	positional := func(info sdk.Info) bool {
		return (info.Kind == sdk.KindLearner || info.Kind == sdk.KindRegion) && !info.ByName && !info.AnyScale
	}
	return slices.ContainsFunc(all, func(info sdk.Info) bool { return info.ByName }) && !slices.ContainsFunc(all, positional)
}
