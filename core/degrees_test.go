package core_test

import (
	"context"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/forest"
	"github.com/dcl-project/dcl/sdk"
)

// unnested is a learner that returns a model for each degree of its nested one.
type unnested struct{ sdk.Learner }

func (u unnested) Fit(ctx context.Context, req sdk.FitRequest) (models []sdk.Model, err error) {
	nested, err := u.Learner.Fit(ctx, req)
	for degree := req.MinDegree; err == nil && degree <= nested[0].Degree; degree++ {
		models = append(models, nested[0].Cut(degree))
	}
	return models, err
}

func TestANestedModelGivesTheResultOfItsCuts(t *testing.T) {
	t.Parallel()
	p := parse(t, product, square(1, 300, 0.02))
	for _, flags := range []string{
		"preset=paper max-degree=20",
		"preset=paper min-degree=3 max-degree=6 degree-search=first",
		"preset=paper min-degree=40 max-degree=50",
		"starts=1 max-rows=60 audit-rows=60 region=weighted",
	} {
		for _, learner := range []sdk.Learner{cart.New(), forest.New()} {
			c, s := configure(t, flags+" max-iter=3")
			c.Learner, s.Keep = learner, true
			nested := run(t, p, c, s)
			c.Learner = unnested{learner}
			if diff := cmp.Diff(run(t, p, c, s), nested, cmpopts.IgnoreTypes(core.Seconds{})); diff != "" || len(nested.Iterations) == 0 {
				t.Errorf("%s, %s: %d iterations\n%s", learner.Info().Name, flags, len(nested.Iterations), diff)
			}
		}
	}
}
