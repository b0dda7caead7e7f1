package lower

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

func randomExpr(random *rand.Rand, depth, variables int) *sdk.Expr {
	if depth == 0 {
		if random.IntN(3) == 0 {
			return sdk.Const([]float64{-2, -1, 0.5, 1, 2, 3}[random.IntN(6)])
		}
		return sdk.Var(random.IntN(variables))
	}
	a, b := randomExpr(random, depth-1, variables), randomExpr(random, random.IntN(depth), variables)
	all := []*sdk.Expr{
		sdk.Add(a, b), sdk.Sub(a, b), sdk.Mul(a, b), sdk.Mul(a, a), sdk.Div(a, b), sdk.Pow(a, b), sdk.Min(a, b), sdk.Max(a, b),
		sdk.Exp(a), sdk.Log(a), sdk.Sqrt(a), sdk.Abs(a), sdk.Sin(a), sdk.Cos(a), sdk.Tanh(a),
	}
	return all[random.IntN(len(all))]
}

func TestIntervalsNeverLoseAPoint(t *testing.T) {
	random, narrowed := rand.New(rand.NewPCG(1, 1)), 0
	holds := func(s interval, v float64) bool { return max(s.lower-v, v-s.upper) <= 1e-9*(1+math.Abs(v)) }
	for range 20000 {
		e, x, box := randomExpr(random, 3, 2), make([]float64, 2), make([]interval, 2)
		for j := range box {
			box[j] = spanning(float64(random.IntN(7)-3), 3*random.NormFloat64())
			x[j] = box[j].lower + random.Float64()*box[j].width()
		}
		nodes := e.Nodes()
		if slices.ContainsFunc(subexpressions(nodes), func(part *sdk.Expr) bool { return !finite(part.Eval(x)) }) {
			continue
		}
		value, values, within := e.Eval(x), enclose(nodes, box), slices.Clone(box)
		slack := 1e-3 * (1 + math.Abs(value))
		if !holds(last(values), value) || !contract(nodes, values, interval{value - slack, value + slack}, within) || !holds(within[0], x[0]) || !holds(within[1], x[1]) {
			t.Fatalf("%v is %v at %v; over %v it got %v, and then %v", nodes, value, x, box, last(values), within)
		}
		if !slices.Equal(within, box) {
			narrowed++
		}
	}
	if narrowed < 2000 {
		t.Errorf("only %d boxes were narrowed", narrowed)
	}
}

func TestWhatIsCalledMonotoneIs(t *testing.T) {
	random, found := rand.New(rand.NewPCG(2, 2)), 0
	for range 10000 {
		e, ends := randomExpr(random, 3, 1), spanning(float64(random.IntN(7)-3), 3*random.NormFloat64())
		if math.IsNaN(e.Eval([]float64{ends.lower})) || math.IsNaN(e.Eval([]float64{ends.upper})) || !monotone(e.Nodes(), enclose(e.Nodes(), []interval{ends})) {
			continue
		}
		var values []float64
		for k := range 41 {
			values = append(values, e.Eval([]float64{min(ends.lower+ends.width()*float64(k)/40, ends.upper)}))
		}
		if values[0] > last(values) {
			slices.Reverse(values)
		}
		if found++; !slices.IsSorted(values) {
			t.Fatalf("%v over %v has the values %v", e.Nodes(), ends, values)
		}
	}
	if found < 2000 {
		t.Errorf("only %d expressions were found monotone", found)
	}
}
