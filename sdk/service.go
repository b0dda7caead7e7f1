package sdk

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

// A description is what a plugin says of itself.
type description struct {
	Protocol   int    `json:"protocol"`
	Components []Info `json:"components"`
}

func (about description) validate() error {
	if len(about.Components) == 0 {
		return errors.New("it serves no components")
	}
	for i, info := range about.Components {
		if err := info.Validate(); err != nil {
			return err
		}
		if about.index(info.Kind, info.Name) != i {
			return fmt.Errorf("it serves two %ss named %s", info.Kind, info.Name)
		}
	}
	return nil
}

func (about description) index(kind Kind, name string) int {
	return slices.IndexFunc(about.Components, func(info Info) bool { return info.Kind == kind && info.Name == name })
}

// A service answers the protocol's calls with components.
type service struct {
	pb.UnimplementedPluginServiceServer
	components []Component
	// describe runs once, since a component may load a library to learn its version.
	describe func() (description, error)
}

func newService(components []Component) *service {
	return &service{components: components, describe: sync.OnceValues(func() (description, error) {
		about := description{Protocol: protocolVersion, Components: each(components, Component.Info)}
		for i, info := range about.Components {
			if method := missingMethod(components[i], info); method != "" {
				return about, fmt.Errorf("%s %s has no method %s with the signature that the sdk asks for", info.Kind, info.Name, method)
			}
			if info.Options == nil {
				about.Components[i].Options = []Option{}
			}
		}
		return about, about.validate()
	})}
}

func missingMethod(c Component, info Info) string {
	_, fits := c.(Learner)
	_, builds := c.(Region)
	_, weighs := c.(Weigher)
	_, solves := c.(Solver)
	switch {
	case info.Kind == KindLearner && !fits:
		return "Fit"
	case info.Kind == KindRegion && !builds:
		return "Build"
	case info.Weighs && !weighs:
		return "Weigh"
	case info.Kind == KindSolver && !solves:
		return "Solve"
	}
	return ""
}

// addressed is what all requests to a component have in common.
type addressed interface {
	GetName() string
	GetOptions() map[string]string
}

// find returns the component that a request names, and the request's options.
func find[C Component](s *service, kind Kind, req addressed) (component C, options Options, err error) {
	about, err := s.describe()
	if err != nil {
		return component, nil, err
	}
	i, ok := about.index(kind, req.GetName()), false
	if i >= 0 {
		component, ok = s.components[i].(C)
	}
	if !ok {
		return component, nil, fmt.Errorf("no %s named %q takes this call", kind, req.GetName())
	}
	if reason := about.Components[i].Unavailable; reason != "" {
		return component, nil, errors.New(reason)
	}
	options, err = about.Components[i].Resolve(req.GetOptions())
	return component, options, err
}

func (s *service) Describe(context.Context, *pb.DescribeRequest) (*pb.DescribeResponse, error) {
	about, err := s.describe()
	if err != nil {
		return nil, err
	}
	text, err := json.Marshal(about)
	return &pb.DescribeResponse{Json: string(text)}, err
}

func (s *service) Fit(stream pb.PluginService_FitServer) error { return answerEach(stream, s.fit) }

func (s *service) fit(ctx context.Context, m *pb.FitRequest) (*pb.FitResponse, error) {
	learner, options, err := find[Learner](s, KindLearner, m)
	d := decoder{err: err}
	req := FitRequest{
		X: d.matrix(m.GetX()), Y: d.floats(m.GetY()), Weights: d.floats(m.GetWeights()), Binary: m.GetBinary(),
		MinDegree: int(m.GetMinDegree()), MaxDegree: int(m.GetMaxDegree()), Seed: m.GetSeed(), Options: options,
	}
	req.Evidence, req.Probes = d.evidence(m.GetEvidence(), len(req.Y)), d.matrix(m.GetProbes())
	req.Inputs, req.Outcome, req.Plain = d.columns(m.GetInputs(), req.X), decodeColumn(m.GetOutcome()), m.GetPlain()
	if m.GetWarm() != nil {
		req.Warm = new(d.model(m.GetWarm()))
	}
	if d.err != nil {
		return nil, d.err
	}
	models, err := learner.Fit(ctx, req)
	if err != nil {
		return nil, err
	}
	return &pb.FitResponse{Models: each(models, encodeModel)}, nil
}

func (s *service) Build(stream pb.PluginService_BuildServer) error {
	return answerEach(stream, s.build)
}

func (s *service) build(ctx context.Context, m *pb.BuildRequest) (*pb.BuildResponse, error) {
	region, options, err := find[Region](s, KindRegion, m)
	d := decoder{err: err}
	req := RegionRequest{
		X: d.matrix(m.GetX()), Y: d.matrix(m.GetY()), Weights: d.floats(m.GetWeights()), Center: d.floats(m.GetCenter()),
		Seed: m.GetSeed(), Options: options, Plain: m.GetPlain(),
	}
	req.Inputs, req.Outcomes = d.columns(m.GetInputs(), req.X), d.columns(m.GetOutcomes(), req.Y)
	if d.err != nil {
		return nil, d.err
	}
	sets, err := region.Build(ctx, req)
	if err != nil {
		return nil, err
	}
	return &pb.BuildResponse{Sets: each(sets, encodeSet)}, nil
}

func (s *service) Weigh(stream pb.PluginService_WeighServer) error {
	return answerEach(stream, s.weigh)
}

func (s *service) weigh(ctx context.Context, m *pb.WeighRequest) (*pb.WeighResponse, error) {
	weigher, options, err := find[Weigher](s, KindRegion, m)
	d := decoder{err: err}
	req := WeighRequest{Distances: d.floats(m.GetDistances()), Options: options, X: d.matrix(m.GetX()), Center: d.floats(m.GetCenter())}
	req.Inputs = d.columns(m.GetInputs(), req.X)
	if d.err != nil {
		return nil, d.err
	}
	weights, err := weigher.Weigh(ctx, req)
	return &pb.WeighResponse{Weights: packed.Bytes(weights)}, err
}

func (s *service) Solve(stream pb.PluginService_SolveServer) error {
	return answerEach(stream, s.solve)
}

func (s *service) solve(ctx context.Context, m *pb.SolveRequest) (*pb.SolveResponse, error) {
	const forever = 1e9 // seconds; ten times more would overflow a Duration
	solver, options, err := find[Solver](s, KindSolver, m)
	d := decoder{err: err}
	req := SolveRequest{TimeLimit: time.Duration(min(m.GetTimeLimit(), forever) * float64(time.Second)), Seed: m.GetSeed(), Options: options}
	req.Gap, req.Nearby = m.GetGap(), m.GetNearby()
	if m.GetSubproblem() != nil {
		req.Subproblem = d.subproblem(m.GetSubproblem())
	} else {
		req.Program = d.program(m.GetProgram())
	}
	if d.err != nil {
		return nil, d.err
	}
	solution, err := solver.Solve(ctx, req)
	return &pb.SolveResponse{
		Status: string(solution.Status), X: packed.Bytes(solution.X), Objective: solution.Objective,
		Rows: encodeInt(solution.Rows), Columns: encodeInt(solution.Columns), Message: strings.ToValidUTF8(solution.Message, "?"),
	}, err
}
