package sdk

import (
	"strings"

	"github.com/dcl-project/dcl/sdk/internal/pb"
)

func encodeColumn(c Column) *pb.Column {
	valid := func(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }
	return &pb.Column{
		Name: valid(c.Name), Header: valid(c.Header), Type: string(c.Type), Category: valid(c.Category),
		Context: c.Context, Log: c.Log, Shift: c.Shift,
	}
}

func decodeColumn(m *pb.Column) Column {
	return Column{
		Name: m.GetName(), Header: m.GetHeader(), Type: ColumnType(m.GetType()), Category: m.GetCategory(),
		Context: m.GetContext(), Log: m.GetLog(), Shift: m.GetShift(),
	}
}

// columns decodes the description of a matrix's columns, which may be empty.
func (d *decoder) columns(list []*pb.Column, of Matrix) []Column {
	if len(list) != 0 && len(list) != of.Cols {
		d.fail("%d columns are described, but the matrix has %d", len(list), of.Cols)
	}
	return each(list, decodeColumn)
}
