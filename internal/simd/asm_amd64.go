package simd

const assembled = true

//go:noescape
func subtractAVX2(strips, depth int, a *float64, aStride int, b *float64, bStride int, c *float64, cStride int)

//go:noescape
func subtractAVX512(strips, depth int, a *float64, aStride int, b *float64, bStride int, c *float64, cStride int)

//go:noescape
func maternAVX2(n int, values, slopes *float64, stride int)

//go:noescape
func maternAVX512(n int, values, slopes *float64, stride int)

//go:noescape
func gaussianAVX2(n int, values, slopes *float64, stride int)

//go:noescape
func gaussianAVX512(n int, values, slopes *float64, stride int)

//go:noescape
func gapsAVX2(n int, dst, own, others *float64, stride int, caps *float64, count int)

//go:noescape
func gapsAVX512(n int, dst, own, others *float64, stride int, caps *float64, count int)

//go:noescape
func contractAVX2(n, own int, z, u *float64, stride int, caps *float64, count int, traces, slopes, inverse, alpha *float64)

//go:noescape
func contractAVX512(n, own int, z, u *float64, stride int, caps *float64, count int, traces, slopes, inverse, alpha *float64)

//go:noescape
func eliminateAVX2(n int, t *Triangle, c *float64, stride int)

//go:noescape
func dotsAVX2(n int, x, rows *float64, stride, growth int, sums *[lanes]float64)

//go:noescape
func distancesAVX2(n int, x, rows *float64, stride, growth int, sums *[lanes]float64)

//go:noescape
func addRowsAVX2(n int, x, rows *float64, stride, growth int, weights *[lanes]float64)
