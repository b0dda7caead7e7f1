package report

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/internal/text"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/profile"
	"github.com/dcl-project/dcl/core/problem"
)

// A run is a saved run, as its page sees it.
type run struct{ *core.Result }

// runPage is written for someone who has to sign the design off, and is no expert in statistics.
func runPage(result *core.Result, opts Options) (*page, error) {
	r := run{result}
	x, y, err := r.coordinates(opts)
	if err != nil {
		return nil, err
	}
	search, err := r.search(x, y, opts != Options{})
	if err != nil {
		return nil, err
	}
	p := &page{Title: r.Problem.Name, Banner: r.banner(), Cautions: r.cautions(), Tiled: true}
	p.Subtitle = fmt.Sprintf("A search for a design in %s of data", text.Count(r.Data.Rows, "row"))
	p.add(section{Title: "The problem", Blocks: r.statement()})
	if r.Solution == nil {
		p.add(section{Title: "Why there is no answer", Blocks: slices.Concat(r.list(r.Diagnosis), r.gain())})
	} else {
		p.add(r.design(), section{Title: "The verdict", Blocks: r.verdict()},
			section{Title: "Beside the measured rows", Blocks: r.gain()}, r.prices(), r.alternatives(), r.curves(), r.heldOut())
	}
	p.add(r.doubts(), r.front())
	p.add(search...)
	return p, nil
}

// review returns what the run kept for its report. That of an early run is empty.
func (r run) review() *profile.Review {
	if r.Trace.Review == nil {
		return &profile.Review{}
	}
	return r.Trace.Review
}

func (r run) audited() bool { return r.Solution != nil && r.Solution.Verdict != core.Unchecked }

// specimen reports whether the confidence is about one new measurement.
func (r run) specimen() bool { return r.Settings.Assure == "specimen" }

func (r run) confidence() string { return rounded(100*r.Settings.Confidence, 8) + "%" }

func (r run) isOutcome(name string) bool {
	return slices.ContainsFunc(r.Problem.Outcomes, func(o problem.Outcome) bool { return o.Name == name })
}

// isName reports whether a variable or an outcome has the name.
func (r run) isName(name string) bool {
	return r.isOutcome(name) || slices.ContainsFunc(r.Problem.Variables, func(v problem.Variable) bool { return v.Name == name })
}

// learned reports whether a formula has an outcome in it.
func (r run) learned(formula string) bool { return slices.ContainsFunc(words(formula), r.isOutcome) }

// list shows messages of the run, if there are any.
func (r run) list(messages []string) []block {
	if len(messages) == 0 {
		return nil
	}
	return []block{{List: r.sentences(messages)}}
}
