package sdk_test

import (
	"math"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/sdk"
)

func TestResolve(t *testing.T) {
	info := sdk.Info{Kind: sdk.KindRegion, Name: "ball", Options: []sdk.Option{
		{Name: "p", Type: sdk.OptionFloat, Default: "2", Min: "1", Max: "inf"},
		{Name: "radius", Type: sdk.OptionFloat, Default: "1", Min: "0"},
		{Name: "rows", Type: sdk.OptionInt, Default: "7"},
		{Name: "tight", Type: sdk.OptionBool, Default: "true"},
		{Name: "shape", Type: sdk.OptionString, Default: "round", Choices: []string{"round", "flat"}},
	}}
	options, err := info.Resolve(map[string]string{"p": "inf"})
	if err != nil || !math.IsInf(options.Float("p"), 1) || options.Int("rows") != 7 || !options.Bool("tight") || options["shape"] != "round" {
		t.Errorf("got %v, %v", options, err)
	}
	for given, want := range map[string]string{
		"p=0.5": "a number from 1 to inf", "p=nan": "a number from 1 to inf", "radius=inf": "a number of at least 0",
		"rows=2.9": "a whole number", "tight=maybe": "true or false", "shape=square": "one of round, flat",
		"q=1": "its options are p, radius, rows, shape, tight",
	} {
		name, value, _ := strings.Cut(given, "=")
		if _, err := info.Resolve(map[string]string{name: value}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", given, err, want)
		}
	}
}
