package kriging

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/dcl-project/dcl/internal/simd"
)

const tileRows, tileCols = simd.TileRows, simd.TileCols

// A block is a row-major matrix whose sides are whole numbers of tiles.
type block struct {
	rows, cols, stride int
	data               []float64
}

func padded(n int) int { return (n + tileCols - 1) / tileCols * tileCols }

// reshape makes the block at least rows × cols, reusing its storage. It may then hold any numbers.
func (b *block) reshape(rows, cols int) {
	b.rows, b.cols = padded(rows), padded(cols)
	// A stride that is a multiple of a large power of two maps a column to few cache sets.
	if b.stride = b.cols; b.cols%(4*tileCols) == 0 {
		b.stride += tileCols
	}
	if size := b.rows * b.stride; size <= cap(b.data) {
		b.data = b.data[:size]
	} else {
		b.data = make([]float64, size, 1<<bits.Len(uint(size))) // A workspace meets ever larger fits.
	}
}

// resize is reshape to a block of zeros.
func (b *block) resize(rows, cols int) {
	b.reshape(rows, cols)
	clear(b.data)
}

func (b *block) row(i int) []float64 { return b.data[i*b.stride:][:b.cols] }

// upper returns a row from the tile that holds the diagonal.
func (b *block) upper(i int) []float64 { return b.row(i)[simd.TileStart(i):] }

// subtract does b −= leftᵀ·right on some tiles from (i, j) on, over the rows from first to end of the two.
func (b *block) subtract(i, j, tiles int, left, right *block, first, end int) {
	if first < end {
		simd.Subtract(tiles, end-first, left.data[first*left.stride+i:], left.stride,
			right.data[first*right.stride+j:], right.stride, b.data[i*b.stride+j:], b.stride)
	}
}

// A factor is the upper triangle of a symmetric matrix, and then of its Cholesky factor U.
// gonum's rests on two-wide SSE kernels; BenchmarkInverse gives the ratio.
type factor struct {
	block
	// panels holds the squares on U's diagonal.
	panels []simd.Triangle
}

// factorize overwrites the matrix with U, where UᵀU is the matrix. It reports
// whether the matrix was positive definite.
func (f *factor) factorize() bool {
	f.panels = slices.Grow(f.panels[:0], f.rows/tileRows)[:f.rows/tileRows]
	for top := 0; top < f.rows; top += tileRows {
		left, t := simd.TileStart(top), &f.panels[top/tileRows]
		tiles := (f.cols - left) / tileCols
		f.subtract(top, left, tiles, &f.block, &f.block, 0, top)
		for i := range tileRows {
			t[i] = [tileRows]float64(f.row(top + i)[top:])
			for k := range i {
				for j := i; j < tileRows; j++ {
					t[i][j] -= t[k][i] * t[k][j]
				}
			}
			if !(t[i][i] > 0) {
				return false
			}
			t[i][i] = 1 / math.Sqrt(t[i][i])
			for j := i + 1; j < tileRows; j++ {
				t[i][j] *= t[i][i]
			}
		}
		t.Eliminate(tiles, f.data[top*f.stride+left:], f.stride)
		for i := range tileRows {
			t[i][i] = 1 / f.row(top + i)[top+i]
		}
	}
	return true
}

// logRoot returns the logarithm of U's determinant.
func (f *factor) logRoot() (sum float64) {
	for k := range f.panels {
		t := &f.panels[k]
		sum -= math.Log(t[0][0] * t[1][1] * t[2][2] * t[3][3])
	}
	return sum
}

// forward overwrites b with U⁻ᵀb.
func (f *factor) forward(b *block) {
	for top := 0; top < f.rows; top += tileRows {
		b.subtract(top, 0, b.cols/tileCols, &f.block, b, 0, top)
		f.panels[top/tileRows].Eliminate(b.cols/tileCols, b.data[top*b.stride:], b.stride)
	}
}

// backward overwrites v with U⁻¹v.
func (f *factor) backward(v []float64) {
	for i := len(v) - 1; i >= 0; i-- {
		row := f.row(i)[:len(v)]
		v[i] = (v[i] - floats.Dot(row[i+1:], v[i+1:])) / row[i]
	}
}

// solve returns (UᵀU)⁻¹v.
func (f *factor) solve(v []float64) []float64 {
	v = slices.Clone(v)
	for i := range v {
		row := f.row(i)[:len(v)]
		v[i] /= row[i]
		floats.AddScaled(v[i+1:], -v[i], row[i+1:])
	}
	f.backward(v)
	return v
}

// invert writes the lower triangular U⁻ᵀ to lower.
func (f *factor) invert(lower *block) {
	lower.reshape(f.rows, f.cols)
	for top := 0; top < f.rows; top += tileRows {
		end := simd.TileStart(top) + tileCols
		for i := top; i < top+tileRows; i++ {
			clear(lower.row(i)[:min(end+tileCols, f.cols)]) // Tiles are read in pairs.
			lower.row(i)[i] = 1
		}
		for j := 0; j < top; j += 2 * tileCols {
			lower.subtract(top, j, min((end-j)/tileCols, 2), &f.block, lower, j, top)
		}
		f.panels[top/tileRows].Eliminate(end/tileCols, lower.data[top*lower.stride:], lower.stride)
	}
}

// gram makes the block's upper triangle that of −lowerᵀ·lower. After invert, that is −(UᵀU)⁻¹.
func (b *block) gram(lower *block) {
	b.reshape(lower.rows, lower.cols)
	for i := range b.rows {
		clear(b.upper(i))
	}
	for j := 0; j < b.cols; j += 2 * tileCols {
		end := min(j+2*tileCols, b.cols)
		for top := 0; top < end; top += tileRows {
			left := max(j, simd.TileStart(top))
			b.subtract(top, left, (end-left)/tileCols, lower, lower, max(top, j), b.rows)
		}
	}
}

// packed returns the first n rows of Uᵀ, as [sdk.KernelSpread] holds them, times a number.
func (f *factor) packed(n int, times float64) []float64 {
	out := make([]float64, n*(n+1)/2)
	for i := range n {
		row := out[i*(i+1)/2:][:i+1]
		for k := range row {
			row[k] = times * f.data[k*f.stride+i]
		}
	}
	return out
}
