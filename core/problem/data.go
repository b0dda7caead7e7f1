package problem

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

func (v Variable) wanted() table.Column {
	c := table.Column{Name: v.Column, Known: v.Allowed}
	if v.Type == Categorical {
		c.Kind = table.Category
	}
	return c
}

func (l *loader) readData() error {
	var wanted []table.Column
	for j, v := range l.Variables {
		wanted = append(wanted, v.wanted())
		wanted[j].Place = l.inputs[j].node.Place()
	}
	for k, o := range l.Outcomes {
		c := table.Column{Name: o.Column, Place: l.outputs[k].node.Place()}
		if o.Binary {
			c.Kind = table.PassFail
		}
		wanted = append(wanted, c)
	}
	frame, err := l.readFrame(wanted)
	if err != nil {
		return err
	}
	l.Warnings = append(l.Warnings, frame.Warnings...)
	if err := l.numberInputs(frame); err != nil {
		return err
	}
	if l.Data, err = encodeFrame(frame, l.Variables, len(l.Outcomes)); err != nil {
		return err
	}
	lower, upper := l.Data.X.Range()
	for j := range l.Variables {
		if v := &l.Variables[j]; v.Type != Categorical {
			if err := l.bound(j, lower[v.Input], upper[v.Input]); err != nil {
				return err
			}
		}
	}
	return nil
}

// numberInputs takes the categories from the table, and gives each variable its inputs.
func (l *loader) numberInputs(frame *table.Frame) error {
	inputs := 0
	for j := range l.Variables {
		v, node := &l.Variables[j], l.inputs[j].node
		v.Input, v.Categories = inputs, frame.Categories[j]
		for _, category := range v.Allowed {
			if !slices.Contains(v.Categories, category) {
				return node.Errorf("no complete row of %s has %s as its %s; %s", frame.Name, text.Quote(category), v.Name, fault.Suggest(category, v.Categories))
			}
		}
		if v.Allowed == nil {
			v.Allowed = v.Categories
		}
		if inputs += v.Width(); inputs > maxInputs {
			return node.Errorf("with one for each category, the inputs pass the limit of %d; group the categories", maxInputs)
		}
	}
	return nil
}

// bound completes the bounds of number j, whose column runs from least to most.
func (l *loader) bound(j int, least, most float64) error {
	v, s, node := &l.Variables[j], l.stated[j], l.inputs[j].node
	v.follow(s, least, most)
	switch {
	case v.Min <= v.Max:
	case !s.min || !s.max:
		return node.Errorf("no %s value of %s is within both its bounds and its column, which runs from %v to %v; give both min and max", v.Type, v.Name, least, most)
	default:
		return node.Errorf("no %s value of %s is between its min and its max; swap or correct them", v.Type, v.Name)
	}
	if v.Max < least || v.Min > most {
		l.Warnings = append(l.Warnings, fmt.Sprintf("%s: %s is held outside its column, which runs from %v to %v; the data says nothing there", node.Place(), v.Name, least, most))
	}
	return nil
}

// follow sets the bounds that the user left out to those of the column.
func (v *Variable) follow(s stated, least, most float64) {
	if !s.min {
		v.Min = least
	}
	if !s.max {
		v.Max = most
	}
	if v.Type == Integer {
		v.Min, v.Max = math.Ceil(v.Min)+0, math.Floor(v.Max)
	}
}

func whole(v float64) bool { return v == math.Trunc(v) }

// encodeFrame turns a column for each variable, and then each outcome, into inputs and outcomes.
func encodeFrame(frame *table.Frame, variables []Variable, outcomes int) (Data, error) {
	rows, inputs := len(frame.Lines), countInputs(variables)
	if rows > table.MaxValues/(inputs+outcomes) {
		return Data{}, fault.Inputf("%s: %d rows of %d inputs, with one for each category, pass the limit of %d values; use fewer rows or categories", frame.Name, rows, inputs, table.MaxValues)
	}
	// The input that each of the frame's categories sets to 1, or -1.
	hot := make([][]int, len(variables))
	for j, v := range variables {
		for _, category := range frame.Categories[j] {
			hot[j] = append(hot[j], slices.Index(v.Categories, category))
		}
	}
	d := Data{X: sdk.NewMatrix(rows, inputs), Y: sdk.NewMatrix(rows, outcomes), Lines: frame.Lines, Source: frame.Name}
	for i, row := range frame.Rows() {
		x := d.X.Row(i)
		for j := range variables {
			switch v := &variables[j]; {
			case frame.Absent[j]:
				v.setContext(x)
			case hot[j] == nil:
				x[v.Input] = row[j]
			case hot[j][int(row[j])] < 0:
				return Data{}, fault.Inputf("%s:%d: %w", frame.Name, frame.Lines[i], v.noCategory(frame.Categories[j][int(row[j])]))
			default:
				x[v.Input+hot[j][int(row[j])]] = 1
			}
		}
		copy(d.Y.Row(i), row[len(variables):])
	}
	d.Checksum = checksum(d.X, d.Y)
	return d, nil
}

// checksum hashes each matrix's shape and then its values, all as eight little-endian bytes.
func checksum(matrices ...sdk.Matrix) string {
	const chunk = 512
	hash, buffer := sha256.New(), make([]byte, 8*chunk)
	for _, m := range matrices {
		hash.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(m.Rows)), uint64(m.Cols)))
		for values := range slices.Chunk(m.Data, chunk) {
			for i, v := range values {
				binary.LittleEndian.PutUint64(buffer[8*i:], math.Float64bits(v))
			}
			hash.Write(buffer[:8*len(values)])
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// ReadPoints reads a table of points at which to predict; "-" is standard
// input, and "" is opts.Table. A header may be a variable's column or its name.
// Context that has no column takes its value in the problem.
func ReadPoints(path string, variables []Variable, opts Options) (points Data, warnings []string, err error) {
	if len(variables) == 0 {
		return Data{}, nil, fault.Inputf("there are no variables to read from %s; give those of a problem", path)
	}
	wanted := make([]table.Column, len(variables))
	for j, v := range variables {
		wanted[j] = v.wanted()
		wanted[j].Alias, wanted[j].Optional, wanted[j].Known = v.Name, v.Context, v.Categories
	}
	var frame *table.Frame
	if path == "" && opts.Table != nil {
		frame, err = opts.Table.frame(wanted)
	} else {
		frame, err = table.Read(opts.at(table.Source{Settings: table.NoSettings}, path), wanted)
	}
	if err != nil {
		return Data{}, nil, err
	}
	points, err = encodeFrame(frame, variables, 0)
	return points, frame.Warnings, err
}

// Append returns a copy of the problem with more rows, whose inputs are x and
// whose outcomes are y. Bounds that came from the data widen to hold them.
func (p *Problem) Append(x, y sdk.Matrix) (*Problem, error) {
	old := p.Data
	if x.Rows != y.Rows || len(x.Data) != x.Rows*old.X.Cols || len(y.Data) != y.Rows*old.Y.Cols || x.Rows > 0 && (x.Cols != old.X.Cols || y.Cols != old.Y.Cols) {
		return nil, fault.Inputf("the new rows have %d×%d inputs and %d×%d outcomes; give each row %d inputs and %d outcomes", x.Rows, x.Cols, y.Rows, y.Cols, old.X.Cols, old.Y.Cols)
	}
	rows := old.X.Rows + x.Rows
	if rows > table.MaxRows || rows*(old.X.Cols+old.Y.Cols) > table.MaxValues {
		return nil, fault.Inputf("%d rows pass the limit of %d rows or %d values; use a sample", rows, table.MaxRows, table.MaxValues)
	}
	for i := range x.Rows {
		if err := p.checkRow(x.Row(i), y.Row(i)); err != nil {
			return nil, fault.Inputf("new row %d: %w", i+1, err)
		}
	}
	q := *p
	q.Data.X = sdk.Matrix{Rows: rows, Cols: old.X.Cols, Data: slices.Concat(old.X.Data, x.Data)}
	q.Data.Y = sdk.Matrix{Rows: rows, Cols: old.Y.Cols, Data: slices.Concat(old.Y.Data, y.Data)}
	q.Data.Lines, q.Data.Checksum = slices.Concat(old.Lines, make([]int, x.Rows)), checksum(q.Data.X, q.Data.Y)
	q.Variables = slices.Clone(p.Variables)
	lower, upper := q.Data.X.Range()
	for j, s := range p.stated[:min(len(p.stated), len(q.Variables))] {
		if v := &q.Variables[j]; v.Type != Categorical {
			v.follow(s, lower[v.Input], upper[v.Input])
		}
	}
	return &q, nil
}

func (p *Problem) checkRow(x, y []float64) error {
	notFinite := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	if slices.ContainsFunc(x, notFinite) || slices.ContainsFunc(y, notFinite) {
		return fault.Inputf("a value is missing or infinite; add only complete rows")
	}
	for _, v := range p.Variables {
		inputs := x[v.Input : v.Input+v.Width()]
		one := slices.Index(inputs, 1)
		if v.Type == Categorical && (one < 0 || slices.ContainsFunc(slices.Concat(inputs[:one], inputs[one+1:]), func(v float64) bool { return v != 0 })) {
			return fault.Inputf("the inputs of %s are %v; set one to 1 and the rest to 0, as Encode does", v.Name, inputs)
		}
	}
	for k, o := range p.Outcomes {
		if o.Binary && y[k] != 0 && y[k] != 1 {
			return fault.Inputf("%s is %v; give 1 for a pass and 0 for a fail", o.Name, y[k])
		}
	}
	return nil
}
