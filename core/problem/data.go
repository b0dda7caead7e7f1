package problem

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

func (v Variable) wanted() table.Column {
	c := table.Column{Name: v.Column, Known: v.Allowed, Blank: v.Blank}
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
		c := table.Column{Name: o.Column, Outcome: true, Place: l.outputs[k].node.Place()}
		if o.Binary {
			c.Kind = table.PassFail
		}
		wanted = append(wanted, c)
	}
	group, err := l.groupColumn()
	if err != nil {
		return err
	}
	frame, err := l.readFrame(append(wanted, group...))
	if err != nil {
		return err
	}
	l.Warnings, l.form = append(l.Warnings, frame.Warnings...), frame.Form
	if err := l.numberInputs(frame); err != nil {
		return err
	}
	if l.Data, err = encodeFrame(frame, l.Variables, len(l.Outcomes)); err != nil {
		return err
	}
	lower, upper := l.Data.X.Range()
	l.notePercentages(frame)
	if group != nil {
		l.groups = readGroups(frame, len(wanted))
	}
	if frame.Shortfall != nil {
		l.Data, l.partial = split(l.Data, censoring(frame, len(l.Variables), len(l.Outcomes)), 0)
		l.partial.shortfall = frame.Shortfall
	}
	l.Data.Checksum = checksum(l.Data.X, l.Data.Y)
	for j := range l.Variables {
		if v := &l.Variables[j]; v.Type != Categorical {
			warnings, err := v.bound(&l.stated[j], lower[v.Input], upper[v.Input])
			if err != nil {
				return err
			}
			l.Warnings = append(l.Warnings, warnings...)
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
				return v.unmeasured(node.Place(), "usable", frame.Name, category)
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

// unmeasured is the error for a category that is allowed, but is in no row of the kind that counts.
func (v Variable) unmeasured(place, kind, source, category string) error {
	return fault.Inputf("%s: no %s row of %s has %s as its %s; %s", place, kind, source, text.Quote(category), v.Name, fault.Suggest(category, v.Categories))
}

func whole(v float64) bool { return v == math.Trunc(v) }

// encodeFrame turns a column for each variable, and then each outcome, into inputs and outcomes.
// It leaves the checksum to the caller.
func encodeFrame(frame *table.Frame, variables []Variable, outcomes int) (Data, error) {
	rows, inputs := len(frame.Lines), countInputs(variables)
	if rows > table.MaxValues/(inputs+outcomes) {
		return Data{}, fault.Inputf("%s: %d rows of %d inputs, with one for each category, pass the limit of %d values; put the means of replicates in their place, or group the categories", frame.Name, rows, inputs, table.MaxValues)
	}
	// The input that each of the frame's categories sets to 1, or -1.
	hot := make([][]int, len(variables))
	for j, v := range variables {
		hot[j] = v.levelsOf(frame.Categories[j])
	}
	d := Data{X: sdk.NewMatrix(rows, inputs), Y: sdk.NewMatrix(rows, outcomes), Lines: frame.Lines, Source: frame.Name}
	const spanRows = 16_384 // Encoding so many takes far longer than handing them to a core.
	return d, parallel.Each((rows+spanRows-1)/spanRows, func(span int) error {
		for i, row := range frame.Between(span*spanRows, min((span+1)*spanRows, rows)) {
			x := d.X.Row(i)
			for j := range variables {
				switch v := &variables[j]; {
				case frame.Absent[j]:
					v.setContext(x)
				case len(hot[j]) == 0:
					x[v.Input] = row[j]
				case hot[j][int(row[j])] < 0:
					return fault.Inputf("%s:%d: %w", frame.Name, frame.Lines[i], v.noCategory(frame.Categories[j][int(row[j])]))
				default:
					x[v.Input+hot[j][int(row[j])]] = 1
				}
			}
			copy(d.Y.Row(i), row[len(variables):])
		}
		return nil
	})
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
