// Package mutant garbles sample files, always in the same way, so that a plain
// test run gives the fuzz targets more to chew on than their few seeds.
package mutant

import "math/rand/v2"

// Of returns the samples and n more, each a sample with a few spans replaced by
// spans of another.
func Of(n int, samples ...string) []string {
	random := rand.New(rand.NewPCG(1, 1))
	span := func(s string) (from, to int) {
		from = random.IntN(len(s) + 1)
		return from, min(from+random.IntN(8), len(s))
	}
	all := append([]string(nil), samples...)
	for range n {
		s := samples[random.IntN(len(samples))]
		for range 1 + random.IntN(3) {
			donor := samples[random.IntN(len(samples))]
			from, to := span(s)
			start, end := span(donor)
			s = s[:from] + donor[start:end] + s[to:]
		}
		all = append(all, s)
	}
	return all
}
