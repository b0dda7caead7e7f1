package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/decimal"
)

const (
	// lastBits is the miss, as a share of a constraint's terms, that adding up decimals can cause.
	lastBits = 1e-15
	// newtonSteps is enough for an equality that is not linear, from a point that nearly meets it.
	newtonSteps = 6
	// dependent is the share of its size below which elimination has left nothing of an equality.
	dependent = 1e-12
	// recurring counts against a pivot that division leaves with endless digits. In
	// water = 0.45·cement, it is the water that should follow.
	recurring = 1e-3
)

// gap returns by how much x misses a known constraint, as a share of the size of
// its terms. It is zero for a miss in the last bits, and infinite where the constraint is undefined.
func gap(c problem.Constraint, x []float64) float64 {
	value := c.Expr.Eval(x)
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return math.Inf(1)
	case c.Lower <= value && value <= c.Upper:
		return 0
	}
	miss, grad := max(c.Lower-value, value-c.Upper), make([]float64, len(x))
	c.Expr.Gradient(x, grad)
	size := max(math.Abs(value), miss)
	for j, slope := range grad {
		size += math.Abs(slope * x[j])
	}
	if miss <= lastBits*size {
		return 0
	}
	return miss / size
}

// equalities holds the known constraints that are equalities.
type equalities []problem.Constraint

func (d Domain) equalities() equalities {
	return slices.DeleteFunc(slices.Clone(d.Goals.Known), func(c problem.Constraint) bool { return c.Lower != c.Upper })
}

// gap returns the largest of any equality.
func (all equalities) gap(x []float64) (largest float64) {
	for _, c := range all {
		largest = max(largest, gap(c, x))
	}
	return largest
}

// balance moves one input of x for each equality, so that all hold. Room says how
// freely each may move. The inputs that move get the shortest decimals that will do.
func (all equalities) balance(x, room []float64) {
	var moved []int
	for step := 0; step < newtonSteps && all.gap(x) > 0; step++ {
		moved = all.newton(x, room)
	}
	for _, j := range moved {
		exact, reached := x[j], all.gap(x)
		for digits := 1; digits <= decimal.Digits; digits++ {
			if x[j] = decimal.Round(exact, digits); all.gap(x) <= reached {
				break
			}
			x[j] = exact
		}
	}
}

// newton takes one step of Newton's method, by Gauss-Jordan elimination. Each
// equality's pivot is the input that can change it most. It returns the pivots.
func (all equalities) newton(x, room []float64) (moved []int) {
	n := len(x)
	pivot := func(row []float64) (best int, reach float64) {
		for j, r := range room {
			if r *= math.Abs(row[j]); r > reach && decimal.Round(1/row[j], shortDigits) != 1/row[j] {
				r *= recurring
			}
			if r > reach {
				best, reach = j, r
			}
		}
		return best, reach
	}
	// A row is a gradient and then a residual.
	rows, sizes := make([][]float64, len(all)), make([]float64, len(all))
	for i, c := range all {
		rows[i] = make([]float64, n+1)
		rows[i][n] = c.Expr.Gradient(x, rows[i][:n]) - c.Lower
		_, sizes[i] = pivot(rows[i])
	}
	var solved [][]float64
	for i, row := range rows {
		j, reach := pivot(row)
		if !(reach > dependent*sizes[i]) {
			continue
		}
		for k, other := range rows {
			if k != i {
				floats.AddScaled(other, -other[j]/row[j], row)
				other[j] = 0
			}
		}
		moved, solved = append(moved, j), append(solved, row)
	}
	for k, j := range moved {
		x[j] -= solved[k][n] / solved[k][j]
	}
	return moved
}

// room returns how far each continuous decision is from its bounds and from zero,
// which are values worth keeping. It is zero for the other inputs.
func (d Domain) room(x []float64) []float64 {
	room := make([]float64, len(x))
	for _, v := range d.Table.Problem.Variables {
		if continuous(v) {
			room[v.Input] = leeway(v, x[v.Input])
		}
	}
	return room
}

func leeway(v problem.Variable, value float64) float64 {
	return max(min(value-v.Min, v.Max-value, math.Abs(value)), 0)
}

func continuous(v problem.Variable) bool {
	return v.Type == problem.Continuous && v.Min < v.Max && v.Step == 0 && len(v.Values) == 0
}

// rebalanced returns a design that meets the equalities again, after steps or zeros
// have moved it off them. If it finds none, or if there is no need, it returns x.
func (d Domain) rebalanced(x []float64) []float64 {
	const (
		// noise is a solver's own miss. Mending it could cross a tree's split.
		noise = 1e-8
		// reluctance makes a variable with a step move only if no continuous one can.
		reluctance = 1e-6
	)
	all := d.equalities()
	if all.gap(x) <= noise {
		return x
	}
	room, moved := d.room(x), slices.Clone(x)
	for _, v := range d.Table.Problem.Variables {
		if v.Step > 0 {
			room[v.Input] = reluctance * leeway(v, x[v.Input])
		}
	}
	if all.balance(moved, room); all.gap(d.snap(moved)) <= noise {
		return moved
	}
	return x
}
