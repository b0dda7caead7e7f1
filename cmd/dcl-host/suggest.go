package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

func newSuggestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "suggest PROBLEM.yaml",
		Short: "Choose the experiments to make next",
		Long: `Solve the problem, and choose a few varied experiments that meet the known constraints
and are most likely to improve on the answer, or to settle an uncertain one.

They go to standard output as CSV under the table's own headers. Fill in the outcomes, paste
the rows under the table, and solve again. What is expected of each goes to standard error.
Exit codes: 0 there are suggestions, 1 a fault, 2 bad input, 3 no design meets the known constraints.`,
		Example: "  dcl-host suggest mix.yaml --count 8 > next.csv",
		Args:    cobra.MaximumNArgs(1),
		RunE:    suggest,
	}
	cmd.Flags().Int("count", 5, "how many experiments to suggest")
	addProblemFlags(cmd, func(string) bool { return true })
	return cmd
}

func suggest(cmd *cobra.Command, args []string) error {
	count, _ := cmd.Flags().GetInt("count")
	stopProgress := showProgress(cmd, args)
	defer stopProgress()
	return withProblem(cmd, args, func(p *problem.Problem, c core.Components, s core.Settings) error {
		s.CompareGlobal = false // Nothing shows it.
		suggestions, result, err := core.Suggest(cmd.Context(), p, c, s, count)
		if stopProgress(); err != nil {
			return err
		}
		warnOfTable(cmd, p, result.Warnings, result.Suspect)
		if len(suggestions) < count {
			warn(cmd, fmt.Sprintf("only %d of %d experiments are suggested, since no more designs were found that meet the known constraints", len(suggestions), count))
		}
		if boolFlag(cmd, "json") {
			err = writeJSON(cmd, display.WithCells(p, suggestions))
		} else {
			var points []map[string]any
			for _, suggestion := range suggestions {
				points = append(points, suggestion.X)
			}
			err = p.WriteRows(csvOut(cmd), points)
		}
		if len(suggestions) == 0 {
			warn(cmd, result.Diagnosis...)
			return cmp.Or(err, errNoAnswer)
		}
		display.Suggestions(remarks(cmd), result, suggestions)
		return err
	})
}
