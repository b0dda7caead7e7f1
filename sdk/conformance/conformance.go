// Package conformance tests whether a component keeps the contract of package sdk.
//
// It is what `dcl-host plugins check` runs. In a Go test:
//
//	if _, err := conformance.Check(t.Context(), myLearner{}); err != nil {
//		t.Fatal(err)
//	}
//
// The checks ask for correctness, not for quality: a learner that predicts the mean
// passes. They use default options and tables of their own, unless a [Suite] says otherwise.
package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/dcl-project/dcl/sdk"
)

// patience is how long a component may run on past a cancellation or a time
// limit. A whole check may take twelve times as long.
var patience = 10 * time.Second

// A Report lists the checks that did not fail.
type Report struct {
	Passed []string `json:"passed"`
	// Skipped gives each check's name and then, after a colon, the reason.
	Skipped []string `json:"skipped"`
	// Figures holds what was measured, such as the coverage of a learner's intervals,
	// whether or not its check passed.
	Figures []string `json:"figures,omitempty"`
}

// A Suite runs the checks on an author's own terms. Its zero value is what [Check] uses.
type Suite struct {
	// Options are as users type them. The others keep their defaults.
	Options map[string]string
	// Table, if not nil, gives the columns and rows that learners and regions are
	// asked about. The checks that need other columns are then skipped.
	Table *Table
}

type check struct {
	name string
	run  func(context.Context) error
}

// A skip is the reason why a check does not apply.
type skip string

func (s skip) Error() string { return string(s) }

// Check runs every check for the component's kind. Its error joins one error
// for each check that failed.
func Check(ctx context.Context, component sdk.Component) (Report, error) {
	return Suite{}.Check(ctx, component)
}

// Check is like the function [Check].
func (s Suite) Check(ctx context.Context, component sdk.Component) (Report, error) {
	if err := s.Table.validate(); err != nil {
		return Report{}, fmt.Errorf("%w: %w", ErrTable, err)
	}
	info, figures := component.Info(), new(notes)
	checks, err := s.checksFor(component, info, figures)
	if err != nil {
		return Report{}, fmt.Errorf("description: %w", err)
	}
	report := Report{Passed: []string{"description"}}
	var failures []error
	obstacle := info.Unavailable
	for _, c := range checks {
		if err = skip(obstacle); obstacle == "" {
			err = within(ctx, 12*patience, c.run)
		}
		if errors.Is(err, errOverdue) {
			obstacle = "an earlier check hung"
		}
		var reason skip
		switch {
		case ctx.Err() != nil:
			return report, ctx.Err()
		case errors.As(err, &reason):
			report.Skipped = append(report.Skipped, c.name+": "+string(reason))
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", c.name, err))
		default:
			report.Passed = append(report.Passed, c.name)
		}
	}
	report.Figures = figures.all()
	return report, errors.Join(failures...)
}

// notes has a lock because a check that hung may still be running.
type notes struct {
	lock  sync.Mutex
	lines []string
}

func (n *notes) add(line string) {
	n.lock.Lock()
	defer n.lock.Unlock()
	n.lines = append(n.lines, line)
}

func (n *notes) all() []string {
	n.lock.Lock()
	defer n.lock.Unlock()
	return slices.Clone(n.lines)
}

func (s Suite) checksFor(component sdk.Component, info sdk.Info, figures *notes) ([]check, error) {
	if err := info.Validate(); err != nil {
		return nil, err
	}
	options, err := info.Resolve(s.Options)
	if err != nil {
		return nil, err
	}
	if learner, ok := component.(sdk.Learner); ok && info.Kind == sdk.KindLearner {
		suite := learnerSuite{learner: learner, info: info, options: options, figures: figures}
		if s.Table != nil {
			return suite.checksOn(s.Table), nil
		}
		return suite.checks(), nil
	}
	if region, ok := component.(sdk.Region); ok && info.Kind == sdk.KindRegion {
		if _, weighs := region.(sdk.Weigher); info.Weighs && !weighs {
			return nil, errors.New("it says that it weighs, but does not implement sdk.Weigher")
		}
		suite := regionSuite{region, info, options, s.Table}
		if s.Table != nil {
			return suite.ownChecks(), nil
		}
		return suite.checks(), nil
	}
	if solver, ok := component.(sdk.Solver); ok && info.Kind == sdk.KindSolver {
		return solverSuite{solver, info, options}.checks(), nil
	}
	return nil, fmt.Errorf("it says that it is a %s, but does not implement that interface", info.Kind)
}

// guarded turns a panic into an error.
func guarded(ctx context.Context, run func(context.Context) error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	return run(ctx)
}

var errOverdue = errors.New("no reply")

// within abandons run if it takes longer than the limit.
func within(ctx context.Context, limit time.Duration, run func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- guarded(ctx, run) }()
	select {
	case err := <-done:
		return err
	case <-time.After(limit):
		return fmt.Errorf("%w within %v", errOverdue, limit)
	}
}

// repeatable checks that a request gets the same reply after a different one
// and beside others, and that it comes back unchanged. Each call of request
// builds the same value for the same seed.
func repeatable[Request, Reply any](
	ctx context.Context, request func(seed uint64) Request, call func(context.Context, Request) (Reply, error),
) error {
	const seed = 1<<63 + 12345 // A seed has all 64 bits.
	sent := request(seed)
	first, err := call(ctx, sent)
	if err != nil {
		return err
	}
	if !reflect.DeepEqual(sent, request(seed)) {
		return errors.New("it changed its request")
	}
	again := func(seed uint64, compare bool, circumstance string) error {
		return guarded(ctx, func(ctx context.Context) error {
			reply, err := call(ctx, request(seed))
			if err == nil && compare && !reflect.DeepEqual(first, reply) {
				err = fmt.Errorf("the same request got another reply %s; take all randomness from its seed, and keep no state", circumstance)
			}
			return err
		})
	}
	if err := cmp.Or(again(7, false, ""), again(seed, true, "the second time")); err != nil {
		return err
	}
	var group sync.WaitGroup
	errs := make([]error, 3)
	for i, s := range []uint64{seed, 8, seed} {
		group.Go(func() { errs[i] = again(s, s == seed, "beside other calls") })
	}
	group.Wait()
	return cmp.Or(errs...)
}

// cancellable cancels a long call under way. The component must come back soon
// and still work. Behind the protocol, only the second part can fail.
func cancellable(ctx context.Context, long, short func(context.Context) error) error {
	const headStart = 50 * time.Millisecond
	err := within(ctx, headStart+patience, func(ctx context.Context) error {
		brief, cancel := context.WithTimeout(ctx, headStart)
		defer cancel()
		if err := long(brief); brief.Err() == nil {
			return err
		}
		return short(ctx)
	})
	if errors.Is(err, errOverdue) {
		return fmt.Errorf("it was still busy %v after a call was cancelled", patience)
	}
	return err
}
