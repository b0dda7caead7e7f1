package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
)

func newInitCommand() *cobra.Command {
	var format problem.Format
	cmd := &cobra.Command{
		Use:   "init DATA",
		Short: "Print a commented problem file for a table",
		Long: `Print a problem file that lists a table's columns and their ranges. It runs once
the objective and a threshold are filled in. Its comments say which columns were
left out and why, and point out repeated columns, mixtures and replicates.

The last column of numbers, or of passes and fails, is taken for the outcome, and
the others for what you can choose. Move any that is in the wrong list.

DATA is a CSV or other delimited text file, an .xlsx workbook, either of them
packed with gzip, or - for standard input. The flags are needed only where a
message asks for one.`,
		Example: `  dcl-host init results.csv > problem.yaml
  dcl-host init lab.xlsx --sheet "Run 2" > problem.yaml`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fault.Inputf("init takes one table, but got %d; run it as `dcl-host init results.csv > problem.yaml`", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			contents, warnings, err := problem.Template(args[0], format, problem.Options{Stdin: cmd.InOrStdin()})
			if err != nil {
				return err
			}
			for _, warning := range warnings {
				fmt.Fprintln(cmd.ErrOrStderr(), "warning:", warning)
			}
			_, err = io.WriteString(cmd.OutOrStdout(), contents)
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&format.Sheet, "sheet", "", "the `name` of the workbook's sheet")
	flags.StringSliceVar(&format.Columns, "columns", nil, "the `names` of the columns, if the table has no header")
	flags.IntVar(&format.Header, "header", 0, "the `line` that holds the header")
	flags.IntSliceVar(&format.Skip, "skip", nil, "the `lines` to ignore")
	flags.StringVar(&format.Delimiter, "delimiter", "", "the `mark` between cells, or tab or space")
	flags.StringVar(&format.Decimal, "decimal", "", "the decimal `mark`: . or ,")
	flags.StringVar(&format.Encoding, "encoding", "", "the text's `encoding`, such as windows-1251")
	flags.StringSliceVar(&format.Missing, "missing", nil, "further `words` that stand for a missing value")
	return cmd
}
