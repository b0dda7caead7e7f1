// Package formula turns the objective, constraints and truths of a problem
// file into expressions. The grammar is expr-lang's; the names, numbers and
// meanings are ours. Its errors give a cause and a cure, and leave the place to
// the caller.
package formula

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// The limits on expressions.
const (
	maxLength = 100_000
	maxDepth  = 200
	// maxTerms bounds all the expressions of a scope, with their tables written out.
	maxTerms = 1_000_000
)

// The blanks that a template leaves for the user to fill in.
const (
	BlankObjective = "OBJECTIVE"
	BlankThreshold = "THRESHOLD"
)

// A Symbol is what a name stands for: a number, a choice of category, or a table.
type Symbol struct {
	Name string
	// Column is another name by which a table's labels may refer to it.
	Column string
	// Decision marks the symbols that a table of coefficients is expected to cover.
	Decision bool
	// Learned marks an outcome.
	Learned bool
	// Value is a number's expression.
	Value *sdk.Expr
	// Indicators has, for each of the Categories, the expression that is 1 if it is chosen.
	Categories []string
	Indicators []*sdk.Expr
	Table      *table.Grid
	// Barred, if not empty, says why the name may not be used here.
	Barred string
}

// A Scope holds the names that expressions may use.
type Scope struct {
	symbols []Symbol
	byName  map[string]*Symbol
	// phrases lists the names that are more than one word, by their first word, longest first.
	phrases map[string][]string
	axes    map[*table.Grid]*[2]axis
	spent   int
}

// NewScope returns a scope of symbols, whose names must be clean and distinct.
func NewScope(symbols []Symbol) *Scope {
	s := &Scope{symbols: symbols, byName: map[string]*Symbol{}, phrases: map[string][]string{}, axes: map[*table.Grid]*[2]axis{}}
	for i, symbol := range symbols {
		s.byName[symbol.Name] = &symbols[i]
		if first := leadingWord(symbol.Name); first != "" && first != symbol.Name {
			s.phrases[first] = append(s.phrases[first], symbol.Name)
		}
	}
	for _, phrases := range s.phrases {
		slices.SortFunc(phrases, func(a, b string) int { return len(b) - len(a) })
	}
	return s
}

func (s *Scope) lookup(name string) (*Symbol, error) {
	symbol := s.byName[name]
	switch {
	case symbol == nil && name == BlankObjective:
		return nil, fmt.Errorf("%s is a blank to fill in; replace it with an expression over the names above", name)
	case symbol == nil && name == BlankThreshold:
		return nil, fmt.Errorf("%s is a blank to fill in; replace it with the number that the outcome must reach", name)
	case symbol == nil:
		for _, other := range s.symbols {
			if strings.EqualFold(other.Column, name) {
				return nil, fmt.Errorf("unknown name %s; did you mean %q?", text.Quote(name), other.Name)
			}
		}
		cure := fault.Suggest(name, slices.Sorted(maps.Keys(s.byName)))
		if !strings.HasSuffix(cure, `"?`) {
			cure = "list it under variables, context or learned, or " + cure
		}
		return nil, fmt.Errorf("unknown name %s; %s", text.Quote(name), cure)
	case symbol.Barred != "":
		return nil, fmt.Errorf("%s %s", text.Quote(name), symbol.Barred)
	}
	return symbol, nil
}

// terms measures an expression; a term such as 2*x has three nodes.
func terms(e *sdk.Expr) int { return 1 + len(e.Nodes())/3 }

// spend counts work against the limit, each time that a term is built or used again.
func (s *Scope) spend(n int) error {
	if s.spent += n; s.spent > maxTerms {
		return fmt.Errorf("the expressions pass the limit of %d terms in all; use fewer, or smaller tables", maxTerms)
	}
	return nil
}
