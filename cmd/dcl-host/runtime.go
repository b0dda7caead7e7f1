package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"time"
)

// ballast is never touched, so it costs no memory, but it counts as live.
var ballast []byte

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

// takeTurnsWhileQuick takes turns until a call is long enough to have use for
// more threads. Such a call shows by keeping a sleeper from waking on time.
func takeTurnsWhileQuick() {
	const nap, late = 10 * time.Millisecond, 5 * time.Millisecond
	go func() {
		time.Sleep(nap) // Starting has blocking calls, each of which would stall a lone thread.
		defer takeTurns()()
		for slept := nap; slept < nap+late; {
			began := time.Now()
			time.Sleep(nap)
			slept = time.Since(began)
		}
	}()
}
