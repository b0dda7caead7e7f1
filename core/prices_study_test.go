//go:build unix

package core

import (
	"testing"
	"time"

	tp "github.com/dcl-project/dcl/core/internal/testproblem"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/examples"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
)

// BenchmarkPrices gives the share of a solve's processor time that its prices add.
func BenchmarkPrices(b *testing.B) {
	for _, name := range []string{"ellipse", "coating", "extraction", "mixture", "additives", "welded-beam"} {
		for _, learner := range []sdk.Learner{gp.New(), cart.New()} {
			b.Run(name+"/"+learner.Info().Name, func(b *testing.B) {
				p, _, err := examples.Load(b.Context(), name, 1, problem.Options{})
				c := Components{Learner: learner, Region: hull.New(), Solver: simplex.New(), Auditor: gp.New()}
				var solving, pricing float64
				for b.Loop() {
					var r *run
					solving += tp.CPUSeconds(func() {
						r = tp.Must(newRun(b.Context(), tp.Must(p, err), c, tp.Must(NewSettings("")), time.Now()))
						tp.Must(r, r.search(b.Context())).conclude()
					})
					if pricing += tp.CPUSeconds(func() { r.price(b.Context()) }); len(r.result.Prices) == 0 {
						b.Fatal("there are no prices")
					}
				}
				b.ReportMetric(100*pricing/solving, "%added")
			})
		}
	}
}
