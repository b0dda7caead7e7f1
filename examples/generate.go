package examples

import (
	"hash/crc32"
	"math/rand/v2"

	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// A generator makes one table, and restates its problem to match.
type generator struct {
	design
	spec  spec
	seed  uint64
	how   sampling
	rough roughness
	// truth is over the inputs of the problem's file, however it is restated.
	truth     []*sdk.Expr
	statement statement
}

// generate returns a problem's text and its table. It leaves the table to opts
// if that names one.
func (d design) generate(s spec, text []byte, seed uint64, opts problem.Options) ([]byte, *problem.Table, error) {
	if opts.Data != "" || opts.Table != nil {
		if len(s.params) > 0 {
			return nil, nil, fault.Inputf("example %s: parameters shape its generated table, but another table is given; drop one or the other", s.name)
		}
		return text, opts.Table, nil
	}
	g := &generator{design: d, spec: s, seed: seed}
	if err := g.prepare(text); err != nil {
		return nil, nil, err
	}
	rows := g.measure(d.draw(g.how, g.stream("")))
	g.censor(rows)
	g.chooseFlaws(rows)
	if g.rough.cleaned {
		rows.clean(g.rough.specimens)
	} else {
		g.stretchInput(rows)
		g.stretchOutcomes(rows)
		rows.spoil()
		rows.paste(g.rough.pasted)
	}
	if !g.statement.changed {
		return text, rows.table(), nil
	}
	text, err := g.statement.text()
	return text, rows.table(), err
}

// prepare reads the parameters and the problem's text.
func (g *generator) prepare(text []byte) (err error) {
	if g.rough, err = readRoughness(g.spec, g.parameters); err != nil {
		return err
	}
	if g.how, err = g.sampling(g.spec); err != nil {
		return err
	}
	if g.statement, err = readStatement(text); err != nil {
		return err
	}
	// A problem is parsed against a table, so a small one stands in to get the truth.
	const draftRows = 20
	draft := g.uniformTable(draftRows)
	_, truth, err := problem.Parse(g.spec.name+".yaml", text, problem.Options{Table: draft})
	if err != nil {
		return err
	}
	g.truth = truth.Outcomes
	return g.checkRoughness()
}

// uniformTable returns rows that no seed changes.
func (g *generator) uniformTable(rows int) *problem.Table {
	return g.draw(sampling{sample: "uniform", rows: rows}, rand.New(rand.NewPCG(0, 0)))
}

// survey returns a true outcome at uniform points. What is derived from it is the same problem for every seed.
func (g *generator) survey(outcome int) []float64 {
	const surveyed = 2000
	return evaluate(g.truth[outcome], g.uniformTable(surveyed).Values)
}

// stream returns the random numbers for one purpose. Each problem has its own,
// so that results on two are independent, and so has each kind of roughness, so
// that adding one leaves the rest of the table as it was.
func (g *generator) stream(purpose string) *rand.Rand {
	return rand.New(rand.NewPCG(g.seed, uint64(crc32.ChecksumIEEE([]byte(g.spec.name+purpose)))))
}

func evaluate(e *sdk.Expr, rows sdk.Matrix) []float64 {
	values := make([]float64, rows.Rows)
	for i := range values {
		values[i] = e.Eval(rows.Row(i))
	}
	return values
}
