package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/scaffold"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

func newScaffoldCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "new KIND NAME",
		Short: "Write a working learner, region or solver, with a test and a Makefile",
		Example: `  dcl-host plugins new learner mine --lang python --dir my-learner
  make -C my-learner
  dcl-host --plugin-dir my-learner --learner mine`,
		Args: cobra.ExactArgs(2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) > 0 {
				return nil, cobra.ShellCompDirectiveNoFileComp
			}
			return scaffold.Kinds, cobra.ShellCompDirectiveNoFileComp
		},
		RunE: writeScaffold,
	}
	cmd.Flags().String("lang", "go", "the `LANGUAGE`: go or python")
	cmd.Flags().String("dir", "", "the `DIR` to write into (default ./NAME)")
	_ = cmd.RegisterFlagCompletionFunc("lang", cobra.FixedCompletions(scaffold.Languages, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func writeScaffold(cmd *cobra.Command, args []string) error {
	kind, name := args[0], args[1]
	taken := func(c sdk.Component) bool { return string(c.Info().Kind) == kind && c.Info().Name == name }
	if slices.ContainsFunc(stock(), taken) || kind == string(sdk.KindSolver) && name == "auto" {
		return fault.Inputf("%q is the name of a stock %s, which would hide yours; choose another, such as my-%[1]s", name, kind)
	}
	dir := cmp.Or(stringFlag(cmd, "dir"), name)
	source, err := scaffold.Write(dir, kind, name, stringFlag(cmd, "lang"))
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(cmd.OutOrStdout(), `Wrote the %s %s; its code is in %s. Build it, check it and use it:

  make -C %s
  dcl-host plugins check %s
  dcl-host --plugin-dir %[4]s --%[1]s %[2]s
`, kind, name, source, text.ShellWord(dir), text.ShellWord(filepath.Join(dir, "dcl-plugin-"+name)))
	return err
}
