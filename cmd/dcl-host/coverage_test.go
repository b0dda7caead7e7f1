package main

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/dcl-project/dcl/core"
)

// TestIntervalsForASpecimenCoverRealRows leaves each fifth of a table's groups out in turn.
// A group is the rows that agree in their first columns. With -v it prints the shares.
func TestIntervalsForASpecimenCoverRealRows(t *testing.T) {
	if testing.Short() {
		t.Skip("it judges every row of four public tables")
	}
	t.Parallel()
	need(t, "data")
	const folds = 5
	for _, c := range []struct {
		file               string
		keyColumns         int
		outcome, variables string
	}{
		{"concrete.csv", 7, "strength", "[cement, slag, ash, water, superplastic, coarseagg, fineagg, age]"},
		{"Folds5x2_pp.csv", 4, "EP", "[AT, V, AP, RH]"},
		{"crossed_barrel.csv", 4, "toughness", "[n, theta, r, t]"},
		{"arylation.csv", 6, "yield", "[{name: base, type: categorical}, {name: ligand, type: categorical}, {name: solvent, type: categorical}, concentration, temperature]"},
	} {
		table, err := os.ReadFile(filepath.Join(os.Getenv("DCL_DATA_DIR"), c.file))
		if err != nil {
			t.Fatal(err)
		}
		lines := strings.FieldsFunc(string(table), func(r rune) bool { return r == '\n' || r == '\r' })
		rng, foldOf, covered := rand.New(rand.NewPCG(1, 1)), map[string]int{}, 0
		for fold := range folds {
			parts := map[bool][]string{false: {lines[0]}, true: {lines[0]}}
			for _, line := range lines[1:] {
				key := strings.Join(strings.Split(line, ",")[:c.keyColumns], ",")
				if _, dealt := foldOf[key]; !dealt {
					foldOf[key] = rng.IntN(folds)
				}
				parts[foldOf[key] == fold] = append(parts[foldOf[key] == fold], line)
			}
			covered += coveredRows(t, "{data: rows.csv, variables: "+c.variables+", learned: "+c.outcome+", maximize: "+c.outcome+"}", c.outcome, parts[false], parts[true])
		}
		share := float64(covered) / float64(len(lines)-1)
		if t.Logf("%s: %.1f%% of %d rows", c.file, 100*share, len(lines)-1); share < 0.92 || share > 0.98 {
			t.Errorf("%s: the 95%% intervals should cover 92 to 98%%", c.file)
		}
	}
}

// coveredRows counts the hidden rows whose outcome lies in the interval that the given rows lead to.
func coveredRows(t *testing.T, problem, outcome string, given, hidden []string) (covered int) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), builtHost(t), "evaluate", "problem.yaml", "points.csv", "--assure=specimen", "--json")
	cmd.Dir = t.TempDir()
	for name, lines := range map[string][]string{"problem.yaml": {problem}, "rows.csv": given, "points.csv": hidden} {
		if err := os.WriteFile(filepath.Join(cmd.Dir, name), []byte(strings.Join(lines, "\n")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	var judged []struct {
		core.Evaluation
		Other map[string]string
	}
	out, failure := cmd.Output() // Some rows are not supported, so it exits with 3.
	if err := json.Unmarshal(out, &judged); err != nil || len(judged) != len(hidden)-1 {
		t.Fatalf("%d of %d rows were judged: %v, %v", len(judged), len(hidden)-1, failure, err)
	}
	for _, e := range judged {
		if y, err := strconv.ParseFloat(e.Other[outcome], 64); err == nil && e.Outcomes[outcome].Lower <= y && y <= e.Outcomes[outcome].Upper {
			covered++
		}
	}
	return covered
}
