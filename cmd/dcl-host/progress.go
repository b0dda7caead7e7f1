package main

import (
	"os"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/internal/progress"
)

// showProgress has a command show how far it is, if it takes long. Call stop before writing a result.
func showProgress(cmd *cobra.Command, args []string) (stop func()) {
	typed := term.IsTerminal(int(os.Stdin.Fd())) && (stringFlag(cmd, "data") == "-" || slices.Contains(args, "-"))
	if boolFlag(cmd, "quiet") || typed { // The line would run over the rows that are being typed.
		return func() {}
	}
	var terminal *display.Terminal
	if fd := int(os.Stderr.Fd()); term.IsTerminal(fd) && caller.From(cmd.Context()) == nil {
		terminal = &display.Terminal{Writer: os.Stderr, Width: func() int {
			if width, _, err := term.GetSize(fd); err == nil && width > 0 {
				return width
			}
			return 80
		}}
	}
	status := display.NewStatus(cmd.ErrOrStderr(), terminal, "reading the table")
	cmd.SetErr(status)
	cmd.SetContext(progress.With(cmd.Context(), status.Set))
	return status.Stop
}
