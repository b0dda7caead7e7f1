// Package simd holds the inner loops of Gaussian processes. Each is written in plain Go, and in
// assembly for processors that have AVX2 and FMA. The dearest also use AVX-512. All agree to rounding.
package simd

import "golang.org/x/sys/cpu"

// lanes is how many numbers an AVX2 instruction takes. AVX-512 takes twice as many.
const lanes = 4

// These report which assembly runs. Tests turn them off.
var (
	avx2   = assembled && cpu.X86.HasAVX2 && cpu.X86.HasFMA
	avx512 = avx2 && cpu.X86.HasAVX512
)
