package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/core/bench"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/self"
)

func newBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench SUITE.yaml --out DIR",
		Short: "Compare learners, regions and settings over problems and seeds",
		Long: `Run every arm of a suite on every problem and seed, and sum up the results.

A suite file is as short as this:

  problems: [ellipse, welded-beam, my/problem.yaml]
  learners: [cart, gp]
  regions: [hull, mahalanobis]
  baselines: [global, paper, best-row]
  seeds: 20

Each run is stored in DIR as it ends, so the same command does only what is
missing. With the last run come DIR/runs.csv and DIR/summary.{csv,md,tex}.`,
		Example: `  dcl-host bench suite.yaml --out runs/suite
  dcl-host bench suite.yaml --out runs/suite --executor slurm --partition short --task-time 30
  dcl-host bench suite.yaml --out runs/suite --shard 3/8`,
		Args: cobra.ExactArgs(1),
		RunE: runBench,
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.String("out", "", "the `DIR` for the results")
	flags.Uint16("jobs", 0, "how many runs go on at once (default: one for each core; 1 in a Slurm task)")
	flags.String("shard", "", "do only part `I/N` of the work, for any scheduler; I counts from 0 or 1")
	flags.Bool("retry-failed", false, "make failed and timed-out runs again")
	flags.String("executor", "local", "local, or slurm to submit a job array")
	flags.String("partition", "", "Slurm: the partition")
	flags.String("account", "", "Slurm: the account to charge")
	flags.String("task-time", "", "Slurm: a task's time limit, as sbatch takes it: 30, 2:00:00")
	flags.String("task-memory", "", "Slurm: a task's memory, as in 4G")
	flags.Uint32("tasks", 0, "Slurm: how many tasks to cut the work into, within the cluster's limit (default 100)")
	flags.Uint32("max-running", 0, "Slurm: the most tasks to run at once")
	flags.StringArray("sbatch", nil, "Slurm: one more `ARG` for sbatch, as in --sbatch=--qos=low; repeatable")
	flags.Bool("detach", false, "Slurm: return once the job is submitted")
	_ = cmd.RegisterFlagCompletionFunc("executor", cobra.FixedCompletions([]string{"local", "slurm"}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func runBench(cmd *cobra.Command, args []string) error {
	program, err := self.Path()
	if err != nil {
		return err
	}
	jobs, _ := cmd.Flags().GetUint16("jobs")
	config := bench.Config{
		Suite: args[0], Dir: stringFlag(cmd, "out"), Version: fullVersion(), Examples: examples.Names(), Example: examples.Load,
		Jobs: int(jobs), Shard: stringFlag(cmd, "shard"), RetryFailed: boolFlag(cmd, "retry-failed"),
		Summary: cmd.OutOrStdout(), JSON: boolFlag(cmd, "json"),
		Progress: os.Stderr, // The bar needs the terminal itself, and bench escapes its own messages.
		Plugins: func(core int) bench.Plugins {
			plugins, _ := openHostOn(cmd, core) // It fails only where self.Path does.
			return plugins
		},
	}
	if config.Dir == "" {
		return fault.Inputf("bench needs a folder for its results; add --out DIR")
	}
	switch executor := cmd.Flags().Lookup("executor"); executor.Value.String() {
	case "local":
		err = refuseSlurmFlags(cmd)
	case "slurm":
		config.Slurm, err = slurmFrom(cmd, program, config)
	default:
		err = placed(executor, fault.Inputf("there is no executor %q; give local or slurm, or use --shard with another scheduler", executor.Value))
	}
	if err != nil {
		return err
	}
	if session := caller.From(cmd.Context()); session != nil {
		if err := session.Prepare(&config); err != nil {
			return err
		}
	}
	return bench.Run(cmd.Context(), config)
}

// refuseSlurmFlags keeps work that was meant for a cluster off its login node.
// Values from the environment or a settings file are standing ones, and pass.
func refuseSlurmFlags(cmd *cobra.Command) error {
	for _, name := range []string{"partition", "account", "task-time", "task-memory", "tasks", "max-running", "detach"} {
		if flag := cmd.Flags().Lookup(name); flag.Changed && flag.Annotations[placeKey] == nil {
			return fault.Inputf("--%s is for a cluster; add --executor slurm, or leave it out", name)
		}
	}
	return nil
}

func slurmFrom(cmd *cobra.Command, program string, config bench.Config) (*bench.Slurm, error) {
	flags := cmd.Flags()
	tasks, _ := flags.GetUint32("tasks")
	running, _ := flags.GetUint32("max-running")
	slurm := &bench.Slurm{Tasks: int(tasks), MostRunning: int(running), Detach: boolFlag(cmd, "detach")}
	for _, pair := range [][2]string{{"partition", "--partition="}, {"account", "--account="}, {"task-time", "--time="}, {"task-memory", "--mem="}} {
		if value := stringFlag(cmd, pair[0]); value != "" {
			slurm.Args = append(slurm.Args, pair[1]+value)
		}
	}
	more, _ := flags.GetStringArray("sbatch")
	slurm.Args = append(slurm.Args, more...)

	var errs []error
	absolute := func(path string) string {
		path, err := filepath.Abs(path)
		errs = append(errs, err)
		return path
	}
	// A task inherits the DCL_* variables, so what it must not do is spelled out.
	slurm.Command = []string{
		program, "bench", absolute(config.Suite), "--out", absolute(config.Dir), "--executor=local", "--retry-failed=false",
		"--call-timeout", stringFlag(cmd, "call-timeout"), "--start-timeout", stringFlag(cmd, "start-timeout"),
		"--in-process=" + stringFlag(cmd, "in-process"),
	}
	dirs, _ := flags.GetStringArray("plugin-dir")
	for _, dir := range dirs {
		slurm.Command = append(slurm.Command, "--plugin-dir", absolute(dir))
	}
	return slurm, errors.Join(errs...)
}
