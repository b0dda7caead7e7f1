package sdk

import (
	"context"
	"encoding/json"
	"math"
	"net"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/test/bufconn"

	"github.com/dcl-project/dcl/sdk/internal/pb"
)

// An echo passes each request to the test, and replies with its warm model.
type echo chan FitRequest

func (echo) Info() Info { return Info{Kind: KindLearner, Name: "echo", AnyScale: true, Evidence: true} }

func (e echo) Fit(_ context.Context, req FitRequest) ([]Model, error) {
	e <- req
	return []Model{*req.Warm}, nil
}

// overTheWire serves a component in memory, and returns the host's end.
func overTheWire[C Component](t *testing.T, component C) C {
	t.Helper()
	listener, server := bufconn.Listen(1<<16), grpc.NewServer(grpc.ForceServerCodecV2(codec{}))
	pb.RegisterPluginServiceServer(server, newService([]Component{component}))
	go server.Serve(listener) //nolint:errcheck // A failure shows in the calls.
	t.Cleanup(server.Stop)
	conn, err := grpc.NewClient("passthrough:memory", grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithDefaultCallOptions(grpc.ForceCodecV2(codec{})),
		grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) { return listener.DialContext(ctx) }))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = conn.Close() })
	components, err := Connect(t.Context(), conn)
	if err != nil {
		t.Fatal(err)
	}
	return components[0].(C)
}

func passesWith(evidence *Evidence) FitRequest {
	return FitRequest{X: NewMatrix(3, 1), Y: []float64{0, 0.5, 1}, Binary: true, Evidence: evidence, Warm: &Model{Mean: Var(0), Probit: true}}
}

func TestEvidenceAndProbitCrossTheWire(t *testing.T) {
	seen := make(echo, 1)
	learner := overTheWire[Learner](t, seen)
	if info := learner.Info(); !info.AnyScale || !info.Evidence {
		t.Errorf("the description arrived as %+v", info)
	}
	for name, want := range map[string]*Evidence{
		"absent": nil,
		"empty":  {},
		"partly": {Censored: []int{0, 0, 0}},
		"whole":  {Counts: []int{1, 2, 300}, Scatter: []float64{0, 0.5, 0}, Groups: []int{-7, math.MaxInt, math.MaxInt - 1}, Censored: []int{-1, 0, 1}},
	} {
		models, err := learner.Fit(t.Context(), passesWith(want))
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want, (<-seen).Evidence); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
		if !models[0].Probit {
			t.Errorf("%s: a probit model came back plain", name)
		}
	}
}

func TestEvidenceOfTheWrongLengthIsRefused(t *testing.T) {
	bad := map[string]*Evidence{
		"1 values in counts": {Counts: []int{1}}, "2 values in scatter": {Scatter: []float64{0, 0}},
		"4 values in groups": {Groups: make([]int, 4)}, "2 values in censored": {Censored: []int{1, 1}},
	}
	learner := overTheWire[Learner](t, make(echo, len(bad)))
	for want, evidence := range bad {
		if _, err := learner.Fit(t.Context(), passesWith(evidence)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestUnsetFlagsAreLeftOutOfJSON(t *testing.T) {
	for _, set := range []bool{false, true} {
		text, err := json.Marshal([]any{Info{AnyScale: set, Evidence: set}, Model{Mean: Var(0), Probit: set}})
		for _, key := range []string{`"any_scale"`, `"evidence"`, `"probit"`} {
			if err != nil || strings.Contains(string(text), key) != set {
				t.Errorf("with %s %v, got %s: %v", key, set, text, err)
			}
		}
	}
}

func TestCutKeepsTheProbitScale(t *testing.T) {
	for _, nested := range []bool{false, true} {
		if model := (Model{Mean: &Ensemble{}, Nested: nested, Probit: true}); !model.Cut(1).Probit {
			t.Errorf("%+v was cut to a plain model", model)
		}
	}
}
