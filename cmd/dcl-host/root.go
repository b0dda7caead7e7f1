package main

import (
	"errors"
	"maps"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dcl-project/dcl/internal/fault"
)

// version is set by the linker in a release.
var version = "0.1.0"

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:   "dcl-host [PROBLEM.yaml]",
		Short: "Optimise a design whose constraints are known only through a table",
		Long: `Optimise a design whose constraints are known only through a table.

At each step dcl-host fits a small model on the nearest rows, optimises inside a
region that those rows support, and audits the result with a second fit.

Every flag is also a DCL_* variable (DCL_MAX_ITER) and a key of the --config file.
Exit codes: 0 an answer that holds, 1 a fault, 2 bad input, 3 no such answer.`,
		Example: `  dcl-host                                   solve the built-in example "ellipse"
  dcl-host init mixes.xlsx > mix.yaml        start a problem file from a table
  dcl-host mix.yaml --out runs/mix           solve it and save the run
  dcl-host mix.yaml --learner=cart --region=lpball --option region.p=1
  dcl-host evaluate mix.yaml my-mixes.csv    judge your own designs
  dcl-host suggest mix.yaml --count 5        choose the next experiments
  dcl-host --resume runs/mix --data more.csv go on with more rows
  dcl-host --example concrete --preset paper --learner=cart`,
		Version:           fullVersion(),
		Args:              problemArgument,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return layer(cmd) },
		RunE:              solve,
		SilenceErrors:     true,
		SilenceUsage:      true,
	}
	root.Flags().SortFlags = false
	addSolveFlags(root.Flags())
	root.PersistentFlags().Bool("json", false, "write the result as JSON on standard output")
	root.PersistentFlags().String("config", "", "a YAML or JSON `FILE` whose keys are these flags")
	addHostFlags(root.PersistentFlags())
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(commands()...)
	addCompletions(root)
	groupFlags(root)
	walk(root, markUsageErrors)
	return root
}

func commands() []*cobra.Command {
	return []*cobra.Command{
		newInitCommand(),
		newEvaluateCommand(),
		newSuggestCommand(),
		newPluginsCommand(openHost),
		newBenchCommand(),
		newReportCommand(),
		newPredictCommand(),
	}
}

func walk(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, sub := range cmd.Commands() {
		walk(sub, visit)
	}
}

// markUsageErrors makes cobra's complaints about arguments exit as bad usage.
func markUsageErrors(cmd *cobra.Command) {
	check := cmd.Args
	if check == nil {
		return
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		err := check(cmd, args)
		if err != nil && !errors.Is(err, fault.ErrInput) {
			return fault.Inputf("%w; the usage is: %s", err, cmd.UseLine())
		}
		return err
	}
}

// problemArgument takes one problem file, and catches a mistyped command.
func problemArgument(cmd *cobra.Command, args []string) error {
	if len(args) > 0 && slices.Contains([]string{"solve", "run"}, args[0]) && (len(args) > 1 || !exists(args[0])) {
		return fault.Inputf("there is no command %q; to solve a problem, name its file alone: %s", args[0], cmd.UseLine())
	}
	cmd.SuggestionsMinimumDistance = 2
	if len(args) > 0 && !strings.ContainsAny(args[0], `./\`) && len(args[0]) > 2 && !exists(args[0]) {
		if near := cmd.SuggestionsFor(args[0]); len(near) > 0 {
			return fault.Inputf("there is no command or file %q; did you mean %q?", args[0], near[0])
		}
	}
	return cobra.MaximumNArgs(1)(cmd, args)
}

func flagError(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		names := map[string]bool{}
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names["--"+f.Name] = true })
		name := "--" + unknown.GetSpecifiedName()
		if cure := fault.Suggest(name, slices.Sorted(maps.Keys(names))); strings.HasSuffix(cure, "?") {
			return fault.Inputf("there is no flag %s; %s", name, cure)
		}
	}
	return fault.Inputf("%w; see %s --help", err, cmd.CommandPath())
}

func fullVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return version + " (" + setting.Value[:min(len(setting.Value), 12)] + ")"
			}
		}
	}
	return version
}
