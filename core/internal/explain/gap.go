package explain

import (
	"fmt"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/dataset"
)

// Gap warns of a point that lies between groups of rows. It returns nil for any other.
func Gap(t *dataset.Table, x []float64) []string {
	ratio, inGap := audit.Gap(t, x)
	if !inGap {
		return nil
	}
	return []string{fmt.Sprintf("the answer lies in a gap: the nearest row is %.1f times as far as the rows around it are from each other; "+
		"the verdict assumes that nothing changes in between, so test the design, or try --region=clusters", ratio)}
}
