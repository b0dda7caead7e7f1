package main

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

func addSolveFlags(flags *pflag.FlagSet) {
	flags.String("example", "", "solve the built-in problem `NAME`, as in concrete or peaks:noise=0.1")
	flags.String("data", "", "another table for the problem: a `FILE`, or - for standard input")
	flags.String("out", "", "save the run in `DIR`, for report, predict and --resume")
	flags.String("resume", "", "go on from the run saved in `DIR`, with its problem and settings")
	flags.Bool("verbose", false, "show each iteration, and every detail of the answer; the paper preset does by default")
	flags.Bool("quiet", false, "show neither the progress nor the iterations")
	addSettingFlags(flags)
	flags.String("write-subproblems", "", "write each subproblem into `DIR`")
	flags.String("subproblem-format", "lp", "lp or mps")
}

func stringFlag(cmd *cobra.Command, name string) string {
	return cmd.Flags().Lookup(name).Value.String()
}

func boolFlag(cmd *cobra.Command, name string) bool { return stringFlag(cmd, name) == "true" }

// solve is the root command.
func solve(cmd *cobra.Command, args []string) error {
	settings, from, err := plan(cmd, args)
	if err != nil {
		return err
	}
	stopProgress := showProgress(cmd, args)
	defer stopProgress()
	return from.open(cmd, settings, func(p *problem.Problem, truth *problem.Truth, components core.Components) error {
		if verbose(cmd, settings) && !boolFlag(cmd, "quiet") {
			settings.Observe = display.NewIterations(cmd.ErrOrStderr(), p, truth, settings, components).Show
		}
		settings.Inspect = subproblemWriter(cmd, p)
		setup := time.Since(began).Seconds()
		result, failure := core.Solve(cmd.Context(), p, components, settings)
		if stopProgress(); result == nil {
			return failure
		}
		warnOfTable(cmd, p, result.Warnings, result.Suspect)
		result.Seconds.Setup += setup
		result.Seconds.Total += setup

		// Saving comes first, since a write to standard output can block. Both are tried.
		if settings.Keep {
			result.Trace.Origin = from.record()
			failure = cmp.Or(failure, core.Save(stringFlag(cmd, "out"), result))
		}
		return cmp.Or(failure, writeResult(cmd, result, p, truth))
	})
}

// verbose reports whether a run shows all that it has. Unless told otherwise it does for a
// reader of the paper, and for a calling program, which decides itself what to pass on.
func verbose(cmd *cobra.Command, s core.Settings) bool {
	if cmd.Flags().Changed("verbose") {
		return boolFlag(cmd, "verbose")
	}
	return s.Preset == core.PresetPaper || caller.From(cmd.Context()) != nil
}

func writeResult(cmd *cobra.Command, result *core.Result, p *problem.Problem, truth *problem.Truth) (err error) {
	full := verbose(cmd, result.Settings)
	if boolFlag(cmd, "json") {
		err = result.WriteJSON(cmd.OutOrStdout())
		display.Diagnosis(cmd.ErrOrStderr(), result)
		if session := caller.From(cmd.Context()); session != nil {
			err = cmp.Or(err, display.Answer(&session.Words, result, p, truth, full))
		}
	} else {
		err = display.Answer(cmd.OutOrStdout(), result, p, truth, full)
	}
	if err == nil && !result.Answered() {
		return errNoAnswer
	}
	return err
}

// plan reads the flags, and checks all that can be checked before any work.
func plan(cmd *cobra.Command, args []string) (s core.Settings, from origin, err error) {
	var resumed *core.Result
	if dir := stringFlag(cmd, "resume"); dir != "" {
		if resumed, err = core.Open(dir); err != nil {
			return s, from, err
		}
	}
	if s, err = settingsFrom(cmd.Flags(), resumed); err != nil {
		return s, from, err
	}
	if from, err = originOf(cmd, args, s.Seed, resumed); err != nil {
		return s, from, err
	}
	if out := stringFlag(cmd, "out"); out != "" {
		if s.Keep, err = true, core.CanSave(out); err != nil {
			return s, from, err
		}
	}
	return s, from, checkSubproblemFormat(cmd)
}
