package problem

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/decimal"
	"github.com/dcl-project/dcl/internal/fault"
)

// readPoints reads the variables' columns. Whole keeps the rows that lack a value, and the other columns.
func readPoints(path string, variables []Variable, opts Options, whole bool) (*table.Frame, error) {
	if len(variables) == 0 {
		return nil, fault.Inputf("there are no variables to read from %s; give those of a problem", path)
	}
	wanted := make([]table.Column, len(variables))
	for j, v := range variables {
		wanted[j] = v.wanted()
		wanted[j].Alias, wanted[j].Optional, wanted[j].Known, wanted[j].Sparse = v.Name, v.Context, v.Categories, whole
	}
	if path == "" && opts.Table != nil {
		return opts.Table.frame("the points in memory", wanted)
	}
	return table.Read(opts.at(table.Source{Settings: table.NoSettings, Carry: whole}, path), wanted)
}

// ReadPoints reads a table of points at which to predict; "-" is standard
// input, and "" is opts.Table. A header may be a variable's column or its name.
// Context that has no column takes its value in the problem.
func ReadPoints(path string, variables []Variable, opts Options) (points Data, warnings []string, err error) {
	frame, err := readPoints(path, variables, opts, false)
	if err != nil {
		return Data{}, nil, err
	}
	if points, err = encodeFrame(frame, variables, 0); err == nil {
		points.Checksum = checksum(points.X, points.Y)
	}
	return points, frame.Warnings, err
}

// Designs holds the rows of a table of points as the user wrote them.
type Designs struct {
	// Points holds each row's values by variable. A row may lack some, or have a category that the data lacks.
	Points []map[string]any
	Lines  []int
	// Others names a file's other columns, and Cells holds each row's text in those.
	Others   []string
	Cells    [][]string
	Warnings []string
}

// ReadDesigns reads the tables that [ReadPoints] does, but keeps every column and every row.
// Only a line of a file that has no value for any variable, as one of units, is left out.
func ReadDesigns(path string, variables []Variable, opts Options) (*Designs, error) {
	frame, err := readPoints(path, variables, opts, true)
	if err != nil {
		return nil, err
	}
	d := &Designs{Warnings: frame.Warnings}
	for _, column := range frame.Form.Others {
		if frame.Carried != nil {
			d.Others = append(d.Others, table.Clean(frame.Form.Headers[column]))
		}
	}
	var empty []int
	for i, row := range frame.Rows() {
		point := map[string]any{}
		for j, v := range variables {
			switch {
			case frame.Absent[j] || math.IsNaN(row[j]):
			case v.Type == Categorical:
				point[v.Name] = frame.Categories[j][int(row[j])]
			default:
				point[v.Name] = row[j]
			}
		}
		if line := frame.Lines[i]; len(point) > 0 || path == "" {
			d.Points, d.Lines, d.Cells = append(d.Points, point), append(d.Lines, line), append(d.Cells, frame.Carried[line])
		} else {
			empty = append(empty, line)
		}
	}
	if len(d.Points) == 0 {
		return nil, fault.Inputf("%s has no row with a value for a variable; fill in the designs below the header", frame.Name)
	}
	if len(empty) > 0 {
		d.Warnings = append(d.Warnings, fmt.Sprintf("%s: left out the rows with no value for any variable: %d, first on line %d", frame.Name, len(empty), empty[0]))
	}
	return d, nil
}

// WriteRows writes points, as [Decode] gives them, as new rows of the problem's table and under its
// header. They have its delimiter, decimal mark and units, and every other cell is empty.
func (p *Problem) WriteRows(w io.Writer, points []map[string]any) error {
	if p.form == nil {
		return fault.Inputf("%s was not read from a table, so it has no headers; make it with Load or Parse", p.Name)
	}
	rows := make([]map[string]any, len(points))
	for i, point := range points {
		rows[i] = map[string]any{}
		for _, v := range p.Variables {
			rows[i][v.Column] = point[v.Name]
		}
	}
	return p.form.Write(w, rows)
}

// Disallowed names each rule of the decisions that the inputs x break, as in "slag <= 200".
// A bound that only follows the data is no rule.
func (p *Problem) Disallowed(x []float64) (rules []string) {
	// rounding is the share of a number that a spreadsheet's arithmetic may lose.
	const rounding = 1e-9
	for k, v := range p.Variables {
		value, s := x[v.Input], stated{min: true, max: true}
		if k < len(p.stated) {
			s = p.stated[k]
		}
		near := func(other float64) bool { return math.Abs(value-other) <= rounding*math.Abs(other) }
		switch {
		case v.Context:
		case v.Type == Categorical:
			if !slices.Contains(v.Allowed, v.Categories[slices.Index(x[v.Input:], 1)]) {
				rules = append(rules, fmt.Sprintf("%s in %q", v.Name, v.Allowed))
			}
		case len(v.Values) > 0:
			if !slices.ContainsFunc(v.Values, near) {
				rules = append(rules, fmt.Sprintf("%s in %v", v.Name, v.Values))
			}
		case s.min && value < v.Min && !near(v.Min):
			rules = append(rules, fmt.Sprintf("%s >= %v", v.Name, v.Min))
		case s.max && value > v.Max && !near(v.Max):
			rules = append(rules, fmt.Sprintf("%s <= %v", v.Name, v.Max))
		case near(decimal.Step(v.Spacing()).Nearest(value)):
		case v.Step > 0:
			rules = append(rules, fmt.Sprintf("%s is a multiple of %v", v.Name, v.Step))
		default:
			rules = append(rules, v.Name+" is a whole number")
		}
	}
	return rules
}
