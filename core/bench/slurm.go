package bench

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core/bench/internal/slurm"
	"github.com/dcl-project/dcl/core/internal/comparison"
)

const defaultTasks = 100

// Slurm says how to submit a comparison as a job array. The nodes must see the
// suite, its data, the folder and the programs at the same paths as this machine.
type Slurm struct {
	// Command makes a node do the same comparison locally. Each task adds its
	// --jobs and --shard.
	Command []string
	// Args go to sbatch as they are.
	Args []string
	// Tasks is how many parts the work is cut into, within the cluster's limit.
	// Zero means 100.
	Tasks int
	// MostRunning limits the tasks that run at once; zero means no limit.
	MostRunning int
	// Detach returns as soon as the job is submitted.
	Detach bool
}

// onSlurm submits the shards that have runs missing, unless a job for this
// folder is still in the queue.
func (b *bench) onSlurm(ctx context.Context, runs, missing []comparison.Run) error {
	dir, err := filepath.Abs(b.Dir)
	if err != nil {
		return err
	}
	if dir, err = filepath.EvalSymlinks(dir); err != nil {
		return err
	}
	jobs := strconv.Itoa(max(b.Jobs, 1))
	array := slurm.Array{
		Name: "dcl-" + comparison.Digest(dir)[:10], Dir: filepath.Join(dir, "slurm"), MostRunning: b.Slurm.MostRunning,
		Command: slices.Concat(b.Slurm.Command, []string{"--jobs", jobs}), Args: slices.Concat([]string{"--cpus-per-task=" + jobs}, b.Slurm.Args),
	}
	job, err := array.Find(ctx)
	if err != nil {
		return err
	}
	if job.ID != "" {
		b.say("Slurm job %s is already working on this folder", job)
		if missing, err = b.await(ctx, job, array.Name, missing); err != nil || len(missing) == 0 {
			return err
		}
	}
	if job, err = b.submit(ctx, array, runs, missing); err != nil {
		return err
	}
	if missing, err = b.await(ctx, job, array.Name, missing); err != nil || len(missing) == 0 {
		return err
	}
	return fmt.Errorf("job %s left the Slurm queue with %s missing; its logs are in %s, and the same command submits what is missing",
		job, text.Count(len(missing), "run"), array.Dir)
}

func (b *bench) submit(ctx context.Context, array slurm.Array, runs, missing []comparison.Run) (slurm.Job, error) {
	limit, err := array.MostTasks(ctx)
	if err != nil {
		return slurm.Job{}, err
	}
	wanted := make(map[string]bool, len(missing))
	for _, run := range missing {
		wanted[run.Key] = true
	}
	array.Of = min(cmp.Or(b.Slurm.Tasks, defaultTasks), limit, len(runs))
	for shard, hand := range deal(runs, array.Of) {
		if slices.ContainsFunc(hand, func(run comparison.Run) bool { return wanted[run.Key] }) {
			array.Shards = append(array.Shards, shard)
		}
	}
	job, err := array.Submit(ctx)
	if err == nil {
		b.say("Submitted Slurm job %s, an array of %s; logs go to %s", job, text.Count(len(array.Shards), "task"), array.Dir)
	}
	return job, err
}

// await returns the runs that are still missing when the job leaves the queue.
// It asks ever less often, to spare a controller that many people share.
func (b *bench) await(ctx context.Context, job slurm.Job, name string, missing []comparison.Run) ([]comparison.Run, error) {
	const (
		longestPause = 30 * time.Second
		mostLapses   = 10 // A busy controller fails to answer now and then.
	)
	if b.Slurm.Detach {
		b.say("Run the same command again to see how far it is, or without --detach to wait for it")
		return nil, nil
	}
	progress := newProgress(b.Progress, len(missing))
	defer progress.close()
	for pause, lapses, gone := 250*time.Millisecond, 0, 0; ; pause = min(pause*9/8, longestPause) {
		select {
		case <-ctx.Done():
			return nil, fmt.Errorf("interrupted, but Slurm job %s goes on; the same command waits for it, and %s ends it", job, job.Cancel())
		case <-time.After(pause):
		}
		queued, err := slurm.Queued(ctx, name, job.Cluster)
		if lapses++; err == nil {
			lapses = 0
		} else if lapses == mostLapses {
			return nil, err
		}
		if err == nil && queued.ID == "" {
			gone++
		}
		before := len(missing)
		if missing, err = b.folder.Missing(missing); err != nil {
			return nil, err
		}
		progress.add(before - len(missing))
		// The second look gives a network file system time to show the last records.
		if len(missing) == 0 || gone == 2 {
			return missing, nil
		}
	}
}
