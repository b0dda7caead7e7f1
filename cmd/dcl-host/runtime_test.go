package main

import (
	"runtime"
	"runtime/metrics"
	"sync/atomic"
	"testing"
	"time"
)

func TestLongWorkIsNoticedOnOneThread(t *testing.T) {
	defer takeTurns()()
	var noticed atomic.Bool
	go func() {
		awaitLongWork()
		noticed.Store(true)
	}()
	for deadline := time.Now().Add(time.Minute); !noticed.Load(); {
		if time.Now().After(deadline) {
			t.Fatal("a minute of work went unnoticed")
		}
	}
}

func TestCollectionsReturnToTheirUsualPace(t *testing.T) {
	t.Setenv("GOGC", "")
	percent := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	usual := percent()
	spaceCollections()
	eventually(t, "the usual pace", func() bool {
		runtime.GC()
		return percent() == usual
	})
}
