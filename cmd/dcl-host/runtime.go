package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

// ballast is never touched, so it costs no memory, but it counts as live.
var ballast []byte //nolint:unused // Only the collector reads it.

// spaceCollections lets about 10 MB of garbage gather between collections. Calls
// make much of it beside a tiny live heap, and Go would collect every 2 MB. A large
// table is collected as usual.
func spaceCollections() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// Until a collection has counted the ballast, the goal is 4 MB times this percentage.
	usual := debug.SetGCPercent(500)
	ballast = make([]byte, 8<<20)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

// takeTurns keeps this process to one thread. With one start, host and plugin
// wait for each other, and a second thread only has to be woken for every message.
func takeTurns() (restore func()) {
	before := runtime.GOMAXPROCS(1)
	return func() { runtime.GOMAXPROCS(before) }
}

// oneStart is the argument that tells the stock plugin to take turns.
const oneStart = "--one-start"

// nap is about how long the runtime lets one goroutine hold a thread.
const nap = 10 * time.Millisecond

// takeTurnsWhileQuick takes turns until a call is long enough to have use for more threads.
func takeTurnsWhileQuick() {
	time.Sleep(nap) // Starting has blocking calls, each of which would stall a lone thread.
	defer takeTurns()()
	awaitLongWork()
}

// awaitLongWork returns when other work has kept it from waking on time.
func awaitLongWork() {
	for slept := nap; slept < nap+nap/2; {
		began := time.Now()
		time.Sleep(nap)
		slept = time.Since(began)
	}
}
