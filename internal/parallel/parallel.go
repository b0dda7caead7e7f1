// Package parallel shares work among the cores. How it is cut up never depends
// on their number, so neither does a result.
package parallel

import (
	"cmp"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls work for every number below n, and returns the error of the lowest that failed.
func Each(n int, work func(i int) error) error {
	failures := make([]error, n)
	For(n, 1, func(i int) { failures[i] = work(i) })
	return cmp.Or(failures...)
}

// For calls work for every number below n. A core takes so many numbers together.
func For(n, together int, work func(i int)) {
	Spans(n, together, func(from, to int) {
		for i := from; i < to; i++ {
			work(i)
		}
	})
}

// Spans cuts the numbers below n into spans of a size, and calls work for each.
func Spans(n, size int, work func(from, to int)) {
	var taken atomic.Int64
	worker := func() {
		for {
			from := int(taken.Add(1)-1) * size
			if from >= n {
				return
			}
			work(from, min(from+size, n))
		}
	}
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), (n+size-1)/size) - 1 {
		others.Go(worker)
	}
	worker()
	others.Wait()
}
