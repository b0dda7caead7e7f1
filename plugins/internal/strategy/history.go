package strategy

// A history holds pseudocosts: how much a branch on each integer, down or up, has
// raised the bound for each unit of harm that rounding it would have done.
type history struct {
	rates [][2]average
	// all stands in for an integer that has had no branch yet.
	all average
}

// A cause is a branch on an integer. Its zero value is no branch.
type cause struct {
	integer, direction int
	harm               float64
}

type average struct{ sum, count float64 }

// record learns from the cost that a node's relaxation reached.
func (h *history) record(n *node, cost float64) {
	// The step from a point without slack to one that pays a penalty is capped, or
	// it would drown all others.
	const largestGain = 1
	if c := n.cause; c.harm > 1e-6 && finite(n.bound) {
		rate := clamp(cost-n.bound, 0, largestGain) / c.harm
		for _, a := range []*average{&h.rates[c.integer][c.direction], &h.all} {
			a.sum, a.count = a.sum+rate, a.count+1
		}
	}
	n.cause = cause{}
}

// score is the product of the gains expected from the two branches.
func (h *history) score(integer int, down, up float64) float64 {
	usual := (h.all.sum + 1e-9) / (h.all.count + 1)
	rate := func(a average) float64 { return (a.sum + usual) / (a.count + 1) }
	return down * rate(h.rates[integer][0]) * up * rate(h.rates[integer][1])
}
