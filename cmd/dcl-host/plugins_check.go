package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/conformance"
)

// A checkedComponent is the outcome of the conformance suite.
type checkedComponent struct {
	Kind sdk.Kind `json:"kind"`
	Name string   `json:"name"`
	conformance.Report
	Failed []string `json:"failed"`
}

func newCheckCommand(open func(*cobra.Command) (*host.Host, error)) *cobra.Command {
	return &cobra.Command{
		Use:   "check EXECUTABLE",
		Short: "Run the conformance suite on a plugin's components",
		Long: `Run the conformance suite on a plugin's components, with their default options.
It exits with 1 if any check fails, and lists the checks that do not apply.`,
		Example: "  dcl-host plugins check my-learner/dcl-plugin-mine",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			plugins, err := open(cmd)
			if err != nil {
				return err
			}
			defer plugins.Close()
			components, err := plugins.Open(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			if !strings.HasPrefix(filepath.Base(args[0]), "dcl-plugin-") {
				warn(cmd, fmt.Sprintf("runs will not find %s until its name starts with dcl-plugin-", args[0]))
			}
			return checkComponents(cmd, args[0], components)
		},
	}
}

func checkComponents(cmd *cobra.Command, path string, components []sdk.Component) error {
	var results []checkedComponent
	failures := 0
	for _, component := range components {
		report, err := conformance.Check(cmd.Context(), component)
		if cmd.Context().Err() != nil {
			return cmd.Context().Err()
		}
		result := checkedComponent{Kind: component.Info().Kind, Name: component.Info().Name, Report: report, Failed: joinedMessages(err)}
		result.Skipped = append([]string{}, result.Skipped...) // JSON then has a list, not null.
		results, failures = append(results, result), failures+len(result.Failed)
		if !boolFlag(cmd, "json") {
			result.write(cmd.OutOrStdout())
		}
	}
	var err error
	if boolFlag(cmd, "json") {
		err = writeIndented(cmd.OutOrStdout(), results)
	}
	if failures > 0 {
		err = errors.Join(err, fmt.Errorf("%s failed %d of its checks", path, failures))
	}
	return err
}

func joinedMessages(err error) []string {
	messages := []string{}
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			messages = append(messages, part.Error())
		}
	} else if err != nil {
		messages = append(messages, err.Error())
	}
	return messages
}

func (c checkedComponent) write(w io.Writer) {
	fmt.Fprintf(w, "%s %s: %d passed, %d failed, %d skipped\n", c.Kind, c.Name, len(c.Passed), len(c.Failed), len(c.Skipped))
	for i, lines := range [][]string{c.Passed, c.Skipped, c.Failed} {
		for _, line := range lines {
			fmt.Fprintf(w, "  %-4s  %s\n", []string{"ok", "skip", "FAIL"}[i], strings.ReplaceAll(line, "\n", "\n        "))
		}
	}
}
