package strategy

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// A relaxation solves what is left of the subproblem when integers and trees
// are reduced to bounds.
type relaxation interface {
	// solve returns the best columns within the workspace's bounds. A local
	// search begins at from, unless that is nil. A rough answer is good enough to
	// branch on, but may be infeasible.
	solve(from []float64, rough bool) ([]float64, sdk.Status)
	// exact reports whether the columns need no more work to be feasible.
	exact(z []float64) bool
}

// A workspace is an LP, and the bounds that the current node gives its columns.
type workspace struct {
	*job
	// program starts as a copy of the outline's. A relaxation adds to it, and it
	// is then opened as lp.
	program *sdk.Program
	lp      LP
	// visited counts the nodes so far.
	visited int
}

func (j *job) newWorkspace(p *sdk.Program) *workspace {
	return &workspace{job: j, program: &sdk.Program{Columns: slices.Clone(p.Columns), Cost: slices.Clip(p.Cost), Rows: slices.Clone(p.Rows)}}
}

func (w *workspace) open() (err error) {
	w.lp, err = w.engine.Open(w.program)
	return err
}

// addColumn adds a column that runs from 0.
func (w *workspace) addColumn(upper, cost float64) int {
	p := w.program
	p.Columns, p.Cost = append(p.Columns, sdk.Variable{Upper: upper}), append(p.Cost, cost)
	return len(p.Columns) - 1
}

func (w *workspace) addRow(row sdk.Row) int {
	w.program.Rows = append(w.program.Rows, row)
	return len(w.program.Rows) - 1
}

// restrict sets a column's bounds for the current node.
func (w *workspace) restrict(column int, lower, upper float64) {
	if c := &w.program.Columns[column]; c.Lower != lower || c.Upper != upper {
		c.Lower, c.Upper = lower, upper
		w.lp.SetBounds(column, lower, upper)
	}
}

// rewrite gives a row new values and sides for the current node.
func (w *workspace) rewrite(i int, values []float64, lower, upper float64) {
	row := &w.program.Rows[i]
	row.Values, row.Lower, row.Upper = values, lower, upper
	w.lp.SetValues(i, values)
	w.lp.SetSides(i, lower, upper)
}

func (w *workspace) solveLP() ([]float64, sdk.Status) {
	if status := w.lp.Solve(w.ctx); status != sdk.StatusOptimal {
		return nil, status
	}
	return w.lp.Point(), sdk.StatusOptimal
}
