// Package bench runs a comparison: every arm of a suite file on every problem
// and seed, here or on a Slurm cluster. Each finished run is stored at once, so
// a comparison that is stopped goes on from where it was.
package bench

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// Plugins is a catalogue that holds processes, such as the plugin host.
type Plugins interface {
	core.Catalogue
	Close()
}

// Config says what to compare, and where and how to run it.
type Config struct {
	// Suite is the path of the suite file, and Dir the folder for the results.
	Suite, Dir string
	// Contents, if not nil, is read in place of the file at Suite. Slurm's tasks cannot see it.
	Contents []byte
	// Version names the program's release. Results of two releases, or of two
	// builds of one, are not mixed.
	Version string
	// Plugins opens a catalogue. Each worker keeps one for all its runs. If the
	// workers fill the machine, each has its own core for its plugins, counted
	// from 1. Otherwise core is 0.
	Plugins func(core int) Plugins
	// Examples names the built-in problems, if any, and Example loads them.
	Examples []string
	Example  func(ctx context.Context, name string, seed uint64, opts problem.Options) (*problem.Problem, *problem.Truth, error)

	// Jobs is how many runs go on at once, here or in each Slurm task. Zero
	// means one for each core here, and one in a task.
	Jobs int
	// Shard, as "I/N", does only the Ith of N equal parts of the work. I counts
	// from 0 or from 1: shards 0 and N are the same.
	Shard string
	// RetryFailed makes failed runs again, instead of keeping their errors.
	RetryFailed bool
	// Slurm, if not nil, sends the work to a cluster.
	Slurm *Slurm

	// Summary gets the tables, and Progress all else. Either may be nil.
	Summary, Progress io.Writer
	// JSON writes the summary as JSON, in place of tables.
	JSON bool
}

// A bench is the state of one call of Run.
type bench struct {
	Config
	suite *suite
	// plugins serves the planning, and then the first worker unless that has a core of its own.
	plugins Plugins
	sources []source
	folder  *comparison.Folder
}

// Run does the runs that are missing from the folder. Once none is, it writes
// runs.csv and the summaries there. A run that fails is a result, not an error.
func Run(ctx context.Context, config Config) error {
	b := &bench{Config: config}
	b.Summary, b.Progress = cmp.Or(b.Summary, io.Discard), cmp.Or(b.Progress, io.Discard)
	part, parts, err := b.shard()
	if err != nil {
		return err
	}
	if b.suite, err = readSuite(b.Suite, b.Contents); err != nil {
		return err
	}
	b.warn(b.suite.warnings...)
	b.plugins = b.Plugins(0)
	defer func() { b.plugins.Close() }()
	plan, err := b.plan(ctx)
	if err != nil {
		return err
	}
	if b.folder, err = comparison.Claim(b.Dir, plan); err != nil {
		return err
	}
	runs := deal(distinct(plan.Runs()), parts)[part]
	if b.RetryFailed {
		if err := b.folder.ForgetFailures(runs); err != nil {
			return err
		}
	}
	missing, err := b.folder.Missing(runs)
	if err != nil {
		return err
	}
	b.say("%s: %s × %s × %s; %d of %s to do", plan.Name, text.Count(len(plan.Problems), "problem"),
		text.Count(len(plan.Arms), "arm"), text.Count(len(plan.Seeds), "seed"), len(missing), text.Count(len(runs), "run"))
	switch {
	case len(missing) == 0:
	case b.Slurm != nil:
		err = b.onSlurm(ctx, runs, missing)
	default:
		err = b.locally(ctx, missing)
	}
	if err != nil {
		return err
	}
	return b.conclude()
}

// shard returns this process's part of the work, counted from 0.
func (b *bench) shard() (part, parts int, err error) {
	if b.Shard == "" {
		return 0, 1, nil
	}
	if b.Slurm != nil {
		return 0, 0, fault.Inputf("--executor slurm makes its own shards; leave out --shard")
	}
	i, n, _ := strings.Cut(b.Shard, "/")
	part, badPart := strconv.Atoi(i)
	parts, badParts := strconv.Atoi(n)
	if badPart != nil || badParts != nil || parts < 1 || parts > mostRuns || part < 0 || part > parts {
		return 0, 0, fault.Inputf("--shard cannot be %q; give I/N, such as 2/8, with I from 1 to N or from 0 to N-1", b.Shard)
	}
	return part % parts, parts, nil
}

// distinct drops the runs of an arm that is another under a second name.
func distinct(runs []comparison.Run) []comparison.Run {
	seen := make(map[string]bool, len(runs))
	return slices.DeleteFunc(runs, func(run comparison.Run) bool {
		repeated := seen[run.Key]
		seen[run.Key] = true
		return repeated
	})
}

// deal shares the runs out in the order of their keys. That order is as good as
// random, so no shard gets all of a slow arm, and no arm all of a slow machine.
func deal(runs []comparison.Run, parts int) [][]comparison.Run {
	hands := make([][]comparison.Run, parts)
	for i, run := range slices.SortedFunc(slices.Values(runs), func(a, b comparison.Run) int { return cmp.Compare(a.Key, b.Key) }) {
		hands[i%parts] = append(hands[i%parts], run)
	}
	return hands
}

// conclude writes the tables if every run is in.
func (b *bench) conclude() error {
	results, err := b.folder.Results()
	if err != nil {
		return err
	}
	if len(results.Rows) < results.Planned {
		b.say("%s has %d of %d runs; the tables are written when the last is in", b.Dir, len(results.Rows), results.Planned)
		return nil
	}
	if err := results.Write(b.Dir); err != nil {
		return err
	}
	if !b.JSON {
		results.Print(b.Summary)
	} else if err := results.WriteJSON(b.Summary); err != nil {
		return err
	}
	b.say("Wrote %s, and the full summary beside it as CSV, Markdown and LaTeX. For plots: dcl-host report %s", filepath.Join(b.Dir, "runs.csv"), text.ShellWord(b.Dir))
	return nil
}

func (b *bench) say(format string, args ...any) {
	fmt.Fprintln(b.Progress, text.Visible(text.OneLine(fmt.Sprintf(format, args...))))
}

func (b *bench) warn(warnings ...string) {
	for _, warning := range warnings {
		b.say("warning: %s", warning)
	}
}
