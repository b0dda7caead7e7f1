package conformance

import (
	"fmt"

	"github.com/dcl-project/dcl/sdk"
)

// continuous describes n ordinary inputs.
func continuous(n int) []sdk.Column {
	columns := make([]sdk.Column, n)
	for j := range columns {
		name := fmt.Sprintf("x%d", j+1)
		columns[j] = sdk.Column{Name: name, Header: name, Type: sdk.ColumnContinuous}
	}
	return columns
}

var outcome = sdk.Column{Name: "y", Header: "y", Type: sdk.ColumnContinuous}

// usedCategories is how many of the categories in mixed the rows have.
const usedCategories = 3

// mixed describes a number, a discrete number, and a variable with four categories.
var mixed = []sdk.Column{
	{Name: "time", Header: "Time (h)", Type: sdk.ColumnContinuous},
	{Name: "stages", Header: "Stages", Type: sdk.ColumnDiscrete},
	{Name: "solvent", Header: "Solvent", Type: sdk.ColumnCategory, Category: "water"},
	{Name: "solvent", Header: "Solvent", Type: sdk.ColumnCategory, Category: "ethanol"},
	{Name: "solvent", Header: "Solvent", Type: sdk.ColumnCategory, Category: "toluene"},
	{Name: "solvent", Header: "Solvent", Type: sdk.ColumnCategory, Category: "acetone"},
}
