package main

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/bench"
	"github.com/dcl-project/dcl/internal/text"
)

// serveCaller is the argument that makes this executable take its command from
// the program that started it, as package caller describes.
const serveCaller = "__serve-caller"

func executeCall() int {
	ctx, stop := interruptible()
	defer stop()
	root, session := newRootCommand(), caller.New(os.Stdin, os.Stdout)
	root.AddCommand(newSaveCommand())
	root.SetIn(strings.NewReader(""))
	root.SetOut(&session.Output)
	root.SetErr(text.VisibleWriter(session))
	code, message := ending(session.Run(ctx, offer(root), func(ctx context.Context) error {
		root.SetArgs(append([]string{}, session.Args...)) // With nil, cobra reads the real command line.
		return root.ExecuteContext(ctx)
	}))
	session.Close(code, text.Visible(message))
	return code
}

func offer(root *cobra.Command) caller.Offer {
	o := caller.Offer{Flags: map[string]map[string]string{}, SuiteKeys: bench.Keys(), Reserved: []string{"auto"}}
	walk(root, func(cmd *cobra.Command) {
		types := map[string]string{}
		for _, flags := range []*pflag.FlagSet{cmd.LocalFlags(), cmd.InheritedFlags()} {
			flags.VisitAll(func(flag *pflag.Flag) { types[flag.Name] = flag.Value.Type() })
		}
		o.Flags[strings.TrimSpace(strings.TrimPrefix(cmd.CommandPath(), root.Name()))] = types
	})
	for _, component := range stock() {
		o.Reserved = append(o.Reserved, component.Info().Name)
	}
	return o
}

// newSaveCommand lets a caller save a run after the fact, with the checks of --out.
func newSaveCommand() *cobra.Command {
	return &cobra.Command{
		Use:  "__save FROM TO",
		Args: cobra.ExactArgs(2),
		RunE: func(_ *cobra.Command, args []string) error {
			run, err := core.Open(args[0])
			if err != nil {
				return err
			}
			return core.Save(args[1], run)
		},
	}
}
