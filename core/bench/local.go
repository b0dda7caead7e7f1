package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/dcl-project/dcl/internal/text"

	"golang.org/x/sync/errgroup"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
)

// signalDelay is how long a worker waits before it stores a failure. A
// scheduler signals the plugins along with the host, and a run that they fail
// for that reason is unfinished, not failed.
const signalDelay = 100 * time.Millisecond

// A task is a run with its instance, which the runs of all arms share.
type task struct {
	comparison.Run
	instance func() (*instance, error)
}

// locally does the runs on this machine, one for each worker at a time.
func (b *bench) locally(ctx context.Context, runs []comparison.Run) error {
	// Seed by seed, so that the work done is a fair sample of the work left.
	slices.SortFunc(runs, func(a, b comparison.Run) int {
		return cmp.Or(cmp.Compare(a.Seed, b.Seed), a.Problem-b.Problem, a.Arm-b.Arm)
	})
	progress := newProgress(b.Progress, len(runs))
	defer progress.close()
	group, working := errgroup.WithContext(ctx)
	tasks := make(chan task)
	workers := min(cmp.Or(b.Jobs, runtime.GOMAXPROCS(0)), len(runs))
	for w := range workers {
		// On a full machine, plugins that roam get in each other's way and leave cores idle.
		place := 0
		if workers == runtime.NumCPU() {
			place = w + 1
		}
		group.Go(func() error {
			plugins := &b.plugins
			if w > 0 || place > 0 {
				plugins = new(b.Plugins(place))
				defer func() { (*plugins).Close() }()
			}
			return b.work(working, plugins, place, tasks, progress)
		})
	}
	var next task
	for i, run := range runs {
		if i == 0 || run.Problem != next.Problem || run.Seed != next.Seed {
			next.instance = sync.OnceValues(func() (*instance, error) { return b.sources[run.Problem](working, run.Seed) })
		}
		next.Run = run
		select {
		case tasks <- next:
		case <-working.Done():
		}
	}
	close(tasks)
	err := group.Wait()
	if ctx.Err() != nil {
		return fmt.Errorf("interrupted with %s left; the same command goes on from here", text.Count(len(runs)-progress.done, "run"))
	}
	return err
}

// work stores a record for each task.
func (b *bench) work(ctx context.Context, plugins *Plugins, place int, tasks <-chan task, progress *progress) error {
	for t := range tasks {
		in, err := t.instance()
		if err != nil {
			return err
		}
		var record comparison.Record
		if b.folder.Arms[t.Arm].Solves() {
			record, err = b.solve(ctx, plugins, place, t.Run, in)
		} else {
			record = in.scoreBestRow()
		}
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if err := b.folder.Store(t.Run, record); err != nil {
			return err
		}
		progress.add(1)
	}
	return nil
}

// solve makes one run, and replaces the plugins if they hang.
func (b *bench) solve(ctx context.Context, plugins *Plugins, place int, run comparison.Run, in *instance) (record comparison.Record, err error) {
	settings, _, err := configure(b.folder.Arms[run.Arm].Settings)
	if err != nil {
		return record, err
	}
	// One core each, and no model or price worked out only for show, keeps times comparable.
	settings.Seed, settings.Workers, settings.CompareGlobal, settings.SkipPrices = run.Seed, 1, false, true
	if place > 0 && runtime.GOOS == "linux" {
		// The plugins have one core anyway, and a second start keeps it busy while the host works.
		settings.Workers = 2
	}
	// A plugin that cannot start again says nothing about the arm, so it is no row.
	components, err := core.Lookup(ctx, *plugins, settings)
	if err != nil {
		return record, err
	}
	began := time.Now()
	limited, cancel := context.WithTimeout(ctx, b.suite.timeout)
	defer cancel()
	var result *core.Result
	var suggestions []core.Suggestion
	var failure error
	if b.suite.suggest > 0 {
		suggestions, result, failure = core.Suggest(limited, in.Problem, components, settings, b.suite.suggest)
	} else {
		result, failure = core.Solve(limited, in.Problem, components, settings)
	}
	seconds := time.Since(began).Seconds()
	var marks comparison.Hidden
	if failure == nil && in.hidden != nil {
		marks, failure = in.examine(limited, components, settings)
	}
	if errors.Is(limited.Err(), context.DeadlineExceeded) {
		failure = fmt.Errorf("timed out after %v", b.suite.timeout)
		(*plugins).Close()
		*plugins = b.Plugins(place)
	} else if failure != nil {
		time.Sleep(signalDelay)
	}
	if record = in.score(result, failure); failure == nil && b.suite.suggest > 0 {
		record = in.scoreExperiments(result, suggestions)
	}
	if record.Seconds = comparison.Number(seconds); failure == nil && in.hidden != nil {
		record.Hidden = marks
	}
	return record, nil
}
