//go:build !amd64

package simd

const assembled = false

// Nothing calls these, since no vector instructions are found.
var (
	subtractAVX2, subtractAVX512                           func(int, int, *float64, int, *float64, int, *float64, int)
	maternAVX2, maternAVX512, gaussianAVX2, gaussianAVX512 func(int, *float64, *float64, int)
	gapsAVX2, gapsAVX512                                   func(int, *float64, *float64, *float64, int, *float64, int)
	contractAVX2, contractAVX512                           func(int, int, *float64, *float64, int, *float64, int, *float64, *float64, *float64, *float64)
	eliminateAVX2                                          func(int, *Triangle, *float64, int)
	dotsAVX2, distancesAVX2, addRowsAVX2                   func(int, *float64, *float64, int, int, *[lanes]float64)
)
