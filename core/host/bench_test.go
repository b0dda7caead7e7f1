//go:build unix

package host_test

import (
	"math/rand/v2"
	"os"
	"testing"

	"github.com/dcl-project/dcl/core/host"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/sdk"
)

func randomRows(rows, cols int) sdk.FitRequest {
	random := rand.New(rand.NewPCG(1, 2))
	req := sdk.FitRequest{X: sdk.NewMatrix(rows, cols), Y: make([]float64, rows), MinDegree: 1, MaxDegree: 1}
	for i := range req.X.Data {
		req.X.Data[i] = random.Float64()
		req.Y[i/cols] += req.X.Data[i]
	}
	return req
}

// BenchmarkStart measures from nothing to a component that is ready.
func BenchmarkStart(b *testing.B) {
	for b.Loop() {
		h := host.New(host.Config{Stock: []string{os.Args[0], stockArgument}})
		if _, err := h.Learner(b.Context(), "cart"); err != nil {
			b.Fatal(err)
		}
		b.StopTimer()
		h.Close()
		b.StartTimer()
	}
}

// BenchmarkFit sets calls through the protocol beside the same calls in memory.
func BenchmarkFit(b *testing.B) {
	remote, err := newHost(b, host.Config{}).Learner(b.Context(), "cart")
	if err != nil {
		b.Fatal(err)
	}
	typical := randomRows(100, 8)
	typical.MaxDegree = 20
	for _, size := range []struct {
		name string
		req  sdk.FitRequest
	}{{"rows=2", randomRows(2, 1)}, {"rows=100", typical}} {
		if size.req.Options, err = remote.Info().Resolve(nil); err != nil {
			b.Fatal(err)
		}
		for i, learner := range []sdk.Learner{cart.New(), remote} {
			b.Run(size.name+[]string{"/memory", "/plugin"}[i], func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := learner.Fit(b.Context(), size.req); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
