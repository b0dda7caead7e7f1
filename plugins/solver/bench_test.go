package solver_test

import (
	"errors"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/dcl-project/dcl/sdk"
	"github.com/dcl-project/dcl/sdk/lower"
)

func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		name string
		draw func() *sdk.Subproblem
		milp bool
	}{
		{"tree/8x100", func() *sdk.Subproblem { return treeWorkload(8, 100, 1, 1, 8) }, true},
		{"tree/25x1000", func() *sdk.Subproblem { return treeWorkload(25, 1000, 14, 1, 4) }, true},
		{"tree/100x1000", func() *sdk.Subproblem { return treeWorkload(100, 1000, 0, 1, 4) }, false},
		{"forest/8x200", func() *sdk.Subproblem { return treeWorkload(8, 200, 1, 10, 5) }, true},
		{"network/25x5000", func() *sdk.Subproblem {
			w := newWorkload(25, 5000).withRows(14)
			return w.pose(w.region(), w.network(20), nil)
		}, false},
		{"gp/8x200", func() *sdk.Subproblem { return processWorkload(8, 200, (*workload).region) }, false},
		{"gp/25x1000", func() *sdk.Subproblem { return processWorkload(25, 1000, (*workload).region) }, false},
		{"gp/100x1000", func() *sdk.Subproblem { return processWorkload(100, 1000, (*workload).region) }, false},
		{"gp/ellipsoid25", func() *sdk.Subproblem { return processWorkload(25, 250, (*workload).round) }, false},
		{"tree/ellipsoid25", func() *sdk.Subproblem {
			w := newWorkload(25, 250)
			return w.pose(w.round(), w.trees(1, 4), nil)
		}, false},
		{"tree/ellipsoid100", func() *sdk.Subproblem {
			w := newWorkload(100, 250)
			return w.pose(w.round(), w.trees(1, 4), nil)
		}, false},
	} {
		routes := []route{thrifty, embedded, native}
		if c.milp {
			routes = append(routes, milp)
		}
		for _, r := range routes {
			b.Run(c.name+"/"+r.name, func(b *testing.B) {
				r.need(b)
				req := sdk.SolveRequest{Subproblem: c.draw(), Options: r.options}
				b.ReportAllocs()
				var got sdk.Solution
				for b.Loop() {
					var err error
					if got, err = r.solver.Solve(b.Context(), req); err != nil || got.X == nil || got.Status == sdk.StatusLimit {
						b.Fatal(got.Status, got.Message, err)
					}
				}
				b.ReportMetric(got.Objective, "objective")
			})
		}
	}
}

// BenchmarkSimplexMethods counts the random LPs on which a simplex method disagrees with
// HiGHS. It is why the simplex solver has an LP code of its own.
func BenchmarkSimplexMethods(b *testing.B) {
	native.need(b)
	var programs []*sdk.Program
	var optima []float64
	for seed := uint64(0); len(programs) < 2000; seed++ {
		g := newGenerator(seed, 2+int(seed%7))
		g.learn(1e3, g.polynomial(1))
		g.addKnown(g.IntN(4))
		g.s.Sets = []sdk.Set{g.hull(1 + g.IntN(40))}
		if l, err := lower.Flatten(g.s); err == nil && len(l.Program.Rows) > 0 {
			programs, optima = append(programs, l.Program), append(optima, native.solve(b, asSubproblem(l.Program), seed).Objective)
		}
	}
	measure := func(solve func(*sdk.Program) (float64, error)) func(*testing.B) {
		return func(b *testing.B) {
			var wrong float64
			for b.Loop() {
				wrong = 0
				for k, p := range programs {
					if got, err := solve(p); err != nil || !near(got, optima[k], 1e-6) {
						wrong++
					}
				}
			}
			b.ReportMetric(wrong, "wrong")
		}
	}
	b.Run("gonum", measure(solveWithGonum))
	b.Run("simplex", measure(func(p *sdk.Program) (float64, error) { return embedded.solve(b, asSubproblem(p), "LP").Objective, nil }))
}

// boundedMatrix ends a solve that reads it too often, since lp.Simplex has no
// limit of its own and can cycle.
type boundedMatrix struct {
	mat.Matrix
	left *int
}

func (m boundedMatrix) At(i, j int) float64 {
	if *m.left--; *m.left < 0 {
		panic("no end in sight")
	}
	return m.Matrix.At(i, j)
}

// solveWithGonum gives lp.Simplex the program in standard form, without the
// dependent rows and empty columns that it rejects.
func solveWithGonum(p *sdk.Program) (optimum float64, err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("it panicked or cycled")
		}
	}()
	cost, rows, offset := standardForm(p)
	rows, consistent := independent(rows)
	if !consistent {
		return inf, nil
	}
	var used []int
	for j := range cost {
		for _, row := range rows {
			if row[j] != 0 {
				used = append(used, j)
				break
			}
		}
	}
	a, sides, c := mat.NewDense(len(rows), len(used), nil), make([]float64, len(rows)), make([]float64, len(used))
	for i, row := range rows {
		sides[i] = row[len(cost)]
		for k, j := range used {
			a.Set(i, k, row[j])
			c[k] = cost[j]
		}
	}
	reads := 2000 * len(rows) * len(used)
	optimum, _, err = lp.Simplex(c, boundedMatrix{a, &reads}, sides, 1e-9, nil)
	if errors.Is(err, lp.ErrInfeasible) {
		return inf, nil
	}
	return optimum + offset, err
}

// standardForm returns min cost·x + offset with A·x = b and x ≥ 0. Each row ends with its b.
func standardForm(p *sdk.Program) (cost []float64, rows [][]float64, offset float64) {
	n := len(p.Columns)
	width := 3*n + 2*len(p.Rows) // x⁺, x⁻ for free columns, and slacks
	cost = make([]float64, width)
	put := func(into []float64, j int, a float64) (constant float64) {
		if into[j] = a; p.Columns[j].Lower == -inf {
			into[n+j] = -a
			return 0
		}
		return a * p.Columns[j].Lower
	}
	slack := 2 * n
	add := func(row sdk.Row, side, sign float64) {
		if side == inf || side == -inf {
			return
		}
		dense := make([]float64, width+1)
		for k, j := range row.Columns {
			side -= put(dense, j, row.Values[k])
		}
		dense[slack], dense[width], rows = sign, side, append(rows, dense)
		slack++
	}
	for j, column := range p.Columns {
		offset += put(cost, j, p.Cost[j])
		add(sdk.Row{Columns: []int{j}, Values: []float64{1}}, column.Upper, 1)
	}
	for _, row := range p.Rows {
		if row.Lower == row.Upper {
			add(row, row.Lower, 0)
			continue
		}
		add(row, row.Lower, -1)
		add(row, row.Upper, 1)
	}
	return cost, rows, offset
}

// independent drops the rows that are combinations of earlier ones, and reports
// whether their sides agreed.
func independent(rows [][]float64) (kept [][]float64, consistent bool) {
	var basis []*mat.VecDense
	for _, row := range rows {
		v, n := mat.VecDenseCopyOf(mat.NewVecDense(len(row), row)), len(row)-1
		for range 2 {
			for _, q := range basis {
				v.AddScaledVec(v, -mat.Dot(q.SliceVec(0, n), v.SliceVec(0, n)), q)
			}
		}
		if length := mat.Norm(v.SliceVec(0, n), 2); length > 1e-9 {
			v.ScaleVec(1/length, v)
			basis, kept = append(basis, v), append(kept, row)
		} else if !near(v.AtVec(n), 0, 1e-8) {
			return nil, false
		}
	}
	return kept, true
}

// BenchmarkComposites solves composites of 8 inputs beside the plain forms that they hold. It
// reports the objective, with the status as its unit.
func BenchmarkComposites(b *testing.B) {
	for _, c := range []struct {
		name string
		draw func(*workload) (mean, spread sdk.Function)
	}{
		{"trees", func(w *workload) (_, _ sdk.Function) { return w.trees(30, 3), nil }},
		{"link", func(w *workload) (_, _ sdk.Function) {
			return compose(sdk.Sub(sdk.Exp(u), sdk.Const(1.25)), w.trees(30, 3)), nil
		}},
		{"maximum", func(w *workload) (_, _ sdk.Function) {
			return compose(sdk.Max(u, v), w.trees(15, 3), w.trees(15, 3)), nil
		}},
		{"plane+trees", func(w *workload) (_, _ sdk.Function) {
			return compose(sdk.Add(u, v), w.trees(30, 3), w.physics(1)), nil
		}},
		{"physics+trees", func(w *workload) (_, _ sdk.Function) {
			return compose(sdk.Add(u, v), w.trees(30, 3), w.physics(2)), nil
		}},
		{"physics*trees", func(w *workload) (_, _ sdk.Function) {
			return compose(sdk.Mul(u, sdk.Exp(scaled(-1, v))), w.trees(30, 3), w.physics(2)), nil
		}},
		{"rotated trees", func(w *workload) (_, _ sdk.Function) { return w.after(rotated, w.trees(10, 4)), nil }},
		{"forest with spread", func(w *workload) (_, _ sdk.Function) {
			f := w.trees(30, 4)
			return f, compose(scaled(0.25, u), spreadOver(f))
		}},
		{"network", func(w *workload) (_, _ sdk.Function) { return w.network(30), nil }},
		{"link of network", func(w *workload) (_, _ sdk.Function) {
			return compose(sdk.Sub(sdk.Exp(u), sdk.Const(2)), w.network(30)), nil
		}},
		{"tanh100", func(w *workload) (_, _ sdk.Function) { return w.tanhNetwork(100), nil }},
		{"kernel1000", func(w *workload) (_, _ sdk.Function) { return w.supportVectors(1000), nil }},
		{"kernel1000 as expression", func(w *workload) (_, _ sdk.Function) { return w.supportVectors(1000).Expr(), nil }},
		{"process", func(w *workload) (_, _ sdk.Function) { return w.process(200) }},
		{"process as expression", func(w *workload) (_, _ sdk.Function) {
			mean, spread := w.process(200)
			return mean.Expr(), spread.Expr()
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			w := newWorkload(8, 200)
			mean, spread := c.draw(w)
			s := w.pose(w.region(), mean, spread)
			var got sdk.Solution
			for b.Loop() {
				got = embedded.solve(b, s, c.name)
			}
			b.ReportMetric(got.Objective, string(got.Status))
		})
	}
}
