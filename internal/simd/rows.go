package simd

// These loops take four rows at a time. The second begins stride numbers after the
// first, and each later step is longer by growth: 0 in a matrix, and 1 in a packed triangle.

func four(n int, rows []float64, stride, growth int) (a, b, c, d []float64) {
	return rows[:n], rows[stride:][:n], rows[2*stride+growth:][:n], rows[3*stride+3*growth:][:n]
}

func dots(sums *[lanes]float64, x, rows []float64, stride, growth int) {
	a, b, c, d := four(len(x), rows, stride, growth)
	if avx2 && len(x) > 0 {
		dotsAVX2(len(x), &x[0], &a[0], stride, growth, sums)
		return
	}
	var s0, s1, s2, s3 float64
	for j, v := range x {
		s0, s1, s2, s3 = s0+v*a[j], s1+v*b[j], s2+v*c[j], s3+v*d[j]
	}
	*sums = [lanes]float64{s0, s1, s2, s3}
}

func addRows(x, rows []float64, stride, growth int, w *[lanes]float64) {
	a, b, c, d := four(len(x), rows, stride, growth)
	j := 0
	if avx2 && len(x) >= lanes {
		j = len(x) &^ (lanes - 1)
		addRowsAVX2(j, &x[0], &a[0], stride, growth, w)
	}
	for ; j < len(x); j++ {
		x[j] += w[0]*a[j] + w[1]*b[j] + w[2]*c[j] + w[3]*d[j]
	}
}

func dot(a, b []float64) (sum float64) {
	for j, v := range b[:len(a)] {
		sum += a[j] * v
	}
	return sum
}

func addRow(x, row []float64, weight float64) {
	for j, v := range row[:len(x)] {
		x[j] += weight * v
	}
}

// Products writes to dst the product of x with each row of a matrix.
func Products(dst, rows, x []float64) {
	i, n := 0, len(x)
	for ; i+lanes <= len(dst); i += lanes {
		dots((*[lanes]float64)(dst[i:]), x, rows[i*n:], n, 0)
	}
	for ; i < len(dst); i++ {
		dst[i] = dot(x, rows[i*n:])
	}
}

// Distances writes to dst the squared distance from x to each row of a matrix.
func Distances(dst, rows, x []float64) {
	i, n := 0, len(x)
	for rows = rows[:len(dst)*n]; avx2 && n > 0 && i+lanes <= len(dst); i += lanes {
		distancesAVX2(n, &x[0], &rows[i*n], n, 0, (*[lanes]float64)(dst[i:]))
	}
	for ; i < len(dst); i++ {
		sum := 0.0
		for j, v := range rows[i*n:][:n] {
			sum += (x[j] - v) * (x[j] - v)
		}
		dst[i] = sum
	}
}

// AddRows adds to x each row of a matrix, times its weight.
func AddRows(x, rows, weights []float64) {
	i, n := 0, len(x)
	for ; i+lanes <= len(weights); i += lanes {
		addRows(x, rows[i*n:], n, 0, (*[lanes]float64)(weights[i:]))
	}
	for ; i < len(weights); i++ {
		addRow(x, rows[i*n:], weights[i])
	}
}

// Solve overwrites v with L⁻¹v. The lower triangle of L is packed row by row.
func Solve(packed, v []float64) {
	i := 0
	for ; i+lanes <= len(v); i += lanes {
		var sums [lanes]float64
		rows, own := packed[i*(i+1)/2:], (*[lanes]float64)(v[i:])
		dots(&sums, v[:i], rows, i+1, 1)
		a, b, c, d := four(i+1, rows, i+1, 1)
		b, c, d = b[i:i+2], c[i:i+3], d[i:i+4]
		// The reciprocals do not wait for each other, as quotients would.
		own[0] = (own[0] - sums[0]) * (1 / a[i])
		own[1] = (own[1] - sums[1] - b[0]*own[0]) * (1 / b[1])
		own[2] = (own[2] - sums[2] - c[0]*own[0] - c[1]*own[1]) * (1 / c[2])
		own[3] = (own[3] - sums[3] - d[0]*own[0] - d[1]*own[1] - d[2]*own[2]) * (1 / d[3])
	}
	for ; i < len(v); i++ {
		row := packed[i*(i+1)/2:]
		v[i] = (v[i] - dot(v[:i], row)) / row[i]
	}
}

// SolveTransposed is [Solve] for L⁻ᵀv.
func SolveTransposed(packed, v []float64) {
	whole := len(v) &^ (lanes - 1)
	for i := len(v) - 1; i >= whole; i-- {
		row := packed[i*(i+1)/2:]
		v[i] /= row[i]
		addRow(v[:i], row, -v[i])
	}
	for i := whole - lanes; i >= 0; i -= lanes {
		rows, own := packed[i*(i+1)/2:], (*[lanes]float64)(v[i:])
		a, b, c, d := four(i+1, rows, i+1, 1)
		b, c, d = b[i:i+2], c[i:i+3], d[i:i+4]
		own[3] *= 1 / d[3]
		own[2] = (own[2] - d[2]*own[3]) * (1 / c[2])
		own[1] = (own[1] - d[1]*own[3] - c[1]*own[2]) * (1 / b[1])
		own[0] = (own[0] - d[0]*own[3] - c[0]*own[2] - b[0]*own[1]) * (1 / a[i])
		addRows(v[:i], rows, i+1, 1, &[lanes]float64{-own[0], -own[1], -own[2], -own[3]})
	}
}
