// This plugin serves a solver: restarts of the embedded solver from random points.
// Make it yours by changing Solve, and Info to match.
package main

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

func main() { sdk.Serve(solver{}) }

type solver struct{}

var _ sdk.Solver = solver{} // The compiler checks the methods.

func (solver) Info() sdk.Info {
	return sdk.Info{
		Kind:     sdk.KindSolver,
		Name:     "scaffold-name",
		Version:  "0.1.0",
		Summary:  "The embedded solver, restarted from random points",
		Features: []sdk.Feature{sdk.FeatureInteger, sdk.FeatureNonlinear},
		// To wrap an LP, MILP or NLP library, leave this out: the request then holds
		// a flat sdk.Program of columns and rows, in place of models and sets.
		Structured: true,
		// The host rewrites the forms that are not listed here with more variables and constraints.
		Forms: []sdk.Form{sdk.FormProjection, sdk.FormEnlargedHull, sdk.FormUnion},
		Options: []sdk.Option{
			{Name: "restarts", Type: sdk.OptionInt, Default: "2", Min: "0", Help: "how often a local search starts again"},
		},
	}
}

// Solve returns an error only for a fault. Its status tells of infeasibility and limits.
func (solver) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	engine, began := simplex.New(), time.Now()
	options, err := engine.Info().Resolve(nil)
	if err != nil {
		return sdk.Solution{}, err
	}
	random := rand.New(rand.NewPCG(req.Seed, 0)) // The same seed must give the same reply.
	attempt := sdk.SolveRequest{Subproblem: req.Subproblem, TimeLimit: req.TimeLimit, Seed: req.Seed, Options: options}
	var best sdk.Solution
	for range 1 + req.Options.Int("restarts") {
		found, err := engine.Solve(ctx, attempt)
		if err != nil {
			return sdk.Solution{}, err
		}
		if best.X == nil || found.X != nil && found.Objective < best.Objective {
			best = found
		}
		if found.Status != sdk.StatusLocal && found.Status != sdk.StatusNotFound {
			break // There is a proof, or no time.
		}
		if req.TimeLimit > 0 {
			attempt.TimeLimit = max(req.TimeLimit-time.Since(began), time.Nanosecond)
		}
		attempt.Subproblem, attempt.Seed = restarted(*req.Subproblem, random), random.Uint64()
	}
	return best, nil
}

// restarted returns the subproblem with a random start in each bounded variable.
func restarted(s sdk.Subproblem, random *rand.Rand) *sdk.Subproblem {
	start := slices.Repeat([]float64{0}, len(s.Variables))
	copy(start, s.Start)
	for j, v := range s.Variables {
		if width := v.Upper - v.Lower; width < 1e300 {
			start[j] = v.Lower + width*random.Float64()
		}
	}
	s.Start = start
	return &s
}
