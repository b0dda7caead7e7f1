// Package comparison is the folder that a comparison lives in: its plan, the
// record of each finished run, and the tables that sum them up. Package bench
// fills the folder and package report reads it.
package comparison

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// Format is the version of the folder's layout.
const Format = 1

// A Plan lists every run of a comparison: each problem, with each seed, by each arm.
type Plan struct {
	Format int    `json:"format"`
	Name   string `json:"name"`
	// Host is the version of the program that makes the runs.
	Host     string    `json:"host"`
	Problems []Problem `json:"problems"`
	Arms     []Arm     `json:"arms"`
	Seeds    []uint64  `json:"seeds"`
	// Reference is the position of the arm that the others are paired with.
	Reference int `json:"reference"`
}

// A Problem is what a plan needs to know of one.
type Problem struct {
	Name string `json:"name"`
	// Digest changes when the problem, its truth or its data does.
	Digest   string   `json:"digest"`
	Maximize bool     `json:"maximize"`
	Optimum  *float64 `json:"optimum"`
}

// An Arm is one way of solving.
type Arm struct {
	Name string `json:"name"`
	// Settings go by the names of flags and of component options.
	Settings map[string]string `json:"settings"`
	// Components identifies the code that fills each role.
	Components map[string]string `json:"components"`
}

// BestRow names the baseline that sorts the table, and is the value of its only setting.
const BestRow = "best-row"

// Solves reports whether the arm makes a solve, as all but [BestRow] do.
func (a Arm) Solves() bool { return a.Settings["baseline"] != BestRow }

// A Run is one cell of a plan. Problem and Arm are positions in it.
type Run struct {
	Problem, Arm int
	Seed         uint64
	// Key is a digest of all that decides the result, and names its record. A
	// record made from anything else therefore cannot be taken for this run's.
	Key string
}

// Runs lists the plan's runs by problem, then seed, then arm.
func (p *Plan) Runs() []Run {
	runs := make([]Run, 0, len(p.Problems)*len(p.Seeds)*len(p.Arms))
	arms := make([]string, len(p.Arms))
	for a, arm := range p.Arms {
		arms[a] = Digest(p.Host, arm.Settings, arm.Components)
	}
	for i, problem := range p.Problems {
		for _, seed := range p.Seeds {
			for a := range p.Arms {
				runs = append(runs, Run{Problem: i, Arm: a, Seed: seed, Key: Digest(problem.Name, problem.Digest, arms[a], seed)})
			}
		}
	}
	return runs
}

// Digest returns 128 bits of the SHA-256 of values that JSON can hold.
func Digest(values ...any) string {
	text, err := json.Marshal(values)
	if err != nil {
		panic(err)
	}
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// mismatch says why the plan does not hold every run of an older one, or
// returns "" if it does.
func (p *Plan) mismatch(old *Plan) string {
	if old.Host != p.Host {
		return fmt.Sprintf("it was made by version %s of the host, and this is %s", old.Host, p.Host)
	}
	for _, was := range old.Problems {
		i := slices.IndexFunc(p.Problems, func(now Problem) bool { return now.Name == was.Name })
		if i < 0 {
			return fmt.Sprintf("it has the problem %q, which this suite lacks", was.Name)
		}
		if p.Problems[i].Digest != was.Digest {
			return fmt.Sprintf("the problem %q or its data has changed, or the learner of one of its outcomes, or the suite's hide or suggest", was.Name)
		}
	}
	for _, was := range old.Arms {
		a := slices.IndexFunc(p.Arms, func(now Arm) bool { return maps.Equal(now.Settings, was.Settings) })
		if a < 0 {
			return fmt.Sprintf("it has the arm %q, and this suite has none with its settings %v", was.Name, was.Settings)
		}
		for _, role := range slices.Sorted(maps.Keys(was.Components)) {
			if now := p.Arms[a].Components[role]; now != was.Components[role] {
				return fmt.Sprintf("the %s of the arm %q has changed from %s to %s", role, was.Name, was.Components[role], now)
			}
		}
	}
	for _, seed := range old.Seeds {
		if !slices.Contains(p.Seeds, seed) {
			return fmt.Sprintf("it has the seed %d, which this suite lacks", seed)
		}
	}
	return ""
}
