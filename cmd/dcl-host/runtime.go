package main

import (
	"os"
	"runtime"
	"runtime/debug"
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
// The plugins keep all their threads.
func takeTurns() (restore func()) {
	before := runtime.GOMAXPROCS(1)
	return func() { runtime.GOMAXPROCS(before) }
}
