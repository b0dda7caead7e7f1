package sdk

import (
	"cmp"
	"fmt"
)

// Program is a subproblem with its structure lowered away: minimise
// Offset + Cost·x over the columns, subject to linear and nonlinear rows.
// Its columns are scaled, so a solver's default tolerances suit it.
type Program struct {
	Columns []Variable
	Cost    []float64
	Offset  float64
	Rows    []Row
	// Nonlinear holds constraints whose variables are the columns.
	Nonlinear []Constraint
	// Start, if not nil, is where a local search should begin.
	Start []float64
}

// A Row requires Lower ≤ Σ Values[k]·x[Columns[k]] ≤ Upper. A side may be
// infinite, and no column appears twice.
type Row struct {
	Name         string
	Columns      []int
	Values       []float64
	Lower, Upper float64
}

// Validate reports the first reason why the program is malformed.
func (p *Program) Validate() error {
	n := len(p.Columns)
	for i, row := range p.Rows {
		err := cmp.Or(validateVector("its list of values", row.Values, len(row.Columns)), validateInterval("it", row.Lower, row.Upper))
		if err != nil {
			return fmt.Errorf("row %d: %w", i, err)
		}
		for _, j := range row.Columns {
			if j < 0 || j >= n {
				return fmt.Errorf("row %d uses column %d, but there are %d", i, j, n)
			}
		}
	}
	return cmp.Or(validateVariables(p.Columns, p.Start), validateVector("the cost", p.Cost, n),
		validateFinite("the offset", p.Offset), validateConstraints(p.Nonlinear, n))
}
