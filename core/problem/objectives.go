package problem

import (
	"slices"
	"strings"

	"github.com/dcl-project/dcl/core/problem/internal/formula"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// mostObjectives keeps a front small enough to cover with a few points, and to look at.
const mostObjectives = 3

// An Objective is one of a problem's, with the formula that the user wrote.
type Objective struct {
	Formula  string    `json:"formula"`
	Maximize bool      `json:"maximize"`
	Expr     *sdk.Expr `json:"-"`
}

// declareObjectives finds the entry of each objective, whose key is minimize or maximize.
func (l *loader) declareObjectives() error {
	list := l.keys["objectives"]
	if !list.Given() {
		return l.declareObjective(l.keys, "the problem has both minimize and maximize; keep one, or list both under `objectives`")
	}
	switch entries := list.List(); {
	case l.keys["minimize"].Given() || l.keys["maximize"].Given():
		return list.Errorf("the problem has `objectives` beside minimize or maximize; list every objective under `objectives`, or remove that key")
	case len(entries) < 2 && !list.IsMap():
		return list.Errorf("`objectives` lists %d, but a trade-off needs two or three; for one objective, write minimize or maximize in its place", len(entries))
	case len(entries) > mostObjectives:
		return list.Errorf("`objectives` lists %d, and at most %d can be traded off; make the others constraints", len(entries), mostObjectives)
	}
	const form = "an entry of `objectives` has one key, and a line of its own, as in `- maximize: yield`"
	for _, entry := range list.List() {
		if !entry.IsMap() || list.IsMap() {
			return entry.Errorf(form)
		}
		keys, err := entry.Fields("minimize", "maximize")
		if err == nil {
			err = l.declareObjective(keys, form)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *loader) declareObjective(keys map[string]text.Node, both string) error {
	switch minimize, maximize := keys["minimize"], keys["maximize"]; {
	case minimize.Given() && maximize.Given():
		return minimize.Errorf("%s", both)
	case minimize.Given():
		l.objectives = append(l.objectives, statedObjective{minimize, false})
	case maximize.Given():
		l.objectives = append(l.objectives, statedObjective{maximize, true})
	default:
		return minimize.Errorf("the problem has no objective; give minimize or maximize an expression, as in `minimize: %s`", l.Variables[0].Name)
	}
	l.Maximize = l.objectives[0].maximize
	return nil
}

type statedObjective struct {
	node     text.Node
	maximize bool
}

func (l *loader) readObjectives(scope *formula.Scope) error {
	l.Objectives = nil
	for _, stated := range l.objectives {
		e, err := expression(scope, stated.node)
		if err != nil {
			return err
		}
		written, _ := stated.node.Text() // It has just been read.
		l.Objectives = append(l.Objectives, Objective{Formula: strings.Join(strings.Fields(written), " "), Maximize: stated.maximize, Expr: e})
	}
	l.Objective = l.Objectives[0].Expr
	return nil
}

// renumber replaces the variables of every expression, and changes no list that a copy of the problem shares.
func (p *Problem) renumber(variable func(int) *sdk.Expr) {
	if p.open != nil {
		p.open = new(*p.open)
		p.open.goals.renumber(variable)
	}
	if p.Objective != nil {
		p.Objective = p.Objective.Substitute(variable)
	}
	p.Objectives, p.Constraints = slices.Clone(p.Objectives), slices.Clone(p.Constraints)
	for k, o := range p.Objectives {
		p.Objectives[k].Expr = o.Expr.Substitute(variable)
	}
	for k, c := range p.Constraints {
		if c.Expr != nil {
			p.Constraints[k].Expr = c.Expr.Substitute(variable)
		}
	}
}
