package simd

// A tile is the unit of all O(n³) work. Matrices are row-major, with the given strides.
const (
	TileRows = 4
	TileCols = 8
)

// TileStart returns the first column of the tile that holds column j.
func TileStart(j int) int { return j / TileCols * TileCols }

// Subtract does c[i][j] −= Σₖ a[k][i]·b[k][j] on some tiles side by side, for k below depth.
func Subtract(tiles, depth int, a []float64, aStride int, b []float64, bStride int, c []float64, cStride int) {
	if tiles <= 0 || depth <= 0 {
		return
	}
	last := tiles*TileCols - 1
	_, _, _ = a[(depth-1)*aStride+TileRows-1], b[(depth-1)*bStride+last], c[(TileRows-1)*cStride+last]
	left := 0
	if avx512 && tiles > 1 {
		subtractAVX512(tiles/2, depth, &a[0], aStride, &b[0], bStride, &c[0], cStride)
		left, tiles = tiles/2*2*TileCols, tiles%2
	}
	if avx2 && tiles > 0 {
		subtractAVX2(tiles, depth, &a[0], aStride, &b[left], bStride, &c[left], cStride)
		return
	}
	for ; left < last; left += TileCols {
		for i := range TileRows {
			var s0, s1, s2, s3, s4, s5, s6, s7 float64
			for k := range depth {
				v, row := a[k*aStride+i], (*[TileCols]float64)(b[k*bStride+left:])
				s0, s1, s2, s3 = s0+v*row[0], s1+v*row[1], s2+v*row[2], s3+v*row[3]
				s4, s5, s6, s7 = s4+v*row[4], s5+v*row[5], s6+v*row[6], s7+v*row[7]
			}
			for j, s := range [TileCols]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
				c[i*cStride+left+j] -= s
			}
		}
	}
}

// A Triangle is an upper triangular matrix U, with the reciprocals of its diagonal in their place.
type Triangle [TileRows][TileRows]float64

// Eliminate overwrites some tiles of c, side by side, with U⁻ᵀc.
func (t *Triangle) Eliminate(tiles int, c []float64, stride int) {
	n := tiles * TileCols
	r0, r1, r2, r3 := c[:n], c[stride:][:n], c[2*stride:][:n], c[3*stride:][:n]
	if avx2 && n > 0 {
		eliminateAVX2(n, t, &c[0], stride)
		return
	}
	for j := range n {
		r0[j] *= t[0][0]
		r1[j] = (r1[j] - t[0][1]*r0[j]) * t[1][1]
		r2[j] = (r2[j] - t[0][2]*r0[j] - t[1][2]*r1[j]) * t[2][2]
		r3[j] = (r3[j] - t[0][3]*r0[j] - t[1][3]*r1[j] - t[2][3]*r2[j]) * t[3][3]
	}
}
