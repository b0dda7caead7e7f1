package problem

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/internal/fault"
)

const screenHead = "variables: [x, {name: kind, type: categorical}]\nlearned: y\nmaximize: y\n"

// loadScreen reads a problem on 20 designs. Their three specimens measure 100x, and 1 and 5 more.
func loadScreen(t *testing.T, text string, opts Options) (*Problem, *Truth, error) {
	t.Helper()
	rows := "x,kind,y\n"
	for _, extra := range []int{0, 1, 5} {
		for x := range 20 {
			rows += fmt.Sprintf("%d,%s,%d\n", x, map[bool]string{true: "rare", false: "usual"}[x == 7], 100*x+extra)
		}
	}
	path := filepath.Join(t.TempDir(), "screen.csv")
	if err := os.WriteFile(path, []byte(rows+"20,usual,<3\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	if opts.Data != "" {
		opts.Data = path
	}
	opts.Locate = func(string) (string, error) { return path, nil }
	return Parse("p.yaml", []byte(text), opts)
}

func TestARunGetsOneSpecimenAndTheOthersAreTheTruth(t *testing.T) {
	const text = screenHead + "truth: {table: screen.csv, sample: 8}"
	_, first, err := loadScreen(t, text, Options{})
	if err != nil {
		t.Fatal(err)
	}
	samples, specimens := map[string]bool{}, map[float64]bool{}
	for seed := range uint64(12) {
		p, truth := first.Lookup.Draw(seed)
		if loaded, _, _ := loadScreen(t, text, Options{Seed: seed}); loaded.Data.Checksum != p.Data.Checksum {
			t.Errorf("seed %d loads another sample than it draws", seed)
		}
		l, given := truth.Lookup, make([]bool, 20)
		for i := range p.Data.X.Rows {
			x := p.Data.X.At(i, 0)
			extra := p.Data.Y.At(i, 0) - 100*x
			if got, want := l.Y.At(int(x), 0), 100*x+(6-extra)/2; got != want || given[int(x)] {
				t.Errorf("seed %d: design %v is given twice, or its truth is %v and not %v", seed, x, got, want)
			}
			given[int(x)], specimens[extra] = true, true
		}
		if p.Measurements().X.Rows != 8 || !slices.Equal(given, l.Drawn) || slices.Contains(p.Variables[1].Allowed, "rare") != given[7] {
			t.Errorf("seed %d: given %v, drawn %v, allowed %v", seed, given, l.Drawn, p.Variables[1].Allowed)
		}
		if x := p.Variables[0]; len(x.Values) != 20 || x.Max != 19 || !strings.Contains(strings.Join(p.Warnings, "\n"), "left out: 1, first on line 62") {
			t.Errorf("seed %d: x is %+v, with the warnings %q", seed, x, p.Warnings)
		}
		samples[p.Data.Checksum] = true
	}
	if len(samples) != 12 || len(specimens) != 3 {
		t.Errorf("12 seeds gave %d samples, of the specimens %v", len(samples), specimens)
	}
	if p, truth, err := loadScreen(t, text, Options{Data: "mine"}); err != nil || truth != nil || p.Data.X.Rows != 60 {
		t.Errorf("another table should be used whole, with no truth: %v, %v", truth, err)
	}
}

func TestMistakesInALookup(t *testing.T) {
	for text, want := range map[string]string{
		"truth: {table: s.csv, sample: 21}":             "p.yaml:4: sample is 21, but",
		"truth: {table: s.csv, sample: 3}":              "has 20 fully measured designs",
		"truth: {table: s.csv, sample: 0.5}":            "whole number",
		"truth: {table: s.csv}":                         "needs a table and the number",
		"truth: {table: s.csv, sampel: 8}":              `did you mean "sample"`,
		"truth: {table: s.csv, sample: 8}\ndata: s.csv": "remove `data`",
		"truth: {table: s.csv, sample: 8}\noptimum: 3":  "remove `optimum`",
	} {
		if _, _, err := loadScreen(t, screenHead+text, Options{}); !errors.Is(err, fault.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	const formula = "{data: s.csv, variables: x, learned: {name: sample, column: y}, maximize: sample, truth: {sample: 100*x}}"
	if _, truth, err := loadScreen(t, formula, Options{}); err != nil || truth.Outcomes[0].Eval([]float64{2}) != 200 {
		t.Errorf("an outcome that is named sample gave %v, %v", truth, err)
	}
}

func TestSelectKeepsBoundsGapsAndGroups(t *testing.T) {
	rows := "x,y,z,batch\n1,<2,5,a\n2,3,6,b\n3,,7,c\n4,5,8,a\n5,6,9,b\n"
	p, _, err := Parse("p.yaml", []byte("{variables: x, learned: [y, z], group: batch, minimize: x}"), Options{Data: "-", Stdin: strings.NewReader(rows)})
	if err != nil {
		t.Fatal(err)
	}
	q := p.Select([]int{0, 2, 3})
	m := q.Measurements()
	if !slices.Equal(m.Lines, []int{2, 4, 5}) || !slices.Equal(m.Groups, []int{0, 1, 0}) || m.Censored[0] != -1 || !math.IsNaN(m.Y.At(1, 0)) || q.Variables[0].Max != 5 {
		t.Errorf("got %+v", m)
	}
}
