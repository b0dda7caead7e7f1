//go:build slow

// The tag keeps chromedp, which takes long to compile, out of the quick tests.

package report

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/google/go-cmp/cmp"
)

// inspection is a script that returns the faults that a reader would see.
const inspection = `(() => {
	const faults = [];
	if (document.querySelector('#b, script')) faults.push('a name became markup');
	if (document.querySelector('[src], link') || performance.getEntriesByType('resource').length) faults.push('the page loads something');
	if (document.documentElement.scrollWidth > innerWidth) faults.push('the page is wider than the window');
	document.querySelectorAll('section details').forEach(d => d.open = true);
	for (const t of document.querySelectorAll('.footed, .cards')) {
		if (t.parentNode.scrollWidth > t.parentNode.clientWidth) faults.push('the design or its verdict is cut off');
	}
	for (const svg of document.querySelectorAll('figure div > svg')) {
		const frame = svg.getBoundingClientRect();
		for (const t of svg.querySelectorAll('text')) {
			if (parseFloat(t.style.fontSize) * frame.width / svg.viewBox.baseVal.width < 10) faults.push(t.textContent + ' is too small');
		}
		const texts = [...svg.querySelectorAll('text')].map(t => [t.textContent, t.getBoundingClientRect()]);
		texts.forEach(([text, a], i) => {
			if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1) faults.push(text + ' is cut off');
			for (const [other, b] of texts.slice(0, i)) {
				if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3) faults.push(text + ' covers ' + other);
			}
		});
	}
	return {faults, text: document.body.innerText, figures: [...document.querySelectorAll('figure')].map(f => f.id)};
})()`

type view struct {
	Faults  []string `json:"faults"`
	Text    string   `json:"text"`
	Figures []string `json:"figures"`
}

func startChromium(t *testing.T) context.Context {
	t.Helper()
	path, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("DCL_TEST_STRICT") == "1" {
		t.Fatalf("%v; run scripts/install-test-system.sh", err)
	} else if err != nil {
		t.Skip(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	t.Cleanup(cancel)
	// No name resolves, so neither the page nor the browser reaches a network.
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"), chromedp.WSURLReadTimeout(2*time.Minute))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

// To keep the screenshots, run: go test -tags slow ./core/report -run Chromium -artifacts
func TestBothKindsOfReportInChromium(t *testing.T) {
	browser := startChromium(t)
	run, result := savedRun(t, "y >= 9")
	written(t, run, Options{Y: "kind"})
	front := madeUp(t, 3)
	written(t, front, Options{})
	contest := savedComparison(t, 24).Dir
	written(t, contest, Options{})

	for name, c := range map[string]struct {
		dir            string
		figures, texts []string
	}{
		"run": {run, []string{"near-1", "held-out", "objective", "outcomes", "path", "models"},
			[]string{"Supported: objective " + number(result.Solution.Objective), "a + b", "y >= 9", number(result.Solution.Outcomes["y"].Lower), "How the search went"}},
		"front": {front, []string{"near-1", "held-out", "front", "objective", "outcomes", "path", "models"}, []string{"knee", "The trade-off"}},
		"comparison": {contest, []string{"feasibility-regret", "profiles", "time"},
			[]string{"none of their answers holds: broken", "Paired differences from careful", "broken: 8 failed"}},
	} {
		address := url.URL{Scheme: "file", Path: filepath.Join(c.dir, "report.html")}
		for _, width := range []int64{375, 1000} {
			if err := chromedp.Do(browser, chromedp.EmulateViewport(width, 800), chromedp.Navigate(address.String())); err != nil {
				t.Fatal(err)
			}
			seen, err := chromedp.Run(browser, chromedp.Evaluate[view](inspection))
			if diff := cmp.Diff(c.figures, seen.Figures); err != nil || diff != "" || len(seen.Faults) > 0 {
				t.Errorf("%s, %d wide: %v %q %s", name, width, err, seen.Faults, diff)
			}
			if !inOrder(seen.Text, append([]string{markup}, c.texts...)) {
				t.Errorf("%s: want its title and then, in order, %q in:\n%s", name, c.texts, seen.Text)
			}
		}
		screenshot, err := chromedp.Run(browser, chromedp.FullScreenshot(100))
		if err == nil {
			err = os.WriteFile(filepath.Join(t.ArtifactDir(), name+".png"), screenshot, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}
