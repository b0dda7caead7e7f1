package core_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/sdk"
)

// priceOf returns the first price of a kind, which must be there.
func priceOf(t *testing.T, r *core.Result, kind string) core.Price {
	t.Helper()
	i := slices.IndexFunc(r.Prices, func(p core.Price) bool { return p.Kind == kind })
	if i < 0 {
		t.Fatalf("no %s price among %+v", kind, r.Prices)
	}
	return r.Prices[i]
}

func costOf(t *testing.T, p core.Price) float64 {
	t.Helper()
	if p.Step == nil || p.Step.Cost == nil {
		t.Fatalf("no cost: %s", p.Words)
	}
	return *p.Step.Cost
}

func kinds(r *core.Result) string {
	var all []string
	for _, p := range r.Prices {
		all = append(all, p.Kind+" "+p.Name)
	}
	return "[" + strings.Join(all, ", ") + "]"
}

func TestALearnedPriceIsThatOfTheClosedForm(t *testing.T) {
	for _, flags := range []string{"", "learner=poly region=weighted", "learner=poly global=true", "learner=poly confidence=0"} {
		r := solve(t, strings.Replace(product, "0.25", "0.25, a <= 0.9", 1), square(1, 100, 0.001), flags)
		price := priceOf(t, r, "learned")
		// The least a + b with a·b = y is 2√y.
		within(t, flags+": the cost over the true one", costOf(t, price)/(2*math.Sqrt(price.Step.To)-1), 0.95, 1.05)
		contains(t, price.Words, `"y >= 0.25" binds: a limit of 0.27 would raise the objective by 0.0`)
		contains(t, kinds(r), map[bool]string{true: "[learned y >= 0.25]", false: "[learned y >= 0.25, confidence ]"}[r.Settings.Confidence == 0])
	}
	if r := solve(t, product, square(1, 100, 0.001), "preset=paper max-degree=2"); r.Prices != nil {
		t.Errorf("the paper preset has prices: %v", r.Prices)
	}
}

func TestPricesAreThoseOfASecondSolve(t *testing.T) {
	const text = "variables: [a, {name: b, max: %v}]\nlearned: [y]\nminimize: a + 0.3*b\nconstraints: [y >= %v]"
	// Each search stops a little short of its optimum, so the differences are summed over several tables.
	priced, solved := map[string]float64{}, map[string]float64{}
	for seed := range uint64(4) {
		table := square(seed, 80, 0.02)
		first := solve(t, fmt.Sprintf(text, 0.6, 0.25), table, "")
		learned, bound, confidence := priceOf(t, first, "learned"), priceOf(t, first, "bound"), priceOf(t, first, "confidence")
		for price, second := range map[core.Price]*core.Result{
			learned:    solve(t, fmt.Sprintf(text, 0.6, learned.Step.To), table, ""),
			bound:      solve(t, fmt.Sprintf(text, bound.Step.To, 0.25), table, ""),
			confidence: solve(t, fmt.Sprintf(text, 0.6, 0.25), table, fmt.Sprint("confidence=", confidence.Step.To)),
		} {
			priced[price.Kind] += costOf(t, price)
			solved[price.Kind] += second.Solution.Objective - first.Solution.Objective
		}
		contains(t, bound.Words, "b is at its max, 0.6")
		contains(t, confidence.Words, "99% in place of 95%")
	}
	for kind := range priced {
		t.Log(kind, priced[kind]/solved[kind])
		within(t, "the "+kind+" price over a second solve's", priced[kind]/solved[kind], 0.8, 1.2)
	}
}

func TestATreesPriceIsThatOfTheClosedForm(t *testing.T) {
	for seed := range uint64(3) {
		price := priceOf(t, solve(t, product, square(seed, 120, 0.002), "learner=cart"), "learned")
		within(t, "the cost over the true one", costOf(t, price)/(2*math.Sqrt(price.Step.To)-1), 0.9, 1.1)
		within(t, "the true y", price.Step.X["a"].(float64)*price.Step.X["b"].(float64), price.Step.To, price.Step.To+0.005)
	}
}

func TestAKnownPriceIsThatOfTheClosedForm(t *testing.T) {
	r := solve(t, "variables: [a, b]\nlearned: [y]\nmaximize: y\nconstraints: [a + b <= 1, a - b <= 0.5]", square(1, 100, 0.001), "")
	price := priceOf(t, r, "known")
	within(t, "the cost over the true one", costOf(t, price)/(0.25-price.Step.To*price.Step.To/4), 0.95, 1.05)
	contains(t, kinds(r), "[known a + b <= 1]")
	contains(t, price.Words, "would lower the objective")
}

func TestADiscreteLimitBindsWithRoomToSpare(t *testing.T) {
	// The best recipe gives 54, 57 and 60 as the heat rises.
	text := measuredRecipes + "minimize: temp\nconstraints: [y >= %v]"
	price := priceOf(t, solve(t, fmt.Sprintf(text, 54.5), screen(), ""), "learned")
	within(t, "the cost", costOf(t, price), 1, 1)
	within(t, "the limit", price.Step.To, 57, 59.9)
	contains(t, price.Words, "to spare")

	price = priceOf(t, solve(t, fmt.Sprintf(text, 58.5), screen(), ""), "learned")
	if contains(t, price.Words, "cannot be had"); price.Step.Cost != nil {
		t.Errorf("a limit beyond all designs costs %v", *price.Step.Cost)
	}
	contains(t, kinds(solve(t, fmt.Sprintf(text, 20), screen(), "")), "[]")
}

func TestACountMovesByOneAndARuleHasNoStep(t *testing.T) {
	table := testproblem.Edit(square(1, 90, 0.001), func(i int, row []float64) {
		if i%3 < 2 {
			row[i%3] = 0
		}
		row[2] = row[0] + 2*row[1] + 0.01*(row[3]-math.Round(10*row[3])/10)
	})
	const text = "variables: [a, b]\nlearned: [y]\nminimize: a + b\nconstraints: [y >= 0.5, a >= 0.2*nonzero(a), b >= 0.4*nonzero(b), 'nonzero(a, b) <= 1']"
	r := solve(t, text, table, "learner=poly max-degree=1")
	contains(t, kinds(r), "[learned y >= 0.5, confidence , known b >= 0.4*nonzero(b), known nonzero(a, b) <= 1]")
	contains(t, fmt.Sprint(r.Prices[2].Step, r.Prices[3].Words), "<nil>", "a limit of 0 cannot be had")
}

func TestTheEdgeOfTheDataIsNamed(t *testing.T) {
	triangle := testproblem.Edit(square(1, 60, 0), func(_ int, row []float64) {
		if row[0]+row[1] > 1 {
			row[0], row[1] = 1-row[0], 1-row[1]
		}
		row[2] = row[0] * row[1]
	})
	_, most := triangle.Values.Range()
	contains(t, priceOf(t, solve(t, "variables: [a, b]\nlearned: [y]\nmaximize: y", triangle, "learner=poly max-degree=2 starts=1"), "data").Words, "edge of the data")
	contains(t, priceOf(t, solve(t, "variables: [a, b]\nlearned: [y]\nmaximize: a", triangle, "learner=poly max-degree=2 starts=1"), "data").Words, fmt.Sprintf("a is at %.6g, and no row has more", most[0]))
	contains(t, kinds(solve(t, "variables: [a, b]\nlearned: [y]\nminimize: (y - 0.05)^2 + (a - b)^2", triangle, "learner=poly max-degree=2 starts=1")), "[]")
}

// A quickFailure fails on the short searches that prices make.
type quickFailure struct{ sdk.Solver }

func (s quickFailure) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	if req.Nearby {
		return sdk.Solution{}, errors.New("out of order")
	}
	return s.Solver.Solve(ctx, req)
}

func TestTheAnswerDoesNotDependOnItsPrices(t *testing.T) {
	c, s := configure(t, "learner=poly")
	p := parse(t, product, square(1, 60, 0.01))
	priced := run(t, p, c, s)
	c.Solver = quickFailure{c.Solver}
	r := run(t, p, c, s)
	contains(t, r.Warnings, "the answer stands", "out of order")
	if r.Prices != nil || len(priced.Prices) == 0 || fmt.Sprint(r.Stop, r.Solution.X, r.Starts) != fmt.Sprint(priced.Stop, priced.Solution.X, priced.Starts) {
		t.Errorf("without prices the result is %+v, and with them %+v", r, priced)
	}
}
