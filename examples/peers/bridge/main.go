// Command bridge lets the Python peers work on exactly what DCL works on.
//
//	bridge problem NAME   prints a built-in problem with linear known parts
//	bridge screen NAME    prints a problem on real experiments, for the seed on standard input
//	bridge fit DCL-HOST   fits a stock learner to the rows on standard input
//
// All speak JSON. See product.py for the other side.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/sdk"
)

func main() {
	if err := run(context.Background(), os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "bridge:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string) error {
	commands := map[string]func(context.Context, string) (any, error){"problem": linearProblem, "screen": screen, "fit": fit}
	if len(args) != 2 || commands[args[0]] == nil {
		return errors.New("usage: bridge problem NAME | bridge screen NAME | bridge fit DCL-HOST")
	}
	reply, err := commands[args[0]](ctx, args[1])
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(reply)
}

// A row requires Lower ≤ Slope·(inputs, outcome) ≤ Upper. Null is no bound.
type row struct {
	Slope []float64 `json:"slope"`
	Lower *float64  `json:"lower"`
	Upper *float64  `json:"upper"`
}

func linearProblem(ctx context.Context, name string) (any, error) {
	p, _, err := examples.Load(ctx, name, 0, problem.Options{})
	if err != nil {
		return nil, err
	}
	columns := p.Data.X.Cols + 1
	cost, _, ok := p.Objective.Linear(columns)
	if !ok || p.Maximize || len(p.Outcomes) != 1 {
		return nil, fmt.Errorf("%s does not minimise a linear cost with one learned outcome", name)
	}
	var rows []row
	for _, c := range p.Constraints {
		slope, offset, ok := c.Expr.Linear(columns)
		if !ok {
			return nil, fmt.Errorf("%s: %s is not linear", c.Place, c.Name)
		}
		rows = append(rows, row{Slope: slope, Lower: finite(c.Lower - offset), Upper: finite(c.Upper - offset)})
	}
	return map[string]any{"x": p.Data.X.Data, "y": p.Data.Y.Data, "cost": cost[:columns-1], "rows": rows}, nil
}

func finite(v float64) *float64 {
	if math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// fit returns the predictions at the test rows of one model of one degree.
func fit(ctx context.Context, executable string) (any, error) {
	var job struct {
		Learner string
		Options map[string]string
		Degree  int
		Seed    uint64
		X, Test [][]float64
		Y       []float64
	}
	if err := json.NewDecoder(os.Stdin).Decode(&job); err != nil {
		return nil, err
	}
	plugins := host.New(host.Config{Stock: []string{executable, "__serve-stock"}})
	defer plugins.Close()
	learner, err := plugins.Learner(ctx, job.Learner)
	if err != nil {
		return nil, err
	}
	req := sdk.FitRequest{X: sdk.MatrixOf(job.X...), Y: job.Y, MinDegree: job.Degree, MaxDegree: job.Degree, Seed: job.Seed}
	if req.Options, err = learner.Info().Resolve(job.Options); err != nil {
		return nil, err
	}
	models, err := learner.Fit(ctx, req)
	if err != nil {
		return nil, err
	}
	predicted := make([]float64, len(job.Test))
	for i, x := range job.Test {
		predicted[i] = models[0].Mean.Eval(x)
	}
	return predicted, nil
}
