package main

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

// judgingFlags are the settings that change a judgement. The help of evaluate hides the others.
var judgingFlags = []string{"example", "data", "preset", "option", "region", "auditor", "confidence", "assure", "trust-cells", "seed", "audit-rows"}

func newEvaluateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "evaluate PROBLEM.yaml POINTS",
		Short: "Judge your own designs",
		Long: `Judge each row of the table POINTS (- for standard input) as a design: the audit's
intervals and verdict, the known constraints that it breaks, and whether the data covers it.

The result goes to standard output as CSV, a row for each design and in their order.
Exit codes: 0 every design is supported, 1 a fault, 2 bad input, 3 some design is not.`,
		Example: "  dcl-host evaluate mix.yaml my-mixes.csv\n  dcl-host evaluate mix.yaml my-mixes.csv --assure specimen --json",
		Args:    cobra.RangeArgs(1, 2),
		RunE:    evaluate,
	}
	addProblemFlags(cmd, func(name string) bool { return slices.Contains(judgingFlags, name) })
	return cmd
}

func evaluate(cmd *cobra.Command, args []string) error {
	path := args[len(args)-1]
	if path == "-" && stringFlag(cmd, "data") == "-" {
		return fault.Inputf("standard input cannot hold both the data and the points; put one of them in a file")
	}
	stopProgress := showProgress(cmd, args)
	defer stopProgress()
	return withProblem(cmd, args[:len(args)-1], func(p *problem.Problem, c core.Components, s core.Settings) error {
		options := problem.Options{Stdin: cmd.InOrStdin(), Table: caller.From(cmd.Context()).Points()}
		designs, err := problem.ReadDesigns(path, p.Variables, options)
		if err != nil {
			return err
		}
		warn(cmd, designs.Warnings...)
		judged, err := core.Evaluate(cmd.Context(), p, c, s, designs.Points)
		if stopProgress(); err != nil {
			return err
		}
		warnOfTable(cmd, p, judged.Warnings, judged.Suspect)
		list := display.NewEvaluations(p, designs, judged.Designs)
		if boolFlag(cmd, "json") {
			err = writeJSON(cmd, list.Designs)
		} else {
			err = list.WriteCSV(csvOut(cmd))
		}
		if list.WriteSummary(remarks(cmd), s); slices.ContainsFunc(judged.Designs, func(e core.Evaluation) bool { return e.Verdict != core.Supported }) {
			return cmp.Or(err, errNoAnswer)
		}
		return err
	})
}

func writeJSON(cmd *cobra.Command, value any) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
