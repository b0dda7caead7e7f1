// Package lower turns a subproblem into rows and columns.
//
// [Flatten] gives a plain [sdk.Program], which any solver can take and which
// [WriteLP] and [WriteMPS] can print. [NewOutline] stops half way, for solvers
// that do better with trees, norms and smooth functions left whole. [For] gives
// a solver the form that it asks for. [Settle] keeps large penalties from
// defeating a solver's tolerances.
//
// Columns are shifted and scaled, bounds are tightened from the sets, and
// fixed variables are folded into constants. Every constant that links a binary
// to a continuous column is one of those bounds.
package lower

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// ErrInfeasible is matched, through [errors.Is], by the error for a subproblem
// that lowering alone shows to have no feasible point.
var ErrInfeasible = errors.New("the subproblem is infeasible")

// Lowered is a flat program, and the way back from it.
type Lowered struct {
	// Program has the subproblem's objective, divided by a power of ten if its
	// size would defeat a solver's tolerances.
	Program *sdk.Program
	// Unit is that divisor, or 1: the value in the subproblem of 1 in the program's objective.
	Unit float64

	outline *Outline
	// binaries[g] is the first of the binaries that choose a cell of grid g.
	binaries []int
}

// Flatten lowers a valid subproblem completely.
func Flatten(s *sdk.Subproblem) (*Lowered, error) {
	o, err := NewOutline(s)
	if err != nil {
		return nil, err
	}
	return o.Flatten(), nil
}

// Point maps a solution of the program to the subproblem's variables. It rounds
// integers, moves each input into the leaves that the binaries chose, and sets
// each surrogate's output to the model's own prediction.
func (l *Lowered) Point(columns []float64) []float64 {
	cells := make([]int, len(l.binaries))
	for g, first := range l.binaries {
		for cells[g] < len(l.outline.Grids[g].Upper)-1 && columns[first+cells[g]] < 0.5 {
			cells[g]++
		}
	}
	return l.outline.Point(columns, cells)
}

// An Outline is a subproblem in terms of scaled columns, with only its linear
// parts and its networks lowered to rows.
type Outline struct {
	// Program has no nonlinear rows. Its objective is a positive multiple of the
	// subproblem's, chosen so that costs other than penalties are near 1.
	Program *sdk.Program
	Curves  []Curve
	Norms   []Norm
	Forests []Forest
	Grids   []Grid
	Links   []Link
	// Defined is empty unless the subproblem has composites. It then lists the columns
	// of their parts, and of all outputs.
	Defined []int
	// Choices lists the groups of binary columns of which exactly one is 1, such as those
	// of a category. It is empty unless the region leaves some variables out of a set.
	Choices [][]int
	// Neurons lists the binary columns that say whether a neuron is on.
	Neurons []int

	// source is the subproblem, with its composites expanded. Of its variables, the
	// first so many are the subproblem's own.
	variables int
	source    *sdk.Subproblem
	mappings  []mapping
	// roles is by variable, and nil unless there are composites.
	roles []role
	// surrogates are the source's, in an order in which they can be evaluated.
	surrogates []sdk.Surrogate
	// sets are the source's, out of their projections.
	sets       []placed
	ellipsoids []ellipsoid
	// choices is Choices by variable, and neurons has an entry for each of Neurons.
	choices [][]int
	neurons []neuron
	// unit is the value in the subproblem of 1 in the program's objective.
	unit float64
}

// NewOutline lowers the linear parts and the networks of a valid subproblem.
func NewOutline(s *sdk.Subproblem) (*Outline, error) {
	o := blankOutline(s)
	// Sets come last because a hull adds many columns, and forms are dense.
	for _, step := range []func() error{o.expandComposites, o.mapVariables, o.addObjective, o.addConstraints, o.addFunctions, o.addSets} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	o.buildGrids()
	o.findChoices()
	if len(s.Start) > 0 {
		o.Program.Start = o.columnsAt(o.source.Start)
	}
	return o, nil
}

// Unit returns the value in the subproblem of 1 in the program's objective.
func (o *Outline) Unit() float64 { return o.unit }

func blankOutline(s *sdk.Subproblem) *Outline {
	o := &Outline{Program: &sdk.Program{}, source: s, variables: len(s.Variables), surrogates: slices.Clone(s.Surrogates)}
	slices.SortStableFunc(o.surrogates, func(a, b sdk.Surrogate) int { return a.Output - b.Output })
	for i, set := range s.Sets {
		o.sets = append(o.sets, place(i, set))
	}
	return o
}

// Flatten lowers what the outline left whole. The outline's columns and rows
// come first, in the same order.
func (o *Outline) Flatten() *Lowered {
	p := &sdk.Program{
		Columns: slices.Clone(o.Program.Columns),
		Cost:    slices.Clone(o.Program.Cost),
		Offset:  o.Program.Offset,
		Rows:    slices.Clone(o.Program.Rows),
	}
	const (
		// In this range the objective keeps the user's units. Outside it, the costs would be
		// too small or too large for a solver's tolerances.
		minUnit = 1e-2
		maxUnit = 1e5
	)
	l := &Lowered{Program: p, Unit: o.unit, outline: o}
	if o.unit >= minUnit && o.unit <= maxUnit {
		l.Unit = 1
		p.Offset *= o.unit
		for j := range p.Cost {
			p.Cost[j] *= o.unit
		}
	}
	curves := o.linkRows(p)
	l.embedForests()
	for _, curve := range curves {
		p.Nonlinear = append(p.Nonlinear, curve.constraint())
	}
	for _, norm := range o.Norms {
		p.Nonlinear = append(p.Nonlinear, norm.constraint())
	}
	if o.Program.Start != nil {
		p.Start = make([]float64, len(p.Columns))
		copy(p.Start, o.Program.Start)
	}
	return l
}

// Point maps the outline's columns, and a cell of each grid, to the
// subproblem's variables, as [Lowered.Point] does.
func (o *Outline) Point(columns []float64, cells []int) []float64 {
	return o.wholePoint(columns, cells)[:o.variables:o.variables]
}

// wholePoint is [Outline.Point] with the parts of composites.
func (o *Outline) wholePoint(columns []float64, cells []int) []float64 {
	x := make([]float64, len(o.mappings))
	for j, p := range o.mappings {
		x[j] = p.shift
		if p.column >= 0 {
			x[j] = p.unscale(columns[p.column])
		}
	}
	for g, grid := range o.Grids {
		x[grid.variable] = min(max(x[grid.variable], grid.least[cells[g]]), grid.most[cells[g]])
	}
	o.predict(x)
	return x
}

// predict sets each surrogate's output from its inputs, as far as x goes.
func (o *Outline) predict(x []float64) {
	for _, s := range o.surrogates {
		if s.Output < len(x) {
			x[s.Output] = s.F.Eval(x[:s.Inputs])
		}
	}
}

func (o *Outline) addConstraints() error {
	for _, c := range o.source.Constraints {
		if err := o.constrain(c.Name, c.Expr, form{}, c.Lower, c.Upper); err != nil {
			return err
		}
	}
	return nil
}

// addFunctions lowers the surrogates and the level sets.
func (o *Outline) addFunctions() error {
	for _, s := range o.surrogates {
		name, p := o.source.Variables[s.Output].Name+"_model", o.mappings[s.Output]
		var err error
		var r role
		if o.roles != nil {
			r, o.Defined = o.roles[s.Output], append(o.Defined, p.column)
		}
		switch e, trees := s.F.(*sdk.Ensemble); {
		case trees:
			err = o.addForest(name, e, s.Inputs, p)
		case r.link:
			o.addLink(name, s)
		case r.formula:
			err = o.addFormula(name, s.F.(*sdk.Expr), p)
		default:
			err = o.bound(name, s.F, s.Inputs, p.form().times(-1), 0, 0)
		}
		if err != nil {
			return err
		}
	}
	for _, set := range o.sets {
		if level, ok := set.Set.(*sdk.Level); ok {
			if err := o.bound(set.name, level.F, level.Inputs, form{}, level.Lower, level.Upper); err != nil {
				return err
			}
		}
	}
	return nil
}

// bound requires lower ≤ f + rest ≤ upper. For an ensemble, rest is zero.
func (o *Outline) bound(name string, f sdk.Function, inputs int, rest form, lower, upper float64) error {
	switch f := f.(type) {
	case *sdk.Ensemble:
		return o.addForest(name, f, inputs, o.addLevelColumn(name, f, lower, upper))
	case *sdk.Network:
		output, err := o.addNetwork(name, f, inputs)
		if err != nil {
			return err
		}
		return o.addRow(name, rest.plus(1, output), lower, upper)
	case *sdk.Expr:
		return o.constrain(name, f, rest, lower, upper)
	case sdk.Smooth:
		if p, ok := f.(*sdk.Polynomial); ok && o.isAffine(p) {
			return o.constrain(name, p.Expr(), rest, lower, upper)
		}
		return o.addNonlinearRow(name, f, inputs, rest, lower, upper)
	}
	return fmt.Errorf("%s: cannot lower a function of type %T", name, f)
}

func (o *Outline) addSets() error {
	for _, set := range o.sets {
		var err error
		switch form := set.Set.(type) {
		case *sdk.Box, *sdk.Level: // A box is in the bounds, and a level set is a function.
		case *sdk.Polyhedron:
			err = o.addPolyhedron(set.name, form, set.variables)
		case *sdk.Ellipsoid:
			err = o.addEllipsoid(set.name, form, set.variables)
		case *sdk.Ball:
			err = o.addBall(set.name, form, set.variables)
		default:
			err = o.addSum(set)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func infeasible(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInfeasible, fmt.Sprintf(format, args...))
}

var inf = math.Inf(1)

func finite(v float64) bool { return math.Abs(v) < inf }
