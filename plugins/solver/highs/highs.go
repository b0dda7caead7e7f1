// Package highs is the solver that runs the shared strategies on the HiGHS
// library. It loads the library at run time through its C API, so it builds
// without cgo, and says that it is unavailable where there is no library.
package highs

import (
	"context"

	"github.com/dcl-project/dcl/plugins/internal/strategy"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the HiGHS solver. The library is loaded when it is first needed.
func New() sdk.Solver { return solver{} }

type solver struct{}

func (solver) Info() sdk.Info {
	info := strategy.Info("highs", "The HiGHS library, for LPs and for mixed-integer programs")
	info.Options = append(info.Options, strategy.Handover)
	if lib, err := shared(); err != nil {
		info.Unavailable = err.Error()
	} else {
		info.Version += "+highs." + lib.version
	}
	return info
}

func (s solver) Solve(ctx context.Context, req sdk.SolveRequest) (sdk.Solution, error) {
	lib, err := shared()
	if err != nil {
		return sdk.Solution{}, err
	}
	engine := strategy.Engine{Open: lib.open, MILP: lib.solveMILP, Advice: "allow it more, or use a smaller model"}
	return engine.Solve(ctx, s.Info(), req)
}
