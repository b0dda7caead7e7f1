package core

import (
	"cmp"

	"github.com/dcl-project/dcl/core/internal/audit"
	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/dataset"
	"github.com/dcl-project/dcl/core/internal/screening"
	"github.com/dcl-project/dcl/core/internal/stopping"
	"github.com/dcl-project/dcl/core/internal/surrogate"
)

const (
	// A larger neighbourhood loses only if its test error is worseRatio times the
	// smaller's, and by worseErrors standard errors. Errors on a few dozen rows are
	// noisy, and more rows give a wider region and a narrower margin.
	worseRatio  = 1.2
	worseErrors = 2
	// The largest neighbourhood has rowsPerInput rows for each input, within
	// fewestRows and mostRows: enough for a slope in every input, and few enough
	// to fit in milliseconds. The first has a quarter to a half of that, and at
	// least firstPerInput for each input.
	rowsPerInput, firstPerInput = 20, 8
	fewestRows, mostRows        = 200, 400
	// mergeDistance is how near two starts must come, in standard deviations per
	// input, for the later one to be left to the earlier.
	mergeDistance = 0.1
	// Among up to fewDesigns, an answer seldom lies at the very limit of its margin,
	// as it always does along a continuous decision. All candidates then count as one.
	fewDesigns = 10_000
)

// rules holds all that differs between presets. No other code asks which
// preset is running, or whether the run is global or audited.
type rules struct {
	neighbours dataset.NeighbourRule
	// weigh lets a region weigh the rows that models are fitted on.
	weigh     bool
	selection surrogate.Selection
	training  surrogate.Training

	// audited checks each candidate, by the rules of audit.
	audited     bool
	audit       audit.Rules
	auditMargin surrogate.MarginRule
	// candidates counts the independent chances of a false verdict: one for each
	// start, and one for the measured rows. The iterates of one start share their
	// rows, and so their errors.
	candidates int
	acceptance candidate.Acceptance
	// rowsCompete lets a measured row be the answer.
	rowsCompete bool

	// Up to rowStarts of the starts begin at good rows, and the rest at random points.
	starts, rowStarts int
	// oneSolve puts one start at the centre of the data, and has its solver begin at the best row.
	oneSolve      bool
	compareGlobal bool
	mergeDistance float64
	// stops are tried in order after each step. A start resumes on new rows only
	// while it has made fewer than maxIter steps.
	stops   []stopRule
	maxIter int
}

type stopRule struct {
	reason Stop
	stopping.Rule
}

// readingFor says how rows become a table. The paper takes them as they stand.
func readingFor(s *Settings) screening.Reading {
	return screening.Reading{Screen: s.Preset != PresetPaper, TrustCells: s.TrustCells, Standardize: s.Preset != PresetPaper}
}

// rulesFor turns settings into rules, for a table of the given size and a problem with so many designs.
func rulesFor(s *Settings, rows, inputs int, designs float64) rules {
	usual := min(max(fewestRows, rowsPerInput*inputs), mostRows)
	r := defaultRules(s, usual, inputs)
	if s.Preset == PresetPaper {
		r.asPublished(s, rows, inputs)
	} else if designs <= fewDesigns {
		r.candidates = 1
	}
	ladder := &r.selection.Ladder
	ladder.First = cmp.Or(s.MinRows, min(ladder.First, cmp.Or(s.MaxRows, rows)))
	ladder.Last = cmp.Or(s.MaxRows, max(ladder.Last, 2*ladder.First))
	ladder.First, ladder.Last = min(ladder.First, rows), min(ladder.Last, rows)
	r.audit = audit.Rules{Rows: min(cmp.Or(s.AuditRows, usual*3/2), rows), Check: s.Preset != PresetPaper}
	if s.Preset != PresetPaper && s.AuditRows == 0 {
		r.audit.Follow = ladder.Last
	}
	r.acceptance = candidate.Auditing{BacktrackRows: r.audit.Rows}
	if s.Global {
		r.global(rows)
	}
	if !s.audited() {
		r.audited, r.rowsCompete, r.acceptance, r.training.Margin = false, false, candidate.Trusting{}, surrogate.NoMargin{}
	}
	r.auditMargin = r.training.Margin
	return r
}

// assure turns intervals to one new measurement, if the settings ask for that. The risk is that
// of one end in a design that is judged alone. Such an interval is central, so two ends share it at least.
func (r *rules) assure(s *Settings, risk float64) {
	if s.Assure == assureSpecimen {
		r.audit.Specimen = min(risk, (1-s.Confidence)/2)
		r.training.Margin = surrogate.Specimen{Risk: r.audit.Specimen}
	}
}

func defaultRules(s *Settings, usual, inputs int) rules {
	return rules{
		neighbours: dataset.Graded{}, weigh: true,
		selection: surrogate.Selection{
			Ladder:    surrogate.Ladder{First: min(max(usual/4, firstPerInput*inputs), usual/2), Step: s.RowStep, Last: usual},
			Growth:    surrogate.ClearRise{Ratio: worseRatio, StandardErrors: worseErrors},
			KeepSplit: true, ColdSizes: 1, Refit: true, KeepSize: true,
		},
		training: surrogate.Training{Unit: surrogate.Standardized, FirstDegree: s.DegreeSearch == "first", Margin: surrogate.Quantile{}},
		audited:  true, candidates: s.Starts + 1, rowsCompete: true,
		starts: s.Starts, rowStarts: max(s.Starts*3/4, 1), compareGlobal: s.CompareGlobal, mergeDistance: mergeDistance,
		stops: []stopRule{
			{StopStep, stopping.SmallStep(s.StepTol)},
			{StopCycle, stopping.Cycle(s.CycleTol)},
			{StopAccurate, stopping.Accurate(s.ErrorTol)},
			{StopHeldOut, stopping.HeldOut(s.HoldoutShare)},
			{StopStalled, stopping.Stalled(s.StallWindow)},
			{StopIterations, stopping.Iterations(s.MaxIter)},
		},
		maxIter: s.MaxIter,
	}
}

// asPublished follows the paper and its authors' experiments. Its results must never change.
func (r *rules) asPublished(s *Settings, rows, inputs int) {
	r.neighbours, r.training.Unit = dataset.Nearest{}, surrogate.Relative
	r.selection = surrogate.Selection{
		Ladder: surrogate.Ladder{First: max(2*inputs, dataset.LeastRows, (rows+9)/10), Step: cmp.Or(s.RowStep, 4*inputs), Last: rows},
		Growth: surrogate.AnyRise{}, ColdSizes: 2,
	}
	r.rowStarts, r.mergeDistance = 0, 0
}

// global fits one model on all rows and solves once.
func (r *rules) global(rows int) {
	r.selection.Ladder.First, r.selection.Refit, r.weigh = rows, true, false
	r.candidates, r.acceptance, r.rowsCompete = 1, candidate.Auditing{}, false
	r.oneSolve, r.compareGlobal = true, false
	r.stops, r.maxIter = []stopRule{{StopGlobal, stopping.Iterations(1)}}, 1
}
