package display_test

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"encoding/json"
	"math"
	"math/rand/v2"

	"github.com/dcl-project/dcl/cmd/dcl-host/internal/display"
	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// mixes returns a problem whose three variables differ in size and have a fixed sum.
func mixes(seed uint64) *problem.Problem {
	rng, table := rand.New(rand.NewPCG(seed, 6)), &problem.Table{Columns: []string{"a", "b", "c", "y"}, Values: sdk.NewMatrix(120, 4)}
	for i := range table.Values.Rows {
		a, b := 100+300*rng.Float64(), 1+rng.Float64()
		copy(table.Values.Row(i), []float64{a, b, 1000 - a - b, a*b + 5*rng.NormFloat64()})
	}
	const text = "{variables: [a, b, c], learned: [y], minimize: a + 150*b, constraints: [y >= 400, a + b + c == 1000]}"
	p, _, err := problem.Parse("mixes.yaml", []byte(text), problem.Options{Table: table})
	return must(p, err)
}

func TestThePrintedDesignIsTheOneThatWasJudged(t *testing.T) {
	for seed := range uint64(8) {
		preset := []string{core.PresetDefault, core.PresetPaper}[seed%2]
		p, s, c := mixes(seed), must(core.NewSettings(preset)), core.Components{Learner: cart.New(), Region: hull.New(), Solver: simplex.New(), Auditor: cart.New()}
		s.Starts, s.MaxIter, s.Confidence = 1, 1, 0
		var model sdk.Function
		var answer, progress bytes.Buffer
		s.Observe = display.NewIterations(&progress, p, nil, s, c).Show
		s.Inspect = func(_ core.Iteration, sub *sdk.Subproblem) error { model = sub.Surrogates[0].F; return nil }
		r := must(core.Solve(t.Context(), p, c, s))
		var saved struct{ X map[string]float64 }
		if err := errors.Join(display.Answer(&answer, r, p, nil, false), json.Unmarshal(must(json.Marshal(r.Solution)), &saved)); err != nil {
			t.Fatal(err)
		}
		var x []float64
		for _, v := range p.Variables {
			text := regexp.MustCompile(`(?m)^  ` + v.Name + ` +(\S+)`).FindStringSubmatch(answer.String())[1]
			value := must(strconv.ParseFloat(text, 64))
			if x = append(x, value); value != saved.X[v.Name] || value < v.Min || value > v.Max || !strings.Contains(progress.String(), " "+text+" ") {
				t.Errorf("seed %d: %s is printed as %s, and is %v in JSON; the progress is\n%s", seed, v.Name, text, saved.X[v.Name], &progress)
			}
			// The range of b asks for six decimals, and the sum passes them on.
			if _, decimals, _ := strings.Cut(text, "."); preset == core.PresetDefault && len(decimals) > 6 {
				t.Errorf("seed %d: %s is not short", seed, text)
			}
		}
		if y := r.Solution.Outcomes["y"].Predicted; model.Eval(x) != y || r.Answered() && y < 400-1e-4 || math.Abs(x[0]+x[1]+x[2]-1000) > 1e-6 {
			t.Errorf("seed %d: at %v the model gives %v, and the result says %v", seed, x, model.Eval(x), y)
		}
	}
}
