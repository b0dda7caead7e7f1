package conformance_test

import (
	"os"
	"testing"

	"github.com/dcl-project/dcl/plugins/learner/cart"
	"github.com/dcl-project/dcl/plugins/learner/forest"
	"github.com/dcl-project/dcl/plugins/learner/gbm"
	"github.com/dcl-project/dcl/plugins/learner/gp"
	"github.com/dcl-project/dcl/plugins/learner/lineartree"
	"github.com/dcl-project/dcl/plugins/learner/mlp"
	"github.com/dcl-project/dcl/plugins/learner/poly"
	"github.com/dcl-project/dcl/plugins/region/box"
	"github.com/dcl-project/dcl/plugins/region/hull"
	"github.com/dcl-project/dcl/plugins/region/hullplus"
	"github.com/dcl-project/dcl/plugins/region/iforest"
	"github.com/dcl-project/dcl/plugins/region/lpball"
	"github.com/dcl-project/dcl/plugins/region/mahalanobis"
	"github.com/dcl-project/dcl/plugins/region/tukey"
	"github.com/dcl-project/dcl/plugins/region/weighted"
	"github.com/dcl-project/dcl/plugins/solver/highs"
	"github.com/dcl-project/dcl/plugins/solver/simplex"
	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/conformance"
)

func TestStockComponentsConform(t *testing.T) {
	for _, component := range []sdk.Component{
		poly.New(), cart.New(), lineartree.New(), forest.New(), gbm.New(), mlp.New(), gp.New(),
		hull.New(), mahalanobis.New(), lpball.New(), weighted.New(), tukey.New(), hullplus.New(), iforest.New(), box.New(),
		highs.New(), simplex.New(),
	} {
		info := component.Info()
		t.Run(info.Name, func(t *testing.T) {
			t.Parallel()
			if info.Unavailable != "" && os.Getenv("DCL_TEST_STRICT") != "1" {
				t.Skip(info.Unavailable)
			}
			report, err := conformance.Check(t.Context(), component)
			if err != nil {
				t.Error(err)
			}
			for _, skipped := range report.Skipped {
				if skipped != "weights: it does not weigh rows" {
					t.Errorf("skipped %s", skipped)
				}
			}
		})
	}
}
