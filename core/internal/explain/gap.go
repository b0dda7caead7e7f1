package explain

import (
	"fmt"

	"github.com/dcl-project/dcl/core/internal/dataset"
)

// A point is in a gap if it is gapRatio times as far from the nearest row as any
// of the gapRows rows around it is from its own neighbour.
const gapRatio, gapRows = 1.5, 12

// Gap warns of a point that lies between groups of rows. It returns nil for any other.
func Gap(t *dataset.Table, x []float64) []string {
	if t.Size() < 2*gapRows {
		return nil
	}
	around, usual := t.Index.Nearest(t.Transforms.To(x), gapRows), 0.0
	for _, n := range around {
		usual = max(usual, t.Index.Nearest(t.Z.Row(n.Row), 2)[1].Distance)
	}
	if usual == 0 || around[0].Distance <= gapRatio*usual {
		return nil
	}
	return []string{fmt.Sprintf("the answer lies in a gap: the nearest row is %.1f times as far as the rows around it are from each other; "+
		"the verdict assumes that nothing changes in between, so test the design, or try --region=clusters", around[0].Distance/usual)}
}
