package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// A flagGroup is a heading in the help, with the flags under it.
type flagGroup struct{ title, names string }

// flagGroups lists the groups in order. The first also takes each flag that no other names.
var flagGroups = []flagGroup{
	{"Flags", ""},
	{"Flags for the method", "preset learner region solver auditor option global compare-global starts penalty enumerate"},
	{"Flags for the local models", "min-rows row-step max-rows audit-rows min-degree max-degree degree-search"},
	{"Flags for stopping", "max-iter solve-time-limit step-tol model-tol stall-window stall-tol error-tol holdout-share cycle-tol"},
	{"Flags for plugins and solvers", "plugin-dir in-process call-timeout start-timeout write-subproblems subproblem-format"},
}

// groupFlags makes the help of the commands that take a run's settings begin with the few that most people need.
func groupFlags(root *cobra.Command) {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages", "{{groupedFlags .LocalFlags", 1))
}

func groupedFlags(flags *pflag.FlagSet) string {
	if flags.Lookup("preset") == nil {
		return "Flags:\n" + flags.FlagUsages()
	}
	var sections []string
	for k, group := range flagGroups {
		members := pflag.NewFlagSet("", pflag.ContinueOnError)
		members.SortFlags = false
		flags.VisitAll(func(flag *pflag.Flag) {
			names := func(g flagGroup) bool { return slices.Contains(strings.Fields(g.names), flag.Name) }
			if k == max(slices.IndexFunc(flagGroups, names), 0) {
				members.AddFlag(flag)
			}
		})
		if members.HasAvailableFlags() {
			sections = append(sections, group.title+":\n"+members.FlagUsages())
		}
	}
	return strings.Join(sections, "\n")
}
