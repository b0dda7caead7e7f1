package bench

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// logInterval is the least time between two lines of progress in a log.
const logInterval = 10 * time.Second

// progress shows the runs done and the time left: as a bar on a terminal, and
// as a line now and then anywhere else.
type progress struct {
	mu          sync.Mutex
	out         io.Writer
	bar         *progressbar.ProgressBar
	done, total int
	began, told time.Time
}

func newProgress(out io.Writer, total int) *progress {
	p := &progress{out: out, total: total, began: time.Now(), told: time.Now()}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(out), progressbar.OptionSetWidth(30),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
	}
	return p
}

func (p *progress) add(runs int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done += runs; runs <= 0 {
		return
	}
	// The mean rate since the start: runs differ too much for a recent rate to be steady.
	left := time.Duration(float64(time.Since(p.began)) * float64(p.total-p.done) / float64(p.done))
	status := fmt.Sprintf("%d/%d runs, about %v left", p.done, p.total, left.Round(time.Second))
	if p.bar != nil {
		p.bar.Describe(status)
		_ = p.bar.Set(p.done) // A terminal that has gone away must not stop the work.
	} else if time.Since(p.told) >= logInterval {
		p.told = time.Now()
		fmt.Fprintln(p.out, status)
	}
}

func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
