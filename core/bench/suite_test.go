package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestArmsAreMultipliedOut(t *testing.T) {
	f := newFixture(t)
	f.write(f.Suite, `
problems: ellipse
learners: [cart, poly]
regions: [hull, lpball]
options: {region.p: [1, inf], starts: 2, time-limit: 1m}
baselines: [global, paper]
arms:
  - {name: lone, starts: 1, confidence: [0.9, 0.99]}
  - {region: lpball, region.p: 3}
`)
	s, err := readSuite(f.Suite, nil)
	if err != nil {
		t.Fatal(err)
	}
	arms, err := s.arms(t.Context(), f.Plugins(0))
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, arm := range arms {
		settings, _, _ := configure(arm.Settings)
		got = append(got, fmt.Sprintf("%s: %s %s%s starts=%d confidence=%v global=%v", arm.Name,
			settings.Learner, settings.Region, settings.Options["region.p"], settings.Starts, settings.Confidence, settings.Global))
		if settings.Solver != "simplex" || settings.TimeLimit != 60 {
			t.Errorf("%s has the solver %s and the time limit %v", arm.Name, settings.Solver, settings.TimeLimit)
		}
	}
	want := []string{
		"cart hull: cart hull starts=2 confidence=0.95 global=false",
		"cart lpball region.p=1: cart lpball1 starts=2 confidence=0.95 global=false",
		"cart lpball region.p=inf: cart lpballinf starts=2 confidence=0.95 global=false",
		"poly hull: poly hull starts=2 confidence=0.95 global=false",
		"poly lpball region.p=1: poly lpball1 starts=2 confidence=0.95 global=false",
		"poly lpball region.p=inf: poly lpballinf starts=2 confidence=0.95 global=false",
		"lone confidence=0.9: gp hull starts=1 confidence=0.9 global=false",
		"lone confidence=0.99: gp hull starts=1 confidence=0.99 global=false",
		"lpball region.p=3: gp lpball3 starts=2 confidence=0.95 global=false",
		"global cart: cart hull starts=2 confidence=0.95 global=true",
		"global poly: poly hull starts=2 confidence=0.95 global=true",
		"paper cart: cart hull starts=1 confidence=0 global=false",
		"paper poly: poly hull starts=1 confidence=0 global=false",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestMistakesAreFoundBeforeAnyRun(t *testing.T) {
	var many []string
	for i := range 50 {
		many = append(many, fmt.Sprint(i+1))
	}
	fifty := "[" + strings.Join(many, ",") + "]"
	f := newFixture(t)
	for line, want := range map[string]string{
		"learner: cart":                                      `:2: unknown key "learner"; did you mean "learners"`,
		"learners:\n- cart\n- oak":                           `:4: nothing is named "oak"`,
		"regions: [hull, hull]":                              `:2: regions lists "hull" twice`,
		"regions: []":                                        ":2: regions is an empty list",
		"seeds: 0":                                           ":2: seeds is 0",
		"seeds: [1, -2]":                                     `:2: a seed cannot be "-2"`,
		"seeds: 900000\nlearners: [cart, poly]":              "the limit is 1000000",
		"timeout: soon":                                      `:2: timeout is "soon"`,
		"baselines: [globl]":                                 `:2: there is no baseline "globl"; did you mean "global"`,
		"reference: gp hul":                                  `:2: there is no arm "gp hul"; did you mean "gp hull"`,
		"options: {max-itr: 3}":                              `:2: there is no setting "max-itr"; did you mean "max-iter"`,
		"options: {starts: 2.5}":                             `:2: starts cannot be "2.5"`,
		"options: {seed: 3}":                                 ":2: all arms share their seeds",
		"options: {region: hull}":                            `under the key "regions"`,
		"options: {region.p: 1}":                             `:2: no component in the suite has the option "region.p"`,
		"options: {region.p: 0.5}\nregions: lpball":          `:2: arm "gp lpball": option "p"`,
		"options: {min-degree: 3, max-degree: 2}":            "min-degree 3 is above max-degree 2",
		"arms: [{preset: papr}]":                             `:2: there is no preset "papr"`,
		"arms: [{name: a, starts: 1}, {name: a, starts: 2}]": `:2: two arms are named "a"`,
		"arms: [{preset: paper}]\noptions: {starts: 2}":      ":3: every arm has the paper's preset",
		"options: {starts: " + fifty + ", max-iter: " + fifty + "}": "the limit of 2000 arms",
	} {
		f.refuses("problems: ellipse\n"+line, want)
	}
	for problems, want := range map[string]string{
		"":                                "the suite has no problems",
		"[elipse]":                        `suite.yaml:1: "elipse" is neither a built-in problem nor a file; did you mean "ellipse"`,
		"[my/problem.yaml]":               filepath.Join("my", "problem.yaml"),
		"[peaks:rows=50,noise=0.1]":       "put quotes round a name",
		"['peaks:rows=50,sample=spread']": "suite.yaml:1: example peaks: sample cannot be",
	} {
		f.refuses("problems: "+problems, want)
	}
	if _, err := os.Stat(f.Dir); err == nil {
		t.Error("a refused suite left a folder behind")
	}
}

func TestHideTakesAnyYesOrNoOrACount(t *testing.T) {
	for given, want := range map[string]int{"true": defaultHidden, "yes": defaultHidden, "off": 0, "": 0, "12": 12} {
		if s, err := readSuite("suite.yaml", []byte("problems: ellipse\nhide: "+given)); err != nil || s.hide != want {
			t.Errorf("hide: %s gave %+v, %v", given, s, err)
		}
	}
}
