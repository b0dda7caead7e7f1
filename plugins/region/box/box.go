// Package box is the control among regions: the range of each input over the
// local rows, which knows nothing of how the inputs go together.
package box

import (
	"context"

	"github.com/dcl-project/dcl/plugins/internal/locality"
	"github.com/dcl-project/dcl/sdk"
)

// New returns the region "box".
func New() sdk.Region { return region{} }

type region struct{}

func (region) Info() sdk.Info {
	return sdk.Info{
		Kind: sdk.KindRegion, Name: "box", Version: "1.0.0", AnyScale: true,
		Summary: "the range of each input over the local rows",
		Options: []sdk.Option{
			{Name: "margin", Type: sdk.OptionFloat, Default: "0", Min: "-0.5", Max: "1e6", Help: "share of each range to add on both sides; a negative one shrinks the box"},
		},
	}
}

func (region) Build(ctx context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	return locality.Build(ctx, req, shape)
}

func shape(_ context.Context, req sdk.RegionRequest) ([]sdk.Set, error) {
	lower, upper := req.X.Range()
	share := req.Options.Float("margin")
	for j := range lower {
		margin := share * (upper[j] - lower[j])
		lower[j] -= margin
		upper[j] = max(upper[j]+margin, lower[j])
	}
	return []sdk.Set{&sdk.Box{Lower: lower, Upper: upper}}, nil
}
