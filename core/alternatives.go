package core

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/core/internal/candidate"
	"github.com/dcl-project/dcl/core/internal/multistart"
	"github.com/dcl-project/dcl/core/internal/variety"
)

// Each wave of the search for one alternative follows up to leadsPerWave leads and two
// measured rows. After emptyWaves waves without a design, there is taken to be none.
const leadsPerWave, emptyWaves = 2, 3

// seekAlternatives adds, one by one, the best design that differs from all before it.
func (r *run) seekAlternatives(ctx context.Context) error {
	m, answer := r.method, r.candidates.Best()
	leads := variety.Leads{Space: variety.New(m.table), Solver: m.solver.Nearby()}
	space, chosen := leads.Space, [][]float64{answer.Point.X}
	r.chosen, r.searched = candidate.Pool{answer}, len(r.candidates)
	var seeded []*start
	var visits []visit
	follow := func(x []float64, earlier *candidate.Candidate) {
		r.follow(m.with(space.Beyond(m.goals, x, chosen)), x, earlier)
		visits = append(visits, visit{x, r.starts[len(r.starts)-1]})
	}
	for empty := 0; len(r.chosen) <= r.settings.Alternatives && empty < emptyWaves; {
		for _, x := range append(ends(seeded), chosen[len(chosen)-1]) {
			if near := r.atHand(x); near != nil {
				leads.Add(near)
			}
		}
		rival := accepted(r.apart(space, chosen).Best())
		taken, err := leads.Take(ctx, chosen, rival, leadsPerWave)
		if err != nil {
			return err
		}
		for _, lead := range taken {
			follow(lead.Point.X, lead.From)
		}
		rows := slices.DeleteFunc(slices.Clone(m.ranking()), func(row multistart.Row) bool { return !space.Differs(m.table.X.Row(row.Row), chosen...) })
		// One search begins at the best new row, and one at the best that no lead can reach.
		first := len(r.starts)
		for _, reached := range []func([]float64) bool{func([]float64) bool { return false }, leads.Covers} {
			known := spent(space, chosen, visits)
			for _, row := range rows {
				if x := multistart.InContext(m.table.Problem, m.table.X.Row(row.Row)); space.Differs(x, known...) && !reached(x) {
					follow(x, r.atHand(x))
					break
				}
			}
		}
		seeded = r.starts[first:]
		if err := r.pursue(ctx); err != nil {
			return err
		}
		next, err := r.bestApart(ctx, r.apart(space, chosen), rows, answer)
		if empty++; err != nil {
			return err
		} else if next != nil {
			r.chosen, chosen, empty = append(r.chosen, next), append(chosen, next.Point.X), 0
		}
	}
	return nil
}

// A visit is a search for an alternative, with the point where it began.
type visit struct {
	from []float64
	*start
}

// spent returns the points near which a row has nothing new to show: the chosen designs, and where
// searches began. One that led to a chosen design does not count. Kept away from that, it may end elsewhere.
func spent(space *variety.Space, chosen [][]float64, visits []visit) [][]float64 {
	points := slices.Clone(chosen)
	for _, v := range visits {
		if space.Differs(v.x, chosen...) {
			points = append(points, v.from)
		}
	}
	return points
}

func ends(starts []*start) (points [][]float64) {
	for _, s := range starts {
		points = append(points, s.x)
	}
	return points
}

// apart returns the candidates that differ from the chosen designs.
func (r *run) apart(space *variety.Space, chosen [][]float64) candidate.Pool {
	return slices.DeleteFunc(slices.Clone(r.candidates), func(c *candidate.Candidate) bool { return !space.Differs(c.Point.X, chosen...) })
}

// bestApart lets some rows compete with a part of the pool, and returns the winner if it is accepted.
func (r *run) bestApart(ctx context.Context, pool candidate.Pool, rows []multistart.Row, answer *candidate.Candidate) (*candidate.Candidate, error) {
	m, known := r.method, len(pool)
	if m.rules.rowsCompete {
		if err := m.judge.ConsiderRows(ctx, &pool, rows); err != nil {
			return nil, err
		}
	}
	for _, row := range pool[known:] { // The rows have had their chance to be the answer.
		row.Point.Score, r.candidates = max(row.Point.Score, answer.Point.Score), append(r.candidates, row)
	}
	err := m.judge.CheckCopies(ctx, pool)
	return accepted(pool.Best()), err
}

// accepted returns a candidate if it is accepted, and otherwise nil.
func accepted(c *candidate.Candidate) *candidate.Candidate {
	if c == nil || !c.Point.Accepted() {
		return nil
	}
	return c
}

// concludeAlternatives lists the chosen designs beside the answer. That is one of them, unless the search was cut short.
func (r *run) concludeAlternatives(answer *candidate.Candidate) {
	m, result, wanted := r.method, r.result, r.settings.Alternatives
	space := variety.New(m.table)
	others := slices.DeleteFunc(slices.Clone(r.chosen), func(c *candidate.Candidate) bool { return !space.Differs(c.Point.X, answer.Point.X) })
	slices.SortStableFunc(others, func(a, b *candidate.Candidate) int {
		return cmp.Compare(m.goals.Sense*a.Point.Objective, m.goals.Sense*b.Point.Objective)
	})
	result.Alternatives = []Solution{}
	for _, c := range others[:min(len(others), wanted)] {
		result.Alternatives = append(result.Alternatives, *solution(m, c))
	}
	if len(others) > 0 && m.goals.Sense*others[0].Point.Objective < m.goals.Sense*answer.Point.Objective {
		result.Notes = append(result.Notes, "The first alternative is predicted to beat the answer, but the data is less sure of it.")
	}
	switch found := len(result.Alternatives); {
	case found == wanted:
	case r.halted:
		result.Notes = append(result.Notes, fmt.Sprintf("The run ended early, with %d of the %d alternatives.", found, wanted))
	default:
		result.Notes = append(result.Notes, fmt.Sprintf("Found %d of the %d alternatives: no further design was found that meets the constraints and differs %s.", found, wanted, variety.Rule))
	}
}
