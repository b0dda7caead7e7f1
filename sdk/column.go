package sdk

import "math"

// A ColumnType says which values a column of a request takes.
type ColumnType string

// The types of column.
const (
	ColumnContinuous ColumnType = "continuous"
	// ColumnDiscrete is a number that an answer may give only whole or listed values.
	ColumnDiscrete ColumnType = "discrete"
	// ColumnCategory is 1 where a categorical variable has [Column.Category], and
	// otherwise 0. The columns of one variable are adjacent, and share their Name.
	ColumnCategory ColumnType = "category"
	// ColumnBinary is a pass/fail outcome.
	ColumnBinary ColumnType = "binary"
)

// A Column describes one column of a request's inputs or outcomes.
type Column struct {
	// Name is that of the variable or the outcome, and Header that of its column in the user's table.
	Name, Header string
	Type         ColumnType
	Category     string
	// Context reports that the problem gives the value, so that no solver chooses it.
	Context bool
	// Log reports that the column holds log10(value + Shift), not the user's value.
	Log   bool
	Shift float64
}

// Natural takes a number of the column to the user's units.
func (c Column) Natural(v float64) float64 {
	if c.Log {
		return math.Pow(10, v) - c.Shift
	}
	return v
}

// Categories returns the positions of the columns of each categorical variable.
func Categories(columns []Column) (variables [][]int) {
	for j, c := range columns {
		if c.Type != ColumnCategory {
			continue
		}
		if j == 0 || columns[j-1].Type != ColumnCategory || columns[j-1].Name != c.Name {
			variables = append(variables, nil)
		}
		variables[len(variables)-1] = append(variables[len(variables)-1], j)
	}
	return variables
}
