package simd

// Points are held by coordinate: row j of Z has coordinate j of all Count points.
// Count is a multiple of TileCols.
//
// The gap between two points in one coordinate is their squared difference, cut
// to that coordinate's cap. A category is then one coordinate: its levels are
// numbered so far apart that every gap between them is the cap.
type Points struct {
	Z, Caps       []float64
	Count, Stride int
}

// check panics unless a matrix with the points' stride has so many whole rows.
func (p *Points) check(matrix []float64, rows int) {
	_ = matrix[(rows-1)*p.Stride+TileStart(p.Count-1)+TileCols-1]
}

// Gaps sums the gaps from TileRows points, from top on, to each point from the tile of top on.
// It writes them to those rows and columns of dst, which has the points' stride.
func (p *Points) Gaps(dst []float64, top int) {
	first := TileStart(top)
	n, to := p.Count-first, dst[top*p.Stride+first:]
	p.check(dst, top+TileRows)
	p.check(p.Z, len(p.Caps))
	switch _ = p.Z[:p.Count][top+TileRows-1]; {
	case avx512:
		gapsAVX512(n, &to[0], &p.Z[top], &p.Z[first], p.Stride, &p.Caps[0], len(p.Caps))
	case avx2:
		gapsAVX2(n, &to[0], &p.Z[top], &p.Z[first], p.Stride, &p.Caps[0], len(p.Caps))
	default:
		for i := range TileRows {
			row := to[i*p.Stride:][:n]
			clear(row)
			for j, most := range p.Caps {
				own := p.Z[j*p.Stride+top+i]
				for k, v := range p.Z[j*p.Stride+first:][:n] {
					row[k] += min((own-v)*(own-v), most)
				}
			}
		}
	}
}

// Contract works on row i of an upper triangular matrix S for each coordinate j, where Sᵢₖ is slopes[k] times
// the gap between points i and k, from the tile of i on. It adds that row's product with inverse to traces[j], and
// its share of (S + Sᵀ)·alpha to row j of u, which has the points' stride.
func (p *Points) Contract(i int, slopes, inverse, alpha, u, traces []float64) {
	first, count := TileStart(i), len(p.Caps)
	p.check(u, count)
	p.check(p.Z, count)
	p.check(slopes, 1)
	p.check(inverse, 1)
	p.check(alpha, 1)
	switch _, _ = traces[count-1], alpha[:p.Count][i]; {
	case avx512:
		contractAVX512(p.Count-first, i-first, &p.Z[first], &u[first], p.Stride, &p.Caps[0], count, &traces[0], &slopes[first], &inverse[first], &alpha[first])
	case avx2:
		contractAVX2(p.Count-first, i-first, &p.Z[first], &u[first], p.Stride, &p.Caps[0], count, &traces[0], &slopes[first], &inverse[first], &alpha[first])
	default:
		for j, most := range p.Caps {
			z, row := p.Z[j*p.Stride:][:p.Count], u[j*p.Stride:][:p.Count]
			var trace, product float64
			for k := first; k < len(z); k++ {
				s := slopes[k] * min((z[i]-z[k])*(z[i]-z[k]), most)
				trace, product, row[k] = trace+s*inverse[k], product+s*alpha[k], row[k]+s*alpha[i]
			}
			traces[j], row[i] = traces[j]+trace, row[i]+product
		}
	}
}
