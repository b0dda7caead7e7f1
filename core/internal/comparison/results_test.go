package comparison

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/dcl-project/dcl/core/internal/interval"
)

// stored returns the results of a plan whose records come from fill.
func stored(t *testing.T, plan *Plan, fill func(Run, *Record)) (*Results, string) {
	t.Helper()
	plan.Format = Format
	for a := range plan.Arms {
		plan.Arms[a].Settings = map[string]string{"learner": plan.Arms[a].Name}
	}
	folder, err := Claim(t.TempDir(), plan)
	if err != nil {
		t.Fatal(err)
	}
	for _, run := range plan.Runs() {
		record := NewRecord()
		record.Seconds = 1
		fill(run, &record)
		if err := folder.Store(run, record); err != nil {
			t.Fatal(err)
		}
	}
	results, err := folder.Results()
	if err != nil {
		t.Fatal(err)
	}
	return results, folder.Dir
}

var nearly = cmp.Options{cmpopts.EquateApprox(0, 1e-9), cmpopts.EquateNaNs()}

func TestRegret(t *testing.T) {
	for name, c := range map[string]struct {
		problem Problem
		want    []float64
	}{
		"relative to the optimum":          {Problem{Optimum: new(10.0)}, []float64{0.2, 0.5, -0.2}},
		"positive below a maximum":         {Problem{Optimum: new(20.0), Maximize: true}, []float64{0.4, 0.25, 0.6}},
		"positive above a negative one":    {Problem{Optimum: new(-4.0)}, []float64{4, 4.75, 3}},
		"by the typical size, at zero":     {Problem{Optimum: new(0.0)}, []float64{0.24, 0.3, 0.16}},
		"from the best answer that holds":  {Problem{}, []float64{0, 0.25, -1.0 / 3}},
		"from the highest one, maximising": {Problem{Maximize: true}, []float64{0.2, 0, 7.0 / 15}},
	} {
		results, _ := stored(t, &Plan{Problems: []Problem{c.problem}, Arms: []Arm{{}}, Seeds: []uint64{0, 1, 2}}, func(run Run, r *Record) {
			r.TrueObjective, r.Holds, r.Typical = []Number{12, 15, 8}[run.Seed], []Number{1, 1, 0}[run.Seed], 50
		})
		var got []float64
		for _, row := range results.Rows {
			got = append(got, row.Regret)
		}
		if diff := cmp.Diff(c.want, got, nearly); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestSummariesPairRunsAndCountFailures(t *testing.T) {
	plan := &Plan{Problems: []Problem{{Optimum: new(100.0)}}, Arms: []Arm{{Name: "new"}, {Name: "old"}}, Reference: 1, Seeds: []uint64{1, 2, 3, 4, 5, 6, 7, 8}}
	// The seeds differ far more than the arms do, so only pairing shows that new is 1% better.
	results, _ := stored(t, plan, func(run Run, r *Record) {
		r.Holds, r.Verdict, r.TrueObjective = 1, "supported", Number(100+10*run.Seed+uint64(run.Arm))
		if run.Arm == 0 && run.Seed == 7 {
			r.Holds, r.TrueObjective = 0, 50
		} else if run.Arm == 0 && run.Seed == 8 {
			r.Holds, r.Verdict, r.Error, r.TrueObjective = 0, "", "it broke", Number(math.NaN())
		}
	})
	s := results.Summarize(All)[0]
	got := []float64{float64(s.Runs), float64(s.Failed), s.Estimates[Holds].Value, s.Estimates[Supported].Value,
		s.Estimates[HoldsIfSupported].Value, s.Estimates[Regret].Value, s.Differences[Holds].Value}
	if diff := cmp.Diff([]float64{8, 1, 0.75, 0.875, 6.0 / 7, 0.35, -0.25}, got, nearly); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff(interval.Estimate{Value: -0.01, Low: -0.01, High: -0.01}, s.Differences[Regret], nearly); diff != "" {
		t.Error(diff)
	}
	var text strings.Builder
	results.Print(&text)
	for _, want := range []string{"75% [41, 93]", "35% [10, 60]", "Paired differences from old", "-1.0% [-1.0, -1.0]", "new failed in 1 of its runs"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("want %q in:\n%s", want, &text)
		}
	}
}

func TestNamesStayText(t *testing.T) {
	plan := &Plan{
		Name: "<b>bold</b>", Seeds: []uint64{1}, Problems: []Problem{{Name: "=1+1;@SUM(A1)"}},
		Arms: []Arm{{Name: "[a](b) | 50%_\\input{x} & $y$"}, {Name: "-two\nlines\x1b[2J"}},
	}
	results, dir := stored(t, plan, func(_ Run, r *Record) { r.Objective, r.Error = -3, "+failed" })
	if err := results.Write(dir); err != nil {
		t.Fatal(err)
	}
	var terminal strings.Builder
	results.Print(&terminal)
	if strings.Contains(terminal.String(), "\x1b") || !strings.Contains(terminal.String(), "-two lines [2J") {
		t.Errorf("the terminal got %q", &terminal)
	}
	for file, wants := range map[string][]string{
		"runs.csv":    {"\n'=1+1;'@SUM(A1),'-two lines [2J,'-two lines [2J,,,1,-3,", ",'+failed,"},
		"summary.csv": {"\n'=1+1;'@SUM(A1),'-two lines [2J,1,1,"},
		"summary.md":  {`# \<b\>bold\</b\>`, `| [a]\(b) \| 50%\_\\input{x} \& \$y\$ |`},
		"summary.tex": {"\n" + `{[}a](b) \textbar{} 50\%\_\textbackslash{}input\{x\} \& \$y\$ &`},
	} {
		text, _ := os.ReadFile(filepath.Join(dir, file))
		for _, want := range wants {
			if !strings.Contains(string(text), want) {
				t.Errorf("want %q in %s:\n%s", want, file, text)
			}
		}
		if _, err := csv.NewReader(strings.NewReader(string(text))).ReadAll(); err != nil && filepath.Ext(file) == ".csv" {
			t.Errorf("%s: %v", file, err)
		}
	}
}

func TestOtherPeoplesFilesAreLeftAlone(t *testing.T) {
	for file, c := range map[string][2]string{
		"runs.csv":   {"mine", "already holds runs.csv"},
		"summary.md": {"mine", "already holds summary.md"},
		planFile:     {`{"format": 99}`, "use a newer dcl-host"},
	} {
		path := filepath.Join(t.TempDir(), file)
		if err := os.WriteFile(path, []byte(c[0]), 0o644); err != nil {
			t.Fatal(err)
		}
		_, err := Claim(filepath.Dir(path), &Plan{Format: Format, Arms: []Arm{{}}})
		if text, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), c[1]) || string(text) != c[0] {
			t.Errorf("beside %s: %v", file, err)
		}
	}
}

func TestARecordOfTheFirstReleaseHasNoNewFigures(t *testing.T) {
	results, dir := stored(t, &Plan{Problems: []Problem{{Optimum: new(10.0)}}, Arms: []Arm{{}}, Seeds: []uint64{1}}, func(Run, *Record) {})
	folder := &Folder{Dir: dir, Plan: results.Plan}
	if err := os.WriteFile(folder.path(results.Rows[0].Run), []byte(`{"holds": 1, "true_objective": 12, "typical": 20, "seconds": 2}`), 0o644); err != nil {
		t.Fatal(err)
	}
	results, err := folder.Results()
	if err != nil || len(results.Rows) != 1 || results.Rows[0].Regret != 0.2 {
		t.Fatalf("got %+v, %v", results, err)
	}
	for m := Gap; m < measures; m++ {
		if v := m.Of(results.Rows[0]); !math.IsNaN(v) {
			t.Errorf("its %s is %v", m.Title(), v)
		}
	}
}
