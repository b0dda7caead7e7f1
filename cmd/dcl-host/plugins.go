package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/sdk"
)

func newPluginsCommand(open func(*cobra.Command) (*host.Host, error)) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugins",
		Short: "List the learners, regions and solvers; write or check a plugin",
		Long: `List the components: kind, name, origin and options.

Plugins are executables named dcl-plugin-*. After the stock components, they are
looked for in each --plugin-dir, in DCL_PLUGIN_PATH, in dcl/plugins under the
user's configuration folder, and beside dcl-host. The first to serve a name wins.`,
		Example: `  dcl-host plugins
  dcl-host plugins --plugin-dir my-learner --json
  dcl-host plugins new learner mine --lang python --dir my-learner
  dcl-host plugins check my-learner/dcl-plugin-mine`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			plugins, err := open(cmd)
			if err != nil {
				return err
			}
			defer plugins.Close()
			entries := plugins.List(cmd.Context())
			if err := cmd.Context().Err(); err != nil {
				return err
			}
			if boolFlag(cmd, "json") {
				return writeJSON(cmd, entries)
			}
			return writeEntries(cmd.OutOrStdout(), entries)
		},
	}
	cmd.AddCommand(newScaffoldCommand(), newCheckCommand(open))
	return cmd
}

// writeEntries puts details under each component, since a column for them would
// start beyond the longest path.
func writeEntries(w io.Writer, entries []host.Entry) error {
	width := len("NAME")
	for _, entry := range entries {
		width = max(width, len(entry.Name))
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%-7s  %-*s  %s\n", "KIND", width, "NAME", "ORIGIN")
	for _, entry := range entries {
		fmt.Fprintf(&text, "%-7s  %-*s  %s\n", entry.Kind, width, entry.Name, entry.Origin)
		for _, note := range entryNotes(entry) {
			fmt.Fprintf(&text, "%11s%s\n", "", oneLine(note))
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func entryNotes(entry host.Entry) (notes []string) {
	if entry.HiddenBy != "" {
		return []string{fmt.Sprintf("not used: the %s of this name from %s comes first", entry.Kind, entry.HiddenBy)}
	}
	if entry.Summary != "" {
		notes = append(notes, entry.Summary)
	}
	if entry.Unavailable != "" {
		notes = append(notes, "unavailable: "+entry.Unavailable)
	}
	if degree := entry.Degree; entry.Kind == sdk.KindLearner && degree.Meaning != "" {
		notes = append(notes, fmt.Sprintf("degree %d to %d: %s", degree.Min, degree.Max, degree.Meaning))
	}
	for _, option := range entry.Options {
		notes = append(notes, fmt.Sprintf("%s.%s=%s: %s (%s)", entry.Kind, option.Name, cmp.Or(option.Default, `""`), option.Help, option.Allowed()))
	}
	return notes
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
