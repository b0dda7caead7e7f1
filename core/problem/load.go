package problem

import (
	"cmp"
	"errors"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/dcl-project/dcl/core/problem/internal/formula"
	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
	"github.com/dcl-project/dcl/sdk"
)

// Options says where a problem's tables come from, if not from where it says.
type Options struct {
	// Data is a table to use in place of the problem's own; "-" is standard input.
	Data string
	// Stdin stands for standard input; nil means the process's own.
	Stdin io.Reader
	// Table holds rows to use in place of the problem's own, unless Data is set.
	Table *Table
	// Locate, if set, returns the path of each file that the problem names.
	// Otherwise paths are relative to the problem file.
	Locate func(file string) (string, error)
	// Seed draws the rows of a problem whose truth is a table.
	Seed uint64
}

// A Table holds rows in memory. NaN and "" are missing values.
type Table struct {
	// Columns names the columns of Values.
	Columns []string
	Values  sdk.Matrix
	// Labels holds further columns, of text, with one entry for each row. That
	// of a number outcome holds numbers and bounds, as in "0.4" and "<0.1".
	Labels map[string][]string
}

// Load reads a problem file and its tables. The truth is nil unless the file gives it.
func Load(path string, opts Options) (*Problem, *Truth, error) {
	document, err := text.ReadYAML(path)
	if err != nil {
		return nil, nil, err
	}
	return load(path, document, opts)
}

// Parse is [Load] for the contents of a file with the given name.
func Parse(name string, contents []byte, opts Options) (*Problem, *Truth, error) {
	document, err := text.ParseYAML(name, contents)
	if err != nil {
		return nil, nil, err
	}
	return load(name, document, opts)
}

// A loader holds a problem while it is being read.
type loader struct {
	*Problem
	opts   Options
	folder string
	keys   map[string]text.Node
	// inputs and outputs are the declarations behind Variables and Outcomes.
	inputs, outputs []declaration
	objectives      []statedObjective
	// declared gives the place of each name.
	declared map[string]string
	tables   []formula.Symbol
	truth    *Truth
	// sample is given if the truth is a table.
	sample text.Node
	// percentages gives the range of each column of percentages, by name.
	percentages map[string][2]float64
	// anyContext makes goals see the context as inputs.
	anyContext bool
}

func load(path string, document text.Document, opts Options) (*Problem, *Truth, error) {
	l := &loader{Problem: &Problem{Warnings: document.Warnings}, opts: opts, folder: filepath.Dir(path), declared: map[string]string{}}
	l.Name = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	if !document.IsMap() {
		return nil, nil, fault.Inputf("%s is not a problem file, which has the keys data, variables, learned and minimize or maximize; to start one from a table, run `dcl-host init TABLE`", path)
	}
	var err error
	l.keys, err = document.Fields("name", "data", "group", "tables", "variables", "context", "learned", "minimize", "maximize", "objectives", "constraints", "truth", "optimum")
	for _, step := range []func() error{
		l.readName, l.declare, l.declareLookup, l.declareObjectives, l.readTables, l.readData, l.readFormulas, l.readOpenGoals, l.checkPercentages, l.drawSample,
	} {
		if err == nil {
			err = step()
		}
	}
	if err == nil {
		return l.Problem, l.truth, nil
	}
	if len(document.Warnings) > 0 && errors.Is(err, fault.ErrInput) {
		// A wrong guess at the encoding may be the cause.
		err = fault.Inputf("%w (%s)", err, document.Warnings[0])
	}
	return nil, nil, err
}

func (l *loader) readName() error {
	name, err := l.keys["name"].Text()
	l.Name = cmp.Or(table.Clean(name), l.Name)
	return err
}

// scope lists the names. Goals see the context as its value, so that a price
// given as context leaves a cost linear; truths see it as an input.
func (l *loader) scope(forTruth bool) *formula.Scope {
	lower, _ := l.Bounds()
	var symbols []formula.Symbol
	for _, v := range l.Variables {
		inputs := make([]*sdk.Expr, v.Width())
		for k := range inputs {
			if inputs[k] = sdk.Var(v.Input + k); v.Context && !forTruth && !l.anyContext {
				inputs[k] = sdk.Const(lower[v.Input+k])
			}
		}
		symbol := formula.Symbol{Name: v.Name, Column: v.Column, Decision: !v.Context, Value: inputs[0]}
		if v.Type == Categorical {
			symbol.Value, symbol.Categories, symbol.Indicators = nil, v.Categories, inputs
		}
		symbols = append(symbols, symbol)
	}
	for k, o := range l.Outcomes {
		symbol := formula.Symbol{Name: o.Name, Column: o.Column, Learned: true, Value: sdk.Var(len(lower) + k)}
		if forTruth {
			symbol.Value, symbol.Barred = nil, "is a learned outcome; write a truth in terms of the variables and the context"
		}
		symbols = append(symbols, symbol)
	}
	return formula.NewScope(append(symbols, l.tables...))
}

func expression(scope *formula.Scope, node text.Node) (*sdk.Expr, error) {
	source, err := node.Text()
	if err != nil {
		return nil, err
	}
	e, err := scope.Expression(source)
	if err != nil {
		return nil, node.Errorf("%w", err)
	}
	return e, nil
}

// readFormulas reads the goals and the truth. A table of coefficients may have no label for
// a category that only incomplete rows have. The complete rows alone then make the problem,
// unless that would lose a key.
func (l *loader) readFormulas() error {
	read := func() error {
		if err := l.readGoals(); err != nil {
			return err
		}
		return l.readTruth()
	}
	whole := *l.Problem
	err := read()
	if err == nil || whole.groups != nil || whole.clearScales() {
		return err
	}
	complete, failure := whole.Complete()
	if failure != nil || complete.Data.X.Cols == whole.Data.X.Cols {
		return err
	}
	if l.Problem = complete; read() != nil {
		return err
	}
	l.Warnings = append(l.Warnings, err.Error()+"; until then, only complete rows are used")
	return nil
}

func (l *loader) readGoals() error {
	scope := l.scope(false)
	if err := l.readObjectives(scope); err != nil {
		return err
	}
	for _, node := range l.keys["constraints"].List() {
		source, err := node.Text()
		if err != nil {
			return node.Errorf("a constraint is one comparison, as in `- strength >= 45`; remove any \": \" or brackets round it")
		}
		constraints, err := scope.Constraints(source)
		if err != nil {
			return node.Errorf("%w", err)
		}
		for _, c := range constraints {
			l.Constraints = append(l.Constraints, Constraint{c, node.Place()})
		}
	}
	return nil
}

func (l *loader) readTruth() (err error) {
	node, optimum := l.keys["truth"], l.keys["optimum"]
	if !node.Given() || l.sample.Given() {
		if optimum.Given() {
			return optimum.Errorf("an optimum is of no use without a truth; add `truth`, or remove `optimum`")
		}
		return nil
	}
	names := make([]string, len(l.Outcomes))
	for k, o := range l.Outcomes {
		names[k] = o.Name
	}
	written := map[string]text.Node{names[0]: node}
	if node.IsMap() || len(names) > 1 {
		if written, err = node.Fields(names...); err != nil {
			return err
		}
	}
	scope := l.scope(true)
	l.truth = &Truth{Outcomes: make([]*sdk.Expr, len(names))}
	for k, name := range names {
		if !written[name].Given() {
			return node.Errorf("truth has no expression for %s; give one for every learned outcome", text.Quote(name))
		}
		if l.truth.Outcomes[k], err = expression(scope, written[name]); err != nil {
			return err
		}
	}
	if optimum.Given() {
		l.truth.Optimum = new(float64)
		*l.truth.Optimum, err = finite(optimum)
	}
	return err
}

func finite(node text.Node) (float64, error) {
	v, err := node.Float()
	if err == nil && math.IsInf(v, 0) {
		return 0, node.Errorf("%s is infinite; give a finite number, or leave it out", node.Key())
	}
	return v, err
}
