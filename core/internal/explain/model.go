// Package explain puts models, and the reasons for a verdict, into words.
package explain

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/internal/surrogate"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// termsShown is how many terms or effects a model's description lists.
	termsShown = 6
	// leastEffect is the change, in the outcome's standard deviations, that is worth a mention.
	leastEffect = 1e-3
)

// A span holds the bounds that a tree's splits put on one input.
type span struct{ Min, Max float64 }

// Model puts a local model into words, as it applies at x.
func Model(s *surrogate.Model, x []float64) string {
	t := s.Table
	rows := fmt.Sprintf(" on %d rows", s.Size())
	switch f := s.Mean.(type) {
	case *sdk.Ensemble:
		if len(f.Trees) == 1 {
			return "a tree" + rows + ": " + rule(s, f, t.Transforms.To(x))
		}
	case *sdk.Polynomial:
		return "a polynomial" + rows + ": " + polynomial(s, f)
	case *sdk.Composite:
		rows = "," + rows
	}
	return kind(s.Mean) + rows + "; " + effects(t, s, x)
}

// kind names the form of a function, and the parts of a composite.
func kind(f sdk.Function) string {
	switch f := f.(type) {
	case *sdk.Ensemble:
		return trees(len(f.Trees))
	case *sdk.Polynomial:
		return "a polynomial"
	case *sdk.Network:
		return "a network"
	case *sdk.Kernel, *sdk.KernelSpread:
		return "a kernel model"
	case *sdk.Composite:
		return compositeKind(f)
	}
	return "a formula"
}

func trees(count int) string {
	if count == 1 {
		return "a tree"
	}
	return fmt.Sprintf("%d trees", count)
}

func compositeKind(c *sdk.Composite) string {
	outer, isFormula := c.Outer.(*sdk.Expr)
	switch {
	case !slices.ContainsFunc(c.Inner, func(f sdk.Function) bool { _, ok := f.(*sdk.Expr); return !ok }):
		if isFormula {
			return "a formula"
		}
		return strings.TrimSuffix(kind(c.Outer), transformed) + transformed
	case !isFormula:
		return kind(c.Outer) + " on the values of " + listed(c.Inner)
	}
	if _, _, linear := outer.Linear(len(c.Inner)); linear {
		if len(c.Inner) == 1 {
			return kind(c.Inner[0])
		}
		return "a sum of " + listed(c.Inner)
	}
	nodes := outer.Nodes()
	name := map[sdk.Op]string{sdk.OpMax: "the maximum of ", sdk.OpMin: "the minimum of ", sdk.OpMul: "the product of "}[nodes[len(nodes)-1].Op]
	if plain := len(c.Inner) == 2 && len(nodes) == 3 && len(outer.Variables()) == 2; !plain || name == "" {
		name = "a function of "
	}
	return name + listed(c.Inner)
}

const transformed = " on transformed inputs"

// listed names inner functions. Of many, it counts the trees together and names each other kind once.
func listed(inner []sdk.Function) string {
	const partsShown = 3
	var names []string
	count := 0
	for _, f := range inner {
		e, isEnsemble := f.(*sdk.Ensemble)
		switch name := kind(f); {
		case len(inner) <= partsShown:
			names = append(names, name)
		case isEnsemble:
			count += len(e.Trees)
		case !slices.Contains(names, name):
			names = append(names, name)
		}
	}
	if count > 0 {
		names = append(names, trees(count))
	}
	if len(names) > partsShown {
		return fmt.Sprintf("%d models", len(inner))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return names[0]
}

// rule gives the conditions on the way to the leaf of x, which is on the working scale, and the leaf's prediction.
func rule(s *surrogate.Model, f *sdk.Ensemble, x []float64) string {
	t := s.Table
	tree, names := f.Trees[0], t.Problem.InputNames()
	var order []int
	bounds := map[int]span{}
	node := &tree[0]
	for !node.IsLeaf() {
		j := node.Input
		b, seen := bounds[j]
		if !seen {
			b, order = span{math.Inf(-1), math.Inf(1)}, append(order, j)
		}
		if x[j] <= node.Threshold {
			b.Max, node = min(b.Max, node.Threshold), &tree[node.Left]
		} else {
			b.Min, node = max(b.Min, node.Threshold), &tree[node.Right]
		}
		bounds[j] = b
	}
	var conditions []string
	for _, j := range order {
		conditions = append(conditions, condition(t, j, names[j], bounds[j]))
	}
	leaf := &sdk.Polynomial{Scaling: f.Scaling, Terms: []sdk.Term{{Coefficient: f.Bias + node.Value}}}
	for j, slope := range node.Slope {
		leaf.Terms = append(leaf.Terms, sdk.Term{Coefficient: slope, Factors: []int{j}})
	}
	if len(conditions) == 0 {
		return polynomial(s, leaf)
	}
	return "if " + strings.Join(conditions, " and ") + " then " + polynomial(s, leaf)
}

func condition(t *dataset.Table, input int, name string, b span) string {
	if v := variableOf(t, input); v.Type == problem.Categorical {
		if numeric.Finite(b.Max) {
			return v.Name + " is not " + v.Categories[input-v.Input]
		}
		return v.Name + " is " + v.Categories[input-v.Input]
	}
	from := t.Transforms.At(input).From
	switch {
	case !numeric.Finite(b.Min):
		return fmt.Sprintf("%s <= %.6g", name, from(b.Max))
	case !numeric.Finite(b.Max):
		return fmt.Sprintf("%s > %.6g", name, from(b.Min))
	}
	return fmt.Sprintf("%.6g < %s <= %.6g", from(b.Min), name, from(b.Max))
}

func variableOf(t *dataset.Table, input int) problem.Variable {
	return t.Problem.Variables[slices.IndexFunc(t.Problem.Variables, func(v problem.Variable) bool {
		return input >= v.Input && input < v.Input+v.Width()
	})]
}

// polynomial writes a polynomial's largest terms without its own scaling.
func polynomial(s *surrogate.Model, p *sdk.Polynomial) string {
	t, names := s.Table, s.Table.Problem.InputNames()
	for j := range names {
		names[j] = t.Transforms.At(j).Name(names[j])
	}
	terms := slices.DeleteFunc(slices.Clone(p.Terms), func(term sdk.Term) bool { return term.Coefficient == 0 })
	size := func(term sdk.Term) float64 {
		if len(term.Factors) == 0 {
			return math.Inf(1)
		}
		return math.Abs(term.Coefficient)
	}
	slices.SortStableFunc(terms, func(a, b sdk.Term) int { return cmp.Compare(size(b), size(a)) })
	var parts []string
	for _, term := range terms[:min(len(terms), termsShown)] {
		coefficient, product := term.Coefficient, ""
		for factors := slices.Sorted(slices.Values(term.Factors)); len(factors) > 0; {
			j, power := factors[0], 0
			center, scale := p.Scaling.At(j)
			for ; len(factors) > 0 && factors[0] == j; factors = factors[1:] {
				coefficient /= scale
				power++
			}
			product += "*" + factor(names[j], center, power)
		}
		parts = append(parts, fmt.Sprintf("%.4g%s", coefficient, product))
	}
	if rest := len(terms) - len(parts); rest > 0 {
		parts = append(parts, fmt.Sprintf("smaller terms (%d)", rest))
	}
	return s.Link().Name(t.Problem.Outcomes[s.Outcome].Name) + " = " + cmp.Or(strings.ReplaceAll(strings.Join(parts, " + "), "+ -", "- "), "0")
}

func factor(name string, center float64, power int) string {
	if center > 0 {
		name = fmt.Sprintf("(%s - %.4g)", name, center)
	} else if center < 0 {
		name = fmt.Sprintf("(%s + %.4g)", name, -center)
	}
	if power > 1 {
		name += fmt.Sprint("^", power)
	}
	return name
}

// effects lists the numbers that move the prediction most. Each is moved by half
// its local deviation either way, which is far enough to cross a tree's splits.
func effects(t *dataset.Table, s *surrogate.Model, x []float64) string {
	type effect struct {
		name string
		// size is on the working scale, and slope in the user's units.
		size, slope float64
	}
	var effects []effect
	for _, v := range t.Problem.Variables {
		step := numeric.Deviation(t.Input(v.Input, s.Sample.Rows))
		if v.Type == problem.Categorical || step == 0 {
			continue
		}
		up, down := slices.Clone(t.Transforms.To(x)), slices.Clone(t.Transforms.To(x))
		up[v.Input] += step / 2
		down[v.Input] -= step / 2
		high, low, outcome := s.Fitted(up), s.Fitted(down), t.Columns[s.Outcome].Transform
		if input := t.Transforms.At(v.Input); input.Log {
			step = input.From(up[v.Input]) - input.From(down[v.Input])
		}
		if size := math.Abs(high - low); numeric.Finite(size) && size > leastEffect*t.Deviation[s.Outcome] {
			effects = append(effects, effect{v.Name, size, (outcome.From(high) - outcome.From(low)) / step})
		}
	}
	if len(effects) == 0 {
		return "here no number changes it much"
	}
	slices.SortStableFunc(effects, func(a, b effect) int { return cmp.Compare(b.size, a.size) })
	var parts []string
	for _, e := range effects[:min(len(effects), termsShown)] {
		parts = append(parts, fmt.Sprintf("%+.3g per unit of %s", e.slope, e.name))
	}
	return "here it changes by " + strings.Join(parts, ", ")
}
