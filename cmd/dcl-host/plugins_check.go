package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/internal/fault"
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
	cmd := &cobra.Command{
		Use:   "check EXECUTABLE",
		Short: "Run the conformance suite on a plugin's components",
		Long: `Run the conformance suite on a plugin's components. It exits with 1 if any check
fails, and lists the checks that do not apply. For a learner it also reports the
error and the coverage of its intervals on fresh points.

The checks make up their own tables. Give --problem if a learner or a region needs
certain columns, as a pretrained model does.`,
		Example: `  dcl-host plugins check my-learner/dcl-plugin-mine
  dcl-host plugins check my-learner/dcl-plugin-mine --problem mix.yaml --option learner.ridge=0.01`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			table, err := ownTable(cmd)
			if err != nil {
				return err
			}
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
			return checkComponents(cmd, args[0], components, table)
		},
	}
	cmd.Flags().String("problem", "", "a problem `FILE` whose table the checks use")
	cmd.Flags().String("outcome", "", "the `NAME` of the one outcome of --problem to check (default all)")
	cmd.Flags().StringArray("option", nil, "a component's option as `KIND.NAME=VALUE`; repeatable")
	return cmd
}

// optionsOf gives each component those of the --option flags that it describes. One
// that fits none is only a warning, since a settings file may hold it for a run.
func optionsOf(cmd *cobra.Command, components []sdk.Component) ([]map[string]string, error) {
	options := make([]map[string]string, len(components))
	for k := range options {
		options[k] = map[string]string{}
	}
	assignments, _ := cmd.Flags().GetStringArray("option")
	for _, assignment := range assignments {
		key, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return nil, fault.Inputf("the option %q has no value; write KIND.NAME=VALUE, as in learner.ridge=0.01", assignment)
		}
		kind, name, _ := strings.Cut(key, ".")
		used := false
		for k, component := range components {
			info := component.Info()
			if string(info.Kind) != kind || !slices.ContainsFunc(info.Options, func(o sdk.Option) bool { return o.Name == name }) {
				continue
			}
			options[k][name], used = value, true
			if _, err := info.Resolve(map[string]string{name: value}); err != nil {
				return nil, fault.Inputf("%w", err)
			}
		}
		if !used {
			warn(cmd, fmt.Sprintf("no component of this plugin has the option %s, so it is left out; `dcl-host plugins` lists their options", key))
		}
	}
	return options, nil
}

func checkComponents(cmd *cobra.Command, path string, components []sdk.Component, table *conformance.Table) error {
	options, err := optionsOf(cmd, components)
	if err != nil {
		return err
	}
	var results []checkedComponent
	failures, advice := 0, ""
	for k, component := range components {
		report, err := conformance.Suite{Options: options[k], Table: table}.Check(cmd.Context(), component)
		if cmd.Context().Err() != nil {
			return cmd.Context().Err()
		}
		if errors.Is(err, conformance.ErrTable) {
			return fault.Inputf("%s: %w", stringFlag(cmd, "problem"), err)
		}
		// A component for fixed columns fails whatever it is asked.
		if table == nil && component.Info().Kind != sdk.KindSolver && len(joinedMessages(err)) > len(report.Passed) {
			advice = "; if it needs certain columns, give your problem file with --problem"
		}
		result := checkedComponent{Kind: component.Info().Kind, Name: component.Info().Name, Report: report, Failed: joinedMessages(err)}
		result.Skipped = append([]string{}, result.Skipped...) // JSON then has a list, not null.
		results, failures = append(results, result), failures+len(result.Failed)
		if !boolFlag(cmd, "json") {
			result.write(cmd.OutOrStdout())
		}
	}
	if boolFlag(cmd, "json") {
		err = writeJSON(cmd, results)
	}
	if failures > 0 {
		err = errors.Join(err, fmt.Errorf("%s failed %d of its checks%s", path, failures, advice))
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
	for i, lines := range [][]string{c.Passed, c.Skipped, c.Figures, c.Failed} {
		for _, line := range lines {
			fmt.Fprintf(w, "  %-4s  %s\n", []string{"ok", "skip", "note", "FAIL"}[i], strings.ReplaceAll(line, "\n", "\n        "))
		}
	}
}
