package kriging

import (
	"runtime"
	"sync"
)

// keptRows is the size of the largest workspace that is kept for later fits, which is about 10 MB.
const keptRows = 512

// A workspace holds the large matrices of one fit. Fresh memory costs about as much as a fit,
// so fits borrow them in turn. A sync.Pool would lose them between one fit and the next.
type workspace struct {
	k                                    factor
	correlations, slopes, lower, inverse block
	// flat, twice and thin have a side as short as the inputs.
	flat, twice, thin block
	formula           formula
}

var (
	idle struct {
		sync.Mutex
		spaces []*workspace
	}
	// turns lets one fit work on each core. More would need more memory, and be no sooner done.
	turns = make(chan struct{}, runtime.GOMAXPROCS(0))
)

func borrow() (w *workspace) {
	turns <- struct{}{}
	idle.Lock()
	defer idle.Unlock()
	last := len(idle.spaces) - 1
	if last < 0 {
		return new(workspace)
	}
	w, idle.spaces[last], idle.spaces = idle.spaces[last], nil, idle.spaces[:last]
	return w
}

func (w *workspace) release() {
	idle.Lock()
	defer idle.Unlock()
	if w.k.rows <= keptRows {
		idle.spaces = append(idle.spaces, w)
	}
	<-turns
}
