package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/self"
)

// A source returns a problem with the table that a seed draws for it.
type source func(ctx context.Context, seed uint64) (*instance, error)

// plan checks all that the suite names, so that a mistake shows before any run.
func (b *bench) plan(ctx context.Context) (*comparison.Plan, error) {
	s := b.suite
	file := filepath.Base(b.Suite)
	plan := &comparison.Plan{
		Format: comparison.Format, Name: cmp.Or(s.name.text, strings.TrimSuffix(file, filepath.Ext(file))), Seeds: s.seeds,
	}
	program, err := self.Path()
	if err != nil {
		return nil, err
	}
	if plan.Host, err = withDigest(b.Version+" build", program); err != nil {
		return nil, err
	}
	if plan.Arms, err = s.arms(ctx, b.plugins); err != nil {
		return nil, err
	}
	if runs := float64(len(s.problems)) * float64(len(plan.Arms)*len(s.seeds)); runs > mostRuns {
		return nil, s.root.Errorf("the suite has %.0f runs, and the limit is %d; split it", runs, mostRuns)
	}
	if name := s.reference.text; name != "" {
		var names []string
		for _, arm := range plan.Arms {
			names = append(names, arm.Name)
		}
		if plan.Reference = slices.Index(names, name); plan.Reference < 0 {
			return nil, s.reference.node.Errorf("there is no arm %q; %s", name, fault.Suggest(name, names))
		}
	}
	for _, w := range s.problems {
		from, described, err := b.prepare(ctx, w.text, plan.Arms[0])
		if errors.Is(err, fault.ErrInput) {
			err = w.node.Errorf("%w", err)
		}
		if err != nil {
			return nil, err
		}
		plan.Problems, b.sources = append(plan.Problems, described), append(b.sources, from)
	}
	return plan, nil
}

// prepare opens a problem, checks it against the suite and its first arm, and describes it for the plan.
func (b *bench) prepare(ctx context.Context, name string, first comparison.Arm) (from source, described comparison.Problem, err error) {
	from, sample, err := b.open(ctx, name)
	if err != nil {
		return nil, described, err
	}
	described = comparison.Problem{Name: name, Digest: sample.digest(), Maximize: sample.Maximize}
	if sample.truth != nil {
		described.Optimum = sample.truth.Optimum
	}
	learners, err := ownLearners(ctx, b.plugins, sample.Problem, first)
	if err != nil {
		return nil, described, err
	}
	if learners != nil {
		described.Digest = comparison.Digest(described.Digest, "learners", learners)
	}
	if hide := b.suite.hide; hide > 0 {
		if err := b.checkHiding(sample); err != nil {
			return nil, described, err
		}
		from, described.Digest = hiding(from, hide), comparison.Digest(described.Digest, "hide", hide)
	}
	if suggest := b.suite.suggest; suggest > 0 {
		if sample.truth == nil {
			return nil, described, fault.Inputf("%s has no truth, so nothing can make its experiments; add `truth`, or remove `suggest`", sample.Name)
		}
		described.Digest = comparison.Digest(described.Digest, "suggest", suggest)
	}
	if b.warn(sample.Warnings...); sample.screen != nil {
		b.warn(sample.screen.warnings...)
	}
	return from, described, nil
}

// hiding returns a source whose tables lack some designs.
func hiding(from source, count int) source {
	return func(ctx context.Context, seed uint64) (*instance, error) {
		in, err := from(ctx, seed)
		if err != nil {
			return nil, err
		}
		return in.hide(count, seed)
	}
}

// checkHiding tries the suite's hide on a problem.
func (b *bench) checkHiding(in *instance) error {
	if in.screen != nil {
		return fault.Inputf("%s is scored by lookup, so the rows outside its sample are hidden already; remove `hide`, or move the problem to another suite", in.Name)
	}
	rest, err := in.hide(b.suite.hide, 0)
	if err == nil && len(rest.hidden.designs) < b.suite.hide {
		b.warn(fmt.Sprintf("%s: the table is too small to hide %d designs, so a run is scored on about %d", in.Name, b.suite.hide, len(rest.hidden.designs)))
	}
	return err
}

// open finds a built-in problem or a file, and returns one instance of it too.
// A file is read once, so that editing it cannot change a comparison under way.
func (b *bench) open(ctx context.Context, name string) (source, *instance, error) {
	if base, _, _ := strings.Cut(name, ":"); slices.Contains(b.Examples, strings.TrimSpace(base)) {
		from := func(ctx context.Context, seed uint64) (*instance, error) {
			return newInstance(b.Example(ctx, name, seed, problem.Options{}))
		}
		sample, err := from(ctx, 0)
		if err == nil && sample.screen != nil {
			from = sample.redraw
		}
		return from, sample, err
	}
	path := name
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(b.Suite), name)
	}
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) && !slices.Contains([]string{".yaml", ".yml", ".json"}, filepath.Ext(name)) {
		base, _, _ := strings.Cut(name, ":")
		cure := fault.Suggest(base, b.Examples)
		if strings.Contains(base, "=") {
			cure = "between [ and ], put quotes round a name whose parameters hold a comma"
		}
		return nil, nil, fault.Inputf("%q is neither a built-in problem nor a file; %s", name, cure)
	}
	loaded, err := newInstance(problem.Load(path, problem.Options{}))
	return loaded.redraw, loaded, err
}

// redraw is the [source] of a table that was read. A seed changes only the sample of a truth that is looked up.
func (in *instance) redraw(_ context.Context, seed uint64) (*instance, error) {
	if in.screen == nil {
		return in, nil
	}
	p, truth := in.screen.Draw(seed)
	return newInstance(p, truth, nil)
}
