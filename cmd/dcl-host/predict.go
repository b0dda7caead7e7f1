package main

import (
	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

func newPredictCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "predict DIR POINTS",
		Short: "Predict with the local models of a saved run",
		Long: `Predict each outcome at the rows of the table POINTS (- for standard input), with
the local models of the run saved in DIR stacked into one predictor.

The predictions go to standard output as CSV. Their "covered" column is false
where no local model has rows, and the value is a guess. The stack's measured
error, beside a global model's, goes to standard error.`,
		Example: "  dcl-host mix.yaml --out runs/mix\n  dcl-host predict runs/mix new-mixes.csv",
		Args:    cobra.ExactArgs(2),
		RunE:    predict,
	}
}

func predict(cmd *cobra.Command, args []string) error {
	run, err := core.Open(args[0])
	if err != nil {
		return err
	}
	points, warnings, err := problem.ReadPoints(args[1], run.Problem.Variables, problem.Options{Stdin: cmd.InOrStdin()})
	if err != nil {
		return err
	}
	warn(cmd, warnings...)
	predictions, err := display.NewPredictions(run, points)
	if err != nil {
		return err
	}
	if boolFlag(cmd, "json") {
		return writeJSON(cmd, predictions)
	}
	predictions.WriteErrors(cmd.ErrOrStderr())
	return predictions.WriteCSV(csvOut(cmd))
}
