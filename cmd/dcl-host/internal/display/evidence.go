package display

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/problem"
)

const (
	// mostSuspects is how many doubted cells get a line each.
	mostSuspects = 20
	// visibleWidening is the least that shows in two digits.
	visibleWidening = 1.05
)

// Suspects returns a line for each doubted cell, or for the first of many.
func Suspects(r *core.Result) (lines []string) {
	for _, s := range r.Suspect[:min(len(r.Suspect), mostSuspects)] {
		fate := "left out"
		if s.Used {
			fate = "still used"
		}
		lines = append(lines, fmt.Sprintf("line %d, column %q: %s (%s)", s.Line, s.Column, s.Reason, fate))
	}
	if more := len(r.Suspect) - len(lines); more > 0 {
		lines = append(lines, fmt.Sprintf("%d more cells were doubted; `suspect` in --json, and the report, list them all", more))
	}
	return lines
}

// calibration writes one line on how the intervals did.
func calibration(w io.Writer, r *core.Result) {
	var parts []string
	for _, outcome := range r.Problem.Outcomes {
		c, checked := r.Calibration[outcome.Name]
		if !checked {
			return
		}
		part := fmt.Sprintf("%d of %d for %s", c.Covered, c.HeldOut, outcome.Name)
		if c.HeldOut == 0 {
			part = "none for " + outcome.Name + ", which has no rows to check"
		}
		if c.Scale == problem.Log {
			part += " on a log scale"
		}
		if c.Widening >= visibleWidening {
			part += fmt.Sprintf(" (widened %s times here)", number(c.Widening, 2))
		}
		parts = append(parts, part)
	}
	fmt.Fprintf(w, "\nOn rows left out, the %s%% intervals covered %s.", number(100*r.Settings.Confidence, 8), strings.Join(parts, ", "))
	scatter(w, r)
}

// scatter writes one line on how single measurements vary, since people read a confidence as being about those.
func scatter(w io.Writer, r *core.Result) {
	var parts []string
	for _, outcome := range r.Problem.Outcomes {
		switch c := r.Calibration[outcome.Name]; {
		case outcome.Binary:
		case c.Scale == problem.Log && c.Noise > math.Log10(2):
			parts = append(parts, fmt.Sprintf("a factor of %s in %s", number(math.Pow(10, c.Noise), 2), outcome.Name))
		case c.Scale == problem.Log:
			parts = append(parts, fmt.Sprintf("%s%% in %s", number(100*(math.Pow(10, c.Noise)-1), 2), outcome.Name))
		default:
			parts = append(parts, fmt.Sprintf("%s in %s", number(c.Noise, 2), outcome.Name))
		}
	}
	if len(parts) == 0 {
		return
	}
	meaning := "the intervals leave that out, and --assure specimen includes it"
	if r.Settings.Assure == "specimen" {
		meaning = "the intervals include that, as --assure specimen asks"
	}
	fmt.Fprintf(w, "\nSingle specimens scatter by about %s (one standard deviation); %s.", strings.Join(parts, ", "), meaning)
}

// logScales names the variables that models took the logarithm of.
func logScales(w io.Writer, r *core.Result) {
	var names []string
	for _, v := range r.Problem.Variables {
		if v.Scale == problem.Log {
			names = append(names, v.Name)
		}
	}
	if len(names) > 0 {
		fmt.Fprintf(w, "\nThe models take %s on a log scale.", strings.Join(names, ", "))
	}
}
