package core

import (
	"maps"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/setting"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

func (s *Settings) table() []setting.Field {
	const most = "1000000000"
	return []setting.Field{
		setting.New("learner", &s.Learner, "", "", "the surrogate's family: poly, cart, lineartree, forest, gbm, mlp, gp or a plugin"),
		setting.New("region", &s.Region, "", "", "the trust region: hull, mahalanobis, lpball, weighted, tukey, hullplus, iforest, box, clusters or a plugin"),
		setting.New("solver", &s.Solver, "", "", "auto, highs, simplex or a plugin"),
		setting.New("auditor", &s.Auditor, "", "", "the learner that estimates each candidate again"),
		setting.New("confidence", &s.Confidence, "0", "0.999999", "how sure a supported answer must be; 0 turns margin and audit off"),
		setting.New("assure", &s.Assure, "", "", "what the confidence is about: mean, the expected outcome, or specimen, one new measurement", assureMean, assureSpecimen).Or(assureMean),
		setting.New("alternatives", &s.Alternatives, "0", "100", "seek up to this many more supported designs that really differ"),
		setting.New("front-points", &s.FrontPoints, "2", "100", "how many points to seek on a trade-off between objectives").Or("10"),
		setting.New("global", &s.Global, "", "", "fit one model on all rows and solve once: the baseline"),
		setting.New("compare-global", &s.CompareGlobal, "", "", "show a global model's prediction at each iterate"),
		setting.New("trust-cells", &s.TrustCells, "", "", "take every cell to be right, and leave none out as a slip or a code"),
		setting.New("seed", &s.Seed, "0", "", "the seed of every random choice"),
		setting.New("starts", &s.Starts, "1", "1000", "how many starting points to search from"),
		setting.New("penalty", &s.Penalty, "0", "1e15", "the cost of a unit of slack; 0 derives it from the data"),
		setting.New("enumerate", &s.Enumerate, "0", "10000000", "solve a subproblem exactly, without the solver, if the problem has at most this many designs"),
		setting.New("min-rows", &s.MinRows, "0", most, "the first neighbourhood size tried; 0 derives it from the table"),
		setting.New("row-step", &s.RowStep, "0", most, "how many rows each next size adds; 0 doubles (paper preset: 4 per input)"),
		setting.New("max-rows", &s.MaxRows, "0", most, "the largest neighbourhood size tried; 0 derives it from the table"),
		setting.New("audit-rows", &s.AuditRows, "0", most, "how many rows an audit fits; 0 derives it from the table"),
		setting.New("min-degree", &s.MinDegree, "0", "10000", "the lowest degree tried; 0 leaves it to the learner"),
		setting.New("max-degree", &s.MaxDegree, "0", "10000", "the highest degree tried; 0 leaves it to the learner"),
		setting.New("degree-search", &s.DegreeSearch, "", "", "all, or first to stop at the first degree that is no better", "all", "first"),
		setting.New("max-iter", &s.MaxIter, "1", most, "the most iterations of each start"),
		setting.New("time-limit", &s.TimeLimit, "0", most, "stop after this long, in seconds or as 90s or 5m; 0 never stops"),
		setting.New("solve-time-limit", &s.SolveTimeLimit, "0", most, "the same for one subproblem, which then gives its best point"),
		setting.New("step-tol", &s.StepTol, "0", "", "stop at a step shorter than this; 0 never stops"),
		setting.New("model-tol", &s.ModelTol, "0", "", "stop when a local model's test error is above this; 0 never stops"),
		setting.New("stall-window", &s.StallWindow, "0", most, "stop after this many iterations without progress; 0 never stops"),
		setting.New("stall-tol", &s.StallTol, "0", "1", "the least relative gain in the objective that counts as progress"),
		setting.New("error-tol", &s.ErrorTol, "0", "", "stop without progress once a test shows the model's error below this; 0 never stops"),
		setting.New("holdout-share", &s.HoldoutShare, "0", "1", "stop without progress once this share of the held-out rows that the model accepts is shown feasible; 0 never stops"),
		setting.New("cycle-tol", &s.CycleTol, "0", "", "stop on coming this near to an earlier iterate; 0 never stops"),
	}
}

// Flags describes what [Settings.Set] takes, "option" aside, with the present
// values as defaults.
func (s *Settings) Flags() []sdk.Option {
	var flags []sdk.Option
	for _, t := range s.table() {
		flags = append(flags, t.Option)
	}
	return flags
}

// Set changes the setting that has the given command-line name, such as
// "max-iter". The name "option" takes a value such as "region.p=1", and may be
// set many times. The preset is chosen by [NewSettings].
func (s *Settings) Set(name, value string) error {
	if name == "option" {
		return s.setOption(value)
	}
	names := []string{"option", "preset"}
	for _, t := range s.table() {
		if t.Option.Name == name {
			return t.Set(value)
		}
		names = append(names, t.Option.Name)
	}
	return fault.Inputf("there is no setting %q; %s", name, fault.Suggest(name, names))
}

func (s *Settings) setOption(assignment string) error {
	key, value, ok := strings.Cut(assignment, "=")
	if !ok {
		return fault.Inputf("the option %q has no value; write KIND.NAME=VALUE, as in region.p=1", assignment)
	}
	key = strings.TrimSpace(key)
	if err := setting.CheckOptionKey(key); err != nil {
		return err
	}
	// A copy, since copies of the settings share the map.
	options := map[string]string{}
	maps.Copy(options, s.Options)
	options[key] = strings.TrimSpace(value)
	s.Options, s.Inherited = options, maps.Clone(s.Inherited)
	delete(s.Inherited, key)
	return nil
}

func (s *Settings) validate() error {
	if _, err := NewSettings(s.Preset); err != nil {
		return err
	}
	for _, t := range s.table() {
		if err := t.Check(); err != nil {
			return err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(s.Options)) {
		if err := setting.CheckOptionKey(key); err != nil {
			return err
		}
	}
	switch {
	case s.MaxDegree > 0 && s.MinDegree > s.MaxDegree:
		return fault.Inputf("min-degree %d is above max-degree %d; lower it", s.MinDegree, s.MaxDegree)
	case s.MaxRows > 0 && s.MinRows > s.MaxRows:
		return fault.Inputf("min-rows %d is above max-rows %d; lower it", s.MinRows, s.MaxRows)
	case s.Confidence > 0 && s.Confidence < 0.5:
		return fault.Inputf("confidence %v would accept a design that probably fails; give at least 0.5, or 0 for no audit", s.Confidence)
	case s.Assure == assureSpecimen && !s.audited():
		return fault.Inputf("assure specimen needs the audit, which a confidence of 0 turns off; give a confidence such as 0.95")
	case s.Assure == assureSpecimen && s.Preset == PresetPaper:
		return fault.Inputf("assure specimen needs the table's scatter, which the paper preset does not estimate; use the default preset")
	}
	for _, rows := range []int{s.MinRows, s.MaxRows, s.AuditRows} {
		if rows > 0 && rows < dataset.LeastRows {
			return fault.Inputf("a neighbourhood of %d rows cannot be split to test a model; give min-rows, max-rows and audit-rows at least %d", rows, dataset.LeastRows)
		}
	}
	return nil
}
