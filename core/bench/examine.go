package bench

import (
	"context"
	"math"
	"slices"

	"github.com/dcl-project/dcl/core"
	"github.com/dcl-project/dcl/core/internal/comparison"
	"github.com/dcl-project/dcl/core/internal/constraint"
	"github.com/dcl-project/dcl/core/internal/probe"
	"github.com/dcl-project/dcl/core/problem"
)

// A tally is a mean in the making. That of nothing is NaN.
type tally struct{ sum, count float64 }

func (t *tally) add(v float64) { t.sum, t.count = t.sum+v, t.count+1 }

func (t *tally) note(happened bool) {
	if t.count++; happened {
		t.sum++
	}
}

func (t *tally) mean() comparison.Number { return comparison.Number(t.sum / t.count) }

// marks holds the tallies behind a [comparison.Hidden].
type marks struct {
	error, coverage, width, score, admitted, precision, recall tally
	// judged counts the rows that are known to pass or to fail.
	judged int
}

// examine asks an arm about each hidden design, and marks its replies by the measurements.
func (in *instance) examine(ctx context.Context, c core.Components, s core.Settings) (comparison.Hidden, error) {
	open := probe.Open.(func(context.Context, *problem.Problem, core.Components, core.Settings) (*probe.Probe, error))
	arm, err := open(ctx, in.Problem, c, s)
	if err != nil {
		return comparison.Hidden{}, err
	}
	var m marks
	for _, members := range in.hidden.designs {
		var reply probe.Reply
		// The paper's preset drops the categories that only incomplete rows have, and so admits none of them.
		if x, unknown := problem.Encode(arm.Domain.Table.Problem.Variables, problem.Decode(in.Variables, in.hidden.rows.X.Row(members[0]))); unknown == nil {
			if reply, err = arm.At(ctx, x); err != nil {
				return comparison.Hidden{}, err
			}
		}
		for _, i := range members {
			in.mark(&m, reply, i)
		}
	}
	return m.record(), nil
}

func (m *marks) record() comparison.Hidden {
	passing := comparison.Number(m.recall.count)
	if m.judged == 0 {
		passing = comparison.Number(math.NaN())
	}
	return comparison.Hidden{
		Rows: comparison.Number(m.admitted.count), Passing: passing,
		Error: m.error.mean(), Coverage: m.coverage.mean(), Width: m.width.mean(), Score: m.score.mean(),
		Admitted: m.admitted.mean(), Precision: m.precision.mean(), Recall: m.recall.mean(),
	}
}

// mark compares a reply with one hidden row.
func (in *instance) mark(m *marks, reply probe.Reply, i int) {
	rows := in.hidden.rows
	m.admitted.note(reply.Admitted)
	if r := in.read(rows, i); slices.Contains(in.learned, true) && !r.unsure {
		m.judged++
		meets := r.shortfall <= tolerance
		if reply.Supported {
			m.precision.note(meets)
		}
		if meets {
			m.recall.note(reply.Supported)
		}
	}
	for j, e := range reply.Measurements {
		y, unit := rows.Y.At(i, j), in.spreads[rows.X.Cols+j]
		switch {
		case math.IsNaN(y), rows.Censored != nil && rows.Censored[i*rows.Y.Cols+j] != 0:
		case in.Outcomes[j].Binary: // A pass or a fail has no interval.
			m.error.add(math.Abs(e.Predicted - y))
		default:
			m.error.add(math.Abs(e.Predicted-y) / unit)
			m.coverage.note(e.Lower <= y && y <= e.Upper)
			m.width.add((e.Upper - e.Lower) / unit)
			m.score.add(intervalScore(e, y) / unit)
		}
	}
}

// intervalScore is the width, plus a charge for the distance by which a
// measurement is missed. The true quantiles make its expectation least, so
// neither a bold nor a timid interval can win. It is known as Winkler's score.
func intervalScore(e constraint.Estimate, y float64) float64 {
	return e.Upper - e.Lower + 2/(1-probe.Level)*max(e.Lower-y, y-e.Upper, 0)
}
