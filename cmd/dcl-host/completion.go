package main

import (
	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/sdk"
)

// roles maps each flag that names a component to the component's kind.
var roles = map[string]sdk.Kind{"learner": sdk.KindLearner, "auditor": sdk.KindLearner, "region": sdk.KindRegion, "solver": sdk.KindSolver}

// addCompletions teaches the shell the values of the root command's flags.
// Registering fails only for a flag that does not exist, which a test rules out.
func addCompletions(root *cobra.Command) {
	completeSettings(root)
	_ = root.RegisterFlagCompletionFunc("subproblem-format", cobra.FixedCompletions([]string{"lp", "mps"}, cobra.ShellCompDirectiveNoFileComp))
	for _, name := range []string{"out", "resume", "write-subproblems"} {
		_ = root.MarkFlagDirname(name)
	}
	_ = root.MarkPersistentFlagDirname("plugin-dir")
	root.ValidArgsFunction = cobra.FixedCompletions([]string{"yaml", "yml", "json"}, cobra.ShellCompDirectiveFilterFileExt)
}

// completeSettings does the same for the settings of a solve.
func completeSettings(cmd *cobra.Command) {
	for role := range roles {
		_ = cmd.RegisterFlagCompletionFunc(role, func(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
			var names []string
			if role == "solver" {
				names = append(names, cobra.CompletionWithDesc("auto", "highs if its library is found, else simplex"))
			}
			for _, entry := range installed(cmd) {
				if entry.Kind == roles[role] && entry.HiddenBy == "" {
					names = append(names, cobra.CompletionWithDesc(entry.Name, entry.Summary))
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		})
	}
	_ = cmd.RegisterFlagCompletionFunc("option", completeOption)
	for name, values := range map[string][]string{
		"example": examples.Names(), "preset": {core.PresetDefault, core.PresetPaper},
		"degree-search": {"all", "first"}, "assure": {"mean", "specimen"},
	} {
		_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
	}
}

// completeOption offers the options of the components chosen so far.
func completeOption(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, entry := range installed(cmd) {
		for role, kind := range roles {
			chosen := stringFlag(cmd, role)
			if entry.Kind != kind || entry.Name != chosen && (chosen != "auto" || entry.Name != "simplex") {
				continue
			}
			for _, option := range entry.Options {
				names = append(names, cobra.CompletionWithDesc(role+"."+option.Name+"=", option.Help))
			}
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}

// installed lists the components. A shell has no place for errors, so it lists none then.
func installed(cmd *cobra.Command) []host.Entry {
	if layer(cmd) != nil {
		return nil
	}
	plugins, err := openHost(cmd)
	if err != nil {
		return nil
	}
	defer plugins.Close()
	return plugins.List(cmd.Context())
}
