package profile

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// The rows keep a relation if they scatter around it by less than tight standard
	// deviations. A curve that broke it would soon be far from all of them.
	tight = 0.1
	// A variable is in such a relation if its weight is this share of the largest.
	leastWeight = 0.05
	// relationRows is how many rows it is sought in. With fewer than rowsPerNumber
	// for each variable, relations arise by chance.
	relationRows, rowsPerNumber = 500, 3
)

// relations holds the linear equations that tie numbers together, as the sum
// does in a mixture: the problem's own, and those that its rows keep.
type relations struct {
	// slopes has a row for each equation, in standard deviations of the inputs.
	slopes    [][]float64
	deviation []float64
	// rooms holds two ways to share a change among the inputs, in the order that they
	// are tried: by how far each is above its least value, and equally.
	rooms [2][]float64
}

func newRelations(t *dataset.Table, g *constraint.Goals, x []float64) relations {
	n, rows := t.Inputs(), numeric.Thin(t.Survey, relationRows)
	r := relations{deviation: make([]float64, n), rooms: [2][]float64{make([]float64, n), make([]float64, n)}}
	var numbers []int
	var columns []float64
	for _, v := range t.Problem.Variables {
		values := make([]float64, len(rows))
		for k, row := range rows {
			values[k] = t.X.At(row, v.Input)
		}
		j, deviation := v.Input, numeric.Deviation(values)
		if len(v.Categories) > 0 || deviation == 0 {
			continue
		}
		r.deviation[j], numbers, columns = deviation, append(numbers, j), append(columns, values...)
		if v.Min < v.Max && len(v.Values) == 0 {
			r.rooms[0][j], r.rooms[1][j] = max(x[j]-slices.Min(values), 0)/deviation, 1
		}
	}
	for _, c := range g.Known {
		if slopes, _, linear := c.Expr.Linear(n); linear && c.Lower == c.Upper {
			for j := range slopes {
				slopes[j] *= r.deviation[j]
			}
			r.add(slopes, sdk.Tolerance)
		}
	}
	if len(numbers) > 1 && len(rows) >= rowsPerNumber*len(numbers) {
		r.addKept(mat.NewDense(len(numbers), len(rows), columns).T(), numbers)
	}
	return r
}

// addKept adds the principal components along which the rows hardly vary. Their columns are the given inputs.
func (r *relations) addKept(rows mat.Matrix, inputs []int) {
	var correlation mat.SymDense
	var eigen mat.EigenSym
	var vectors mat.Dense
	if stat.CorrelationMatrix(&correlation, rows, nil); !numeric.Finite(mat.Sum(&correlation)) || !eigen.Factorize(&correlation, true) {
		return
	}
	eigen.VectorsTo(&vectors)
	for k, variance := range eigen.Values(nil) {
		if variance >= tight*tight {
			return
		}
		slopes, largest := make([]float64, len(r.deviation)), mat.Norm(vectors.ColView(k), math.Inf(1))
		for i, j := range inputs {
			if weight := vectors.At(i, k); math.Abs(weight) >= leastWeight*largest {
				slopes[j] = weight
			}
		}
		r.add(slopes, 2*tight)
	}
}

// add takes an equation, unless less than a share of it is new.
func (r *relations) add(slopes []float64, share float64) {
	given := mat.NewVecDense(len(slopes), slopes)
	length := given.Norm(2)
	if !(length > 0) {
		return
	}
	given.ScaleVec(1/length, given)
	if len(r.slopes) > 0 {
		known := mat.NewDense(len(r.slopes), len(slopes), slices.Concat(r.slopes...))
		if _, left := leastNorm(known.T(), given); left < share {
			return
		}
	}
	r.slopes = append(r.slopes, slopes)
}

// direction returns the change of each input that keeps the relations when one
// rises by 1. In a mixture the others give way in proportion to their amounts, which
// is known as Cox's direction. An input for which nothing can give way moves alone.
func (r *relations) direction(input int) []float64 {
	n := len(r.deviation)
	direction := make([]float64, n)
	direction[input] = 1
	if !slices.ContainsFunc(r.slopes, func(slopes []float64) bool { return slopes[input] != 0 }) {
		return direction
	}
	for _, room := range r.rooms {
		a, b, weights := mat.NewDense(len(r.slopes), n, nil), mat.NewVecDense(len(r.slopes), nil), make([]float64, n)
		for j := range weights {
			largest := 0.0
			for _, slopes := range r.slopes {
				largest = max(largest, math.Abs(slopes[j]))
			}
			if j != input && largest > 0 {
				weights[j] = math.Sqrt(room[j] / largest)
			}
		}
		for i, slopes := range r.slopes {
			b.SetVec(i, -slopes[input])
			for j, weight := range weights {
				a.Set(i, j, slopes[j]*weight)
			}
		}
		if change, left := leastNorm(a, b); left <= sdk.Tolerance*b.Norm(2) {
			for j, weight := range weights {
				if moved := weight * change.AtVec(j); math.Abs(moved) > sdk.Tolerance*sdk.Tolerance {
					direction[j] = moved * r.deviation[j] / r.deviation[input]
				}
			}
			break
		}
	}
	return direction
}

// leastNorm returns the shortest x that brings a·x nearest to b, and the distance that is left.
func leastNorm(a mat.Matrix, b *mat.VecDense) (x *mat.VecDense, left float64) {
	const negligible = 1e-10 // As a share of the largest singular value.
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) || svd.Rank(negligible) == 0 {
		return nil, math.Inf(1)
	}
	x = new(mat.VecDense)
	svd.SolveVecTo(x, b, svd.Rank(negligible))
	var residual mat.VecDense
	residual.MulVec(a, x)
	residual.SubVec(&residual, b)
	return x, residual.Norm(2)
}
