package parallel_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/dcl-project/dcl/internal/parallel"
)

func TestSpansCoverEachNumberOnce(t *testing.T) {
	for _, n := range []int{0, 1, 7, 8, 100} {
		visits := make([]int, n)
		parallel.Spans(n, 7, func(from, to int) {
			if from%7 != 0 || to != min(from+7, n) {
				t.Errorf("a span below %d runs from %d to %d", n, from, to)
			}
			for i := from; i < to; i++ {
				visits[i]++
			}
		})
		if !slices.Equal(visits, slices.Repeat([]int{1}, n)) {
			t.Errorf("the numbers below %d were visited %v times", n, visits)
		}
	}
}

func TestEachReturnsTheErrorOfTheLowestNumber(t *testing.T) {
	err := parallel.Each(20, func(i int) error {
		if i < 5 {
			return nil
		}
		return fmt.Errorf("number %d", i)
	})
	if fmt.Sprint(err) != "number 5" {
		t.Errorf("got %v", err)
	}
}
