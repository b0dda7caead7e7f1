package sdk

import (
	"context"
	"encoding/json"
	"fmt"

	"google.golang.org/grpc"

	"github.com/dcl-project/dcl/sdk/internal/packed"
	"github.com/dcl-project/dcl/sdk/internal/pb"
)

// Connect is the host's half of [Serve]: it returns the components that are
// served over conn. Every region among them is a [Weigher], but may be asked
// to weigh only if its [Info] says so. They pass on gRPC's errors, and leave
// it to the caller to check their replies.
//
// Authors of components have no use for it, and programs that run plugins
// should use the package core/host.
func Connect(ctx context.Context, conn grpc.ClientConnInterface) ([]Component, error) {
	service := pb.NewPluginServiceClient(conn)
	reply, err := service.Describe(ctx, &pb.DescribeRequest{})
	if err != nil {
		return nil, err
	}
	var about description
	if err := json.Unmarshal([]byte(reply.GetJson()), &about); err != nil {
		return nil, fmt.Errorf("reading its description: %w", err)
	}
	if err := about.validate(); err != nil {
		return nil, err
	}
	shared := &calls{}
	shared.fit.open, shared.build.open, shared.weigh.open, shared.solve.open = service.Fit, service.Build, service.Weigh, service.Solve
	return each(about.Components, func(info Info) Component {
		switch client := (client{shared, info}); info.Kind {
		case KindLearner:
			return learnerClient{client}
		case KindRegion:
			return regionClient{client}
		default:
			return solverClient{client}
		}
	}), nil
}

// calls holds the streams to one plugin.
type calls struct {
	fit   streams[pb.FitRequest, pb.FitResponse]
	build streams[pb.BuildRequest, pb.BuildResponse]
	weigh streams[pb.WeighRequest, pb.WeighResponse]
	solve streams[pb.SolveRequest, pb.SolveResponse]
}

type client struct {
	*calls
	info Info
}

type (
	learnerClient struct{ client }
	regionClient  struct{ client }
	solverClient  struct{ client }
)

func (c client) Info() Info { return c.info }

func (c learnerClient) Fit(ctx context.Context, req FitRequest) ([]Model, error) {
	message := &pb.FitRequest{
		Name: c.info.Name, Options: req.Options, Seed: req.Seed,
		X: encodeMatrix(req.X), Y: packed.Bytes(req.Y), Weights: packed.Bytes(req.Weights), Binary: req.Binary,
		MinDegree: encodeInt(req.MinDegree), MaxDegree: encodeInt(req.MaxDegree), Evidence: encodeEvidence(req.Evidence),
		Inputs: each(req.Inputs, encodeColumn), Outcome: encodeColumn(req.Outcome), Plain: req.Plain, Probes: encodeMatrix(req.Probes),
	}
	if req.Warm != nil {
		message.Warm = encodeModel(*req.Warm)
	}
	reply, err := c.fit.call(ctx, message)
	d := decoder{err: err}
	models := each(reply.GetModels(), d.model)
	return decoded(&d, models)
}

func (c regionClient) Build(ctx context.Context, req RegionRequest) ([]Set, error) {
	reply, err := c.build.call(ctx, &pb.BuildRequest{
		Name: c.info.Name, Options: req.Options, Seed: req.Seed,
		X: encodeMatrix(req.X), Y: encodeMatrix(req.Y), Weights: packed.Bytes(req.Weights), Center: packed.Bytes(req.Center),
		Inputs: each(req.Inputs, encodeColumn), Outcomes: each(req.Outcomes, encodeColumn), Plain: req.Plain,
	})
	d := decoder{err: err}
	sets := each(reply.GetSets(), d.set)
	return decoded(&d, sets)
}

func (c regionClient) Weigh(ctx context.Context, req WeighRequest) ([]float64, error) {
	reply, err := c.weigh.call(ctx, &pb.WeighRequest{
		Name: c.info.Name, Options: req.Options, Distances: packed.Bytes(req.Distances),
		X: encodeMatrix(req.X), Center: packed.Bytes(req.Center), Inputs: each(req.Inputs, encodeColumn),
	})
	if err != nil {
		return nil, err
	}
	return packed.Floats(reply.GetWeights())
}

func (c solverClient) Solve(ctx context.Context, req SolveRequest) (Solution, error) {
	message := &pb.SolveRequest{Name: c.info.Name, Options: req.Options, Seed: req.Seed, TimeLimit: req.TimeLimit.Seconds(), Gap: req.Gap, Nearby: req.Nearby}
	if req.Subproblem != nil {
		message.Task = &pb.SolveRequest_Subproblem{Subproblem: encodeSubproblem(req.Subproblem)}
	} else if req.Program != nil {
		message.Task = &pb.SolveRequest_Program{Program: encodeProgram(req.Program)}
	}
	reply, err := c.solve.call(ctx, message)
	d := decoder{err: err}
	return decoded(&d, Solution{
		Status: Status(reply.GetStatus()), X: d.floats(reply.GetX()), Objective: reply.GetObjective(),
		Rows: int(reply.GetRows()), Columns: int(reply.GetColumns()), Message: reply.GetMessage(),
	})
}

// decoded returns the value that d built, unless d met a fault.
func decoded[T any](d *decoder, value T) (T, error) {
	if d.err != nil {
		var nothing T
		return nothing, d.err
	}
	return value, nil
}
