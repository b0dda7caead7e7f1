package sdk

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

var componentName = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]*$`)

// Validate reports the first reason why a host could not use the description.
func (info Info) Validate() error {
	switch {
	case info.Kind != KindLearner && info.Kind != KindRegion && info.Kind != KindSolver:
		return fmt.Errorf("the kind of %q is %q, but must be learner, region or solver", info.Name, info.Kind)
	case !componentName.MatchString(info.Name):
		return fmt.Errorf("%q cannot name a %s; use lower-case letters, digits, '-' and '_', and start with a letter or digit", info.Name, info.Kind)
	case info.Degree.Min < 0 || info.Degree.Min > info.Degree.Max:
		return fmt.Errorf("the degrees of %s %s run from %d to %d", info.Kind, info.Name, info.Degree.Min, info.Degree.Max)
	}
	for _, feature := range info.Features {
		if feature != FeatureInteger && feature != FeatureNonlinear {
			return fmt.Errorf("%s %s lists the unknown feature %q", info.Kind, info.Name, feature)
		}
	}
	for i, option := range info.Options {
		switch {
		case option.Name == "" || strings.ContainsAny(option.Name, "=, \t\n"):
			return fmt.Errorf("%s %s has an option named %q, which users cannot type", info.Kind, info.Name, option.Name)
		case slices.ContainsFunc(info.Options[:i], func(o Option) bool { return o.Name == option.Name }):
			return fmt.Errorf("%s %s has two options named %q", info.Kind, info.Name, option.Name)
		case !slices.Contains([]OptionType{OptionInt, OptionFloat, OptionBool, OptionString}, option.Type):
			return fmt.Errorf("option %q of %s %s has the unknown type %q", option.Name, info.Kind, info.Name, option.Type)
		}
	}
	_, err := info.Resolve(nil)
	return err
}

// Check reports the first way in which models are not a reply to the request.
func (req FitRequest) Check(models []Model) error {
	if len(models) == 0 {
		return errors.New("there is no model")
	}
	for i, model := range models {
		switch {
		case model.Degree < req.MinDegree || model.Degree > req.MaxDegree:
			return fmt.Errorf("a model has degree %d, but degrees %d to %d were asked for", model.Degree, req.MinDegree, req.MaxDegree)
		case i > 0 && model.Degree <= models[i-1].Degree:
			return fmt.Errorf("degree %d follows degree %d, but degrees must rise", model.Degree, models[i-1].Degree)
		case model.Nested && len(models) > 1:
			return fmt.Errorf("the model of degree %d is nested, so it must be the only one", model.Degree)
		case model.Probit && (!req.Binary || req.Evidence == nil):
			return fmt.Errorf("the model of degree %d is on the probit scale, which only a binary request with evidence allows", model.Degree)
		}
		if err := req.checkModel(model); err != nil {
			return fmt.Errorf("the model of degree %d: %w", model.Degree, err)
		}
	}
	return nil
}

// checkModel also evaluates the model at a row that it was fitted to, because
// finite constants do not keep an expression from being NaN.
func (req FitRequest) checkModel(model Model) error {
	if err := model.Validate(req.X.Cols); err != nil || req.X.Rows == 0 {
		return err
	}
	i := max(0, slices.IndexFunc(req.Weights, func(w float64) bool { return w > 0 }))
	if err := validateFinite("its prediction at a row that it was fitted to", model.Mean.Eval(req.X.Row(i))); err != nil {
		return err
	}
	for _, f := range []Function{model.Spread, model.SpreadAbove} {
		if f == nil {
			continue
		}
		if spread := f.Eval(req.X.Row(i)); !(spread >= 0) || math.IsInf(spread, 1) {
			return fmt.Errorf("its spread at a row that it was fitted to is %v, but must be finite and not negative", spread)
		}
	}
	if model.Copy != nil {
		return validateVector("the list of its original's values at the probes", model.Copy.Values, req.Probes.Rows)
	}
	return nil
}

// Check reports the first way in which sets are not a reply to the request.
func (req RegionRequest) Check(sets []Set) error {
	for i, set := range sets {
		if set == nil {
			return fmt.Errorf("set %d is missing", i)
		}
		if err := set.Validate(); err != nil {
			return fmt.Errorf("set %d: %w", i, err)
		}
		if dim := set.Dim(); dim != req.X.Cols && dim != req.X.Cols+req.Y.Cols {
			return fmt.Errorf("set %d has %d coordinates, but needs %d for the inputs, or %d with the outcomes",
				i, dim, req.X.Cols, req.X.Cols+req.Y.Cols)
		}
	}
	return nil
}

// Check reports the first way in which weights are not a reply to the request.
func (req WeighRequest) Check(weights []float64) error {
	if err := validateVector("the list of weights", weights, len(req.Distances)); err != nil || len(weights) == 0 {
		return err
	}
	if least, most := slices.Min(weights), slices.Max(weights); least < 0 || most > 1 || most == 0 {
		return fmt.Errorf("the weights run from %v to %v, but must lie from 0 to 1 and not all be zero", least, most)
	}
	return nil
}

// Check reports the first way in which the solution is not a reply to the
// request. Whether its point is feasible is for [Subproblem.Verify] to say.
func (req SolveRequest) Check(solution Solution) error {
	hasPoint := len(solution.X) > 0
	switch solution.Status {
	case StatusOptimal, StatusLocal:
		if !hasPoint {
			return fmt.Errorf("the status is %q, but there is no point", solution.Status)
		}
	case StatusInfeasible, StatusNotFound:
		if hasPoint {
			return fmt.Errorf("the status is %q, but there is a point", solution.Status)
		}
	case StatusLimit, StatusUnbounded:
	default:
		return fmt.Errorf("the status %q is unknown", solution.Status)
	}
	if !hasPoint {
		return nil
	}
	var variables []Variable
	if req.Subproblem != nil {
		variables = req.Subproblem.Variables
	} else if req.Program != nil {
		variables = req.Program.Columns
	}
	return cmp.Or(validateVector("the point", solution.X, len(variables)), validateFinite("the objective", solution.Objective))
}
