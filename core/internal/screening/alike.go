package screening

import (
	"fmt"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/nearest"
	"github.com/dcl-project/dcl/core/internal/numeric"
	"github.com/dcl-project/dcl/core/problem"
	"github.com/dcl-project/dcl/internal/parallel"
	"github.com/dcl-project/dcl/internal/robust"
	"github.com/dcl-project/dcl/sdk"
)

const (
	// Designs are alike if they are within alikeRadius standard deviations of each
	// other, and alikeRatio times as far from the next.
	alikeRadius, alikeRatio = 0.15, 5
	// mostAlike is the most designs in such a cluster.
	mostAlike = 32
	// The clusters are no chance if their designs pass chance's count by alikeErrors standard errors.
	alikeErrors = 4
	// In a table of more than mostDesigns, rows are too dense for clusters to show.
	mostDesigns = 20_000
)

// mergeAlike finds replicates whose inputs differ slightly, as when amounts are
// logged as weighed or a pasted copy was rounded, and gives them their mean
// inputs. Left apart, they would pass their shared error off as a precise measurement.
func (s *Sheet) mergeAlike() {
	designs := s.sampleOf(mostDesigns+1, func(row int32) bool { return s.live(int(row)) })
	if s.measured.Groups != nil || len(designs) > mostDesigns || len(designs) < dataset.LeastRows {
		return
	}
	rows := make([]int, len(designs))
	for k, d := range designs {
		rows[k] = s.first(d)
	}
	z, scale := s.comparable(rows)
	index := nearest.Among(z, scale, rows, s.categories()...)
	radius := clusterRadius(index, z, rows, s.dimensions(rows))
	if radius == 0 {
		return
	}
	x, design := sdk.Matrix{Rows: z.Rows, Cols: z.Cols, Data: slices.Clone(s.measured.X.Data)}, map[int]int{}
	for d := range s.designs.count() {
		design[s.first(d)] = d
	}
	var lines []int
	for _, row := range rows {
		var members []int
		for _, near := range index.Within(z.Row(row), mostAlike, radius) {
			if d, free := design[near.Row]; free && near.Distance <= radius && s.sameZeros(row, near.Row) {
				delete(design, near.Row)
				for _, member := range s.designs.members(d) {
					members = append(members, int(member))
				}
			}
		}
		if moveToMean(x, members) {
			for _, member := range members {
				lines = append(lines, s.measured.Lines[member])
			}
		}
	}
	s.measured.X = x
	s.designs = findDesigns(&s.measured)
	s.Warnings = append(s.Warnings, fmt.Sprintf("%s: %d rows have nearly the same inputs as another (the first is line %d), and count as its replicates; if a column says which rows share a batch, name it under `group`",
		s.problem.Data.Source, len(lines), slices.Min(lines)))
}

// comparable returns the inputs with their units of distance. A column that may
// span decades is compared by its logarithm.
func (s *Sheet) comparable(rows []int) (z sdk.Matrix, scale []float64) {
	scales, _ := s.candidateInputs()
	z, scale = scales.Inputs.Matrix(s.measured.X), slices.Repeat([]float64{1}, s.measured.X.Cols)
	numbers, survey := s.numbers(), numeric.Thin(rows, dataset.SurveyRows)
	parallel.For(len(numbers), 1, func(k int) {
		v, values := numbers[k], make([]float64, len(survey))
		for i, row := range survey {
			values[i] = z.At(row, v.Input)
		}
		// A slip must not stretch the unit until all other rows look alike.
		deviation := numeric.Deviation(values)
		scale[v.Input] = numeric.Positive(min(robust.Spread(values), deviation), deviation)
	})
	return z, scale
}

// sameZeros reports whether two rows leave out the same ingredients.
func (s *Sheet) sameZeros(a, b int) bool {
	return slices.EqualFunc(s.measured.X.Row(a), s.measured.X.Row(b), func(u, v float64) bool { return (u == 0) == (v == 0) })
}

// dimensions returns a function that counts the directions in which a row's
// neighbours may lie. An ingredient that it leaves out is none, and those of such
// a recipe may have a fixed sum.
func (s *Sheet) dimensions(rows []int) func(row int) int {
	survey := numeric.Thin(rows, dataset.SurveyRows)
	varying := slices.DeleteFunc(s.numbers(), func(v problem.Variable) bool {
		return !slices.ContainsFunc(survey, func(row int) bool { return s.measured.X.At(row, v.Input) != s.measured.X.At(survey[0], v.Input) })
	})
	return func(row int) int {
		used := 0
		for k := range varying {
			if s.measured.X.At(row, varying[k].Input) != 0 {
				used++
			}
		}
		if used < len(varying) {
			return used - 1
		}
		return used
	}
}

// clusterRadius returns the distance within which designs are alike, or zero if
// no more are clustered than among random points.
func clusterRadius(index *nearest.Index, z sdk.Matrix, rows []int, dimensions func(row int) int) float64 {
	var radii []float64
	chance := 0.0
	for _, row := range rows[:min(len(rows), referenceRows)] {
		// Among random points, the kth neighbour is that much nearer than the next with probability ratio^(−k·dimensions).
		chance += 1 / (math.Pow(alikeRatio, float64(max(dimensions(row), 1))) - 1)
		if len(index.Within(z.Row(row), 2, alikeRadius)) < 2 {
			continue
		}
		near := index.Nearest(z.Row(row), min(mostAlike+1, len(rows)))
		for k := len(near) - 2; k > 0; k-- {
			if near[k].Distance <= alikeRadius && near[k+1].Distance >= alikeRatio*near[k].Distance {
				radii = append(radii, near[k].Distance)
				break
			}
		}
	}
	if float64(len(radii)) <= chance+alikeErrors*math.Sqrt(2*chance)+2 {
		return 0
	}
	return min(2*robust.Median(radii)+slices.Max(radii)/2, alikeRadius)
}

// moveToMean gives some rows their mean in each input on which they differ, and reports whether there is one.
func moveToMean(x sdk.Matrix, rows []int) (moved bool) {
	for j := 0; j < x.Cols && len(rows) > 1; j++ {
		values := make([]float64, len(rows))
		for k, row := range rows {
			values[k] = x.At(row, j)
		}
		if slices.Min(values) == slices.Max(values) {
			continue
		}
		moved = true
		for _, row := range rows {
			x.Row(row)[j] = numeric.Mean(values)
		}
	}
	return moved
}
