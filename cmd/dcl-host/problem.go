package main

import (
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

// addProblemFlags gives a command a problem and the settings of a solve. It takes
// them all, so that one command line serves each command, but its help shows only some.
func addProblemFlags(cmd *cobra.Command, shown func(name string) bool) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.String("example", "", "the built-in problem `NAME`, in place of a problem file")
	flags.String("data", "", "another table for the problem: a `FILE`, or - for standard input")
	flags.Bool("quiet", false, "write nothing but warnings and errors on standard error")
	addSettingFlags(flags)
	flags.VisitAll(func(flag *pflag.Flag) { flag.Hidden = !shown(flag.Name) })
	completeSettings(cmd)
}

// withProblem loads the problem that the flags or one argument name, and calls use while its components run.
func withProblem(cmd *cobra.Command, args []string, use func(*problem.Problem, core.Components, core.Settings) error) error {
	if len(args) == 0 && stringFlag(cmd, "example") == "" {
		return fault.Inputf("an argument is missing; the usage is: %s", cmd.UseLine())
	}
	settings, err := settingsFrom(cmd.Flags(), nil)
	if err != nil {
		return err
	}
	from, err := originOf(cmd, args, settings.Seed, nil)
	if err != nil {
		return err
	}
	return from.open(cmd, settings, func(p *problem.Problem, _ *problem.Truth, c core.Components) error { return use(p, c, settings) })
}

// open loads the problem while the plugins start, and calls use while they run.
func (o origin) open(cmd *cobra.Command, settings core.Settings, use func(*problem.Problem, *problem.Truth, core.Components) error) error {
	plugins, err := openHost(cmd)
	if err != nil {
		return err
	}
	defer plugins.Close()
	plugins.Start()
	p, truth, err := o.load(cmd)
	if err != nil {
		return err
	}
	prepared, stop := core.Prepare(cmd.Context(), p, settings)
	defer stop()
	cmd.SetContext(prepared)
	components, err := core.Lookup(cmd.Context(), plugins, settings)
	if err != nil {
		return err
	}
	warn(cmd, p.Warnings...)
	return use(p, truth, components)
}

// warnOfTable shows the doubted cells, and the warnings that the problem did not have already.
func warnOfTable(cmd *cobra.Command, p *problem.Problem, warnings []string, suspect []core.Suspect) {
	warn(cmd, slices.DeleteFunc(slices.Clone(warnings), func(w string) bool { return slices.Contains(p.Warnings, w) })...)
	warn(cmd, display.Suspects(&core.Result{Suspect: suspect})...)
}

// remarks returns where a command says more about its result.
func remarks(cmd *cobra.Command) io.Writer {
	if boolFlag(cmd, "quiet") {
		return io.Discard
	}
	return cmd.ErrOrStderr()
}
