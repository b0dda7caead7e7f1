package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/caller"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

const defaultExample = "ellipse"

// An origin says where a problem comes from: a file or an example, perhaps with
// another table. A saved run records it, so that --resume needs no more.
type origin struct {
	file, example, data string
	// seed draws the rows of a generated example, or of a problem whose truth is a table.
	seed uint64
	// sent is the problem, if a calling program sent it under the name in file.
	sent *caller.Document
}

func originOf(cmd *cobra.Command, args []string, seed uint64, resumed *core.Result) (origin, error) {
	o := origin{example: stringFlag(cmd, "example"), data: stringFlag(cmd, "data"), seed: seed}
	switch example := cmd.Flags().Lookup("example"); {
	case len(args) > 0 && example.Changed && example.Annotations[placeKey] == nil:
		return o, fault.Inputf("both %s and --example %s name a problem; give one", args[0], o.example)
	case len(args) > 0:
		o.file, o.example, o.sent = args[0], "", caller.From(cmd.Context()).Problem(args[0])
		return o, o.checkFile()
	case o.example != "":
	case resumed != nil:
		saved := resumed.Trace.Origin
		o.file, o.example, o.data = saved["file"], saved["example"], cmp.Or(o.data, saved["data"])
		o.seed, _ = strconv.ParseUint(saved["seed"], 10, 64)
		if o.file == "" && o.example == "" {
			return o, fault.Inputf("the saved run does not say where its problem is; name the problem file too")
		}
	case o.data != "":
		return o, fault.Inputf("--data needs a problem; start one with: dcl-host init %s > problem.yaml", text.ShellWord(o.data))
	default:
		o.example = defaultExample
		fmt.Fprintf(cmd.ErrOrStderr(), "No problem file given, so this is the generated example %q. For your own table: dcl-host init DATA\n", o.example)
	}
	return o, nil
}

// checkFile catches two things that people give in place of a problem file.
func (o origin) checkFile() error {
	tables := []string{".csv", ".tsv", ".xlsx", ".xls", ".gz"}
	if slices.Contains(tables, strings.ToLower(filepath.Ext(o.file))) {
		return fault.Inputf("%s is a table, not a problem file; start one with: dcl-host init %s > problem.yaml", o.file, text.ShellWord(o.file))
	}
	if name, _, _ := strings.Cut(o.file, ":"); slices.Contains(examples.Names(), name) && !exists(o.file) {
		return fault.Inputf("there is no file %s; for the built-in problem, give --example %s", o.file, o.file)
	}
	return nil
}

func (o origin) load(cmd *cobra.Command) (p *problem.Problem, truth *problem.Truth, err error) {
	options := problem.Options{Data: o.data, Stdin: cmd.InOrStdin(), Seed: o.seed}
	switch {
	case o.sent != nil:
		p, truth, err = o.sent.Load(options)
	case o.file != "":
		p, truth, err = problem.Load(o.file, options)
	default:
		p, truth, err = examples.Load(cmd.Context(), o.example, o.seed, options)
	}
	if truth != nil && truth.Lookup != nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "The run gets %d of the table's %d designs, drawn by seed %d. For all rows, name the table with --data.\n",
			p.Data.X.Rows, truth.Lookup.X.Rows, o.seed)
		truth = nil // The terminal shows only a truth that is a formula.
	}
	return p, truth, err
}

func (o origin) record() map[string]string {
	if o.sent != nil { // No file holds it.
		return nil
	}
	absolute := func(path string) string {
		if full, err := filepath.Abs(path); err == nil && path != "" && path != "-" {
			return full
		}
		return path
	}
	return map[string]string{"file": absolute(o.file), "example": o.example, "data": absolute(o.data), "seed": strconv.FormatUint(o.seed, 10)}
}
