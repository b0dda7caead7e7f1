package examples

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/dcl-project/dcl/internal/decimal"
)

// A statement is the file of a generated problem, in a form that can be rewritten.
type statement struct {
	Name        string              `yaml:"name"`
	Group       string              `yaml:"group,omitempty"`
	Variables   []string            `yaml:"variables"`
	Learned     []any               `yaml:"learned"`
	Minimize    string              `yaml:"minimize,omitempty"`
	Maximize    string              `yaml:"maximize,omitempty"`
	Objectives  []map[string]string `yaml:"objectives,omitempty"`
	Constraints []string            `yaml:"constraints,omitempty"`
	Truth       map[string]string   `yaml:"truth"`
	Optimum     *float64            `yaml:"optimum,omitempty"`

	changed bool
}

func readStatement(text []byte) (s statement, err error) {
	err = yaml.Unmarshal(text, &s)
	return s, err
}

func (s *statement) text() ([]byte, error) { return yaml.Marshal(s) }

// A limit is a constraint such as "titre >= 28". Generated problems constrain
// their outcomes in no other way.
type limit struct {
	constraint, outcome int
	// side is 1 if the outcome must be above the threshold, and -1 if below.
	side, threshold float64
}

// margin is positive for a value that meets the limit.
func (l limit) margin(v float64) float64 { return l.side * (v - l.threshold) }

// margins returns, in rising order, those of the values that meet the limit.
func (l limit) margins(values []float64) (margins []float64) {
	for _, v := range values {
		if l.margin(v) > 0 {
			margins = append(margins, l.margin(v))
		}
	}
	slices.Sort(margins)
	return margins
}

func (s *statement) limits(outcomes []string) (limits []limit) {
	for c, constraint := range s.Constraints {
		words := strings.Fields(constraint)
		threshold, err := strconv.ParseFloat(words[len(words)-1], 64)
		if k := slices.Index(outcomes, words[0]); k >= 0 && len(words) == 3 && err == nil {
			limits = append(limits, limit{c, k, map[string]float64{">=": 1, "<=": -1}[words[1]], threshold})
		}
	}
	return limits
}

func (s *statement) setLimit(l limit, outcome string) {
	s.Constraints[l.constraint] = fmt.Sprint(outcome, map[float64]string{1: " >= ", -1: " <= "}[l.side], l.threshold)
	s.changed = true
}

// substitute puts a formula wherever an expression has the name.
func (s *statement) substitute(name, formula string) {
	word := regexp.MustCompile(`\b` + regexp.QuoteMeta(name) + `\b`)
	rewrite := func(expression string) string { return word.ReplaceAllLiteralString(expression, "("+formula+")") }
	s.Minimize, s.Maximize, s.changed = rewrite(s.Minimize), rewrite(s.Maximize), true
	for _, objective := range s.Objectives {
		for sense, formula := range objective {
			objective[sense] = rewrite(formula)
		}
	}
	for c, constraint := range s.Constraints {
		s.Constraints[c] = rewrite(constraint)
	}
	for outcome, truth := range s.Truth {
		s.Truth[outcome] = rewrite(truth)
	}
}

// round keeps three significant digits, as a number that a person chose would have.
func round(v float64) float64 { return decimal.Round(v, 3) }
