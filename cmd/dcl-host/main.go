// Dcl-host optimises a design whose constraints are known only through a table.
// It holds flags and wiring; the method is in package core.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// The exit codes.
const (
	exitFault    = 1
	exitInput    = 2
	exitNoAnswer = 3
)

// errNoAnswer ends a run that has already said why it has no answer.
var errNoAnswer = errors.New("no answer")

var began = time.Now()

func main() {
	if len(os.Args) > 1 && os.Args[1] == serveStock {
		sdk.Serve(stock()...)
		return
	}
	if len(os.Args) == 2 && os.Args[1] == serveCaller {
		os.Exit(executeCall())
	}
	os.Exit(execute())
}

func execute() int {
	ctx, stop := interruptible()
	defer stop()
	root, stdout := newRootCommand(), newOutput(os.Stdout)
	root.SetOut(stdout)
	root.SetErr(text.VisibleWriter(os.Stderr))

	err := root.ExecuteContext(ctx)
	if lost := stdout.exact.failure; lost != nil && (err == nil || errors.Is(err, errNoAnswer)) {
		err = lost
	}
	code, message := ending(err)
	if message != "" {
		fmt.Fprintln(root.ErrOrStderr(), "dcl-host:", message)
	}
	return code
}

// ending returns the exit code of a command, and what is left to tell the user.
func ending(err error) (code int, message string) {
	switch {
	case err == nil:
		return 0, ""
	case errors.Is(err, errNoAnswer):
		return exitNoAnswer, ""
	case errors.Is(err, context.Canceled):
		return exitFault, "interrupted"
	case errors.Is(err, core.ErrInput):
		return exitInput, err.Error()
	}
	return exitFault, err.Error()
}
