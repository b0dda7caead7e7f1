package main

import (
	"encoding/json"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core/report"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Write DIR/report.html for a saved run or a comparison",
		Long: `Write DIR/report.html, one page that needs no network, and print its path.
Each figure is also saved in DIR/figures, as SVG and as PDF.`,
		Example: `  dcl-host mix.yaml --out runs/mix
  dcl-host report runs/mix --x cement --y water`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path, err := report.Write(args[0], report.Options{X: stringFlag(cmd, "x"), Y: stringFlag(cmd, "y")})
			if err != nil {
				return err
			}
			if boolFlag(cmd, "json") {
				return json.NewEncoder(cmd.OutOrStdout()).Encode(map[string]string{"report": path})
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), path)
			return err
		},
	}
	cmd.Flags().String("x", "", "the variable or outcome `NAME` across the picture of a run (default: one that moved most)")
	cmd.Flags().String("y", "", "the same, up the picture: another `NAME`")
	return cmd
}
