package audit

import "github.com/dcl-project/dcl/core/internal/dataset"

// A point is in a gap if it is gapRatio times as far from the nearest row as any
// of the gapRows rows around it is from its own neighbour.
const gapRatio, gapRows = 1.5, 12

// Gap reports whether x lies between groups of rows, and gives that ratio if it does.
func Gap(t *dataset.Table, x []float64) (ratio float64, inGap bool) {
	if t.Size() < 2*gapRows {
		return 0, false
	}
	around, usual := t.Index.Nearest(t.Transforms.To(x), gapRows), 0.0
	for _, n := range around {
		if usual = max(usual, t.Index.Nearest(t.Z.Row(n.Row), 2)[1].Distance); around[0].Distance <= gapRatio*usual {
			return 0, false
		}
	}
	return around[0].Distance / usual, usual > 0
}
