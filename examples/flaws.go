package examples

import "math"

// censor cuts the first constrained outcome off at a detection limit, on the
// side where it passes.
func (g *generator) censor(rows *sheet) {
	if g.rough.censored == 0 {
		return
	}
	l := g.statement.limits(g.outcomes)[0]
	if margins := l.margins(g.survey(l.outcome)); len(margins) > 0 && g.rough.censored < 1 {
		margin := margins[int((1-g.rough.censored)*float64(len(margins)-1))]
		if detection := round(l.threshold + l.side*margin); l.margin(detection) > 0 {
			l.threshold = detection
		}
	}
	j, beyond := rows.inputs+l.outcome, below
	if l.side > 0 {
		beyond = above
	}
	for i := range rows.values.Rows {
		if row := rows.values.Row(i); l.margin(row[j]) > 0 {
			row[j] = l.threshold
			rows.mark(i, j, beyond)
		}
	}
}

// chooseFlaws marks the cells that will be spoilt. A kind gets its share exactly,
// and at least one cell; no cell gets two flaws.
func (g *generator) chooseFlaws(rows *sheet) {
	for _, kind := range []struct {
		name     string
		share    float64
		from, to int
		flaws    []flaw
	}{
		{"slips", g.rough.slips, rows.inputs, rows.values.Cols, []flaw{tenfold, tenth}},
		{"input-slips", g.rough.inputSlips, 0, rows.inputs, []flaw{tenfold, tenth}},
		{"sentinels", g.rough.sentinels, 0, rows.values.Cols, []flaw{sentinel}},
		{"missing", g.rough.missing, rows.inputs, rows.values.Cols, []flaw{missing}},
	} {
		if kind.share == 0 {
			continue
		}
		var free [][2]int
		for i := range rows.values.Rows {
			for j := kind.from; j < kind.to; j++ {
				// A column of passes and fails can hold no other number.
				if rows.flaw(i, j) == sound && (j != rows.binary || kind.flaws[0] == missing) {
					free = append(free, [2]int{i, j})
				}
			}
		}
		rng := g.stream(kind.name)
		rng.Shuffle(len(free), func(a, b int) { free[a], free[b] = free[b], free[a] })
		count := max(1, int(math.Round(kind.share*float64(len(free)))))
		for _, cell := range free[:min(count, len(free))] {
			rows.mark(cell[0], cell[1], kind.flaws[rng.IntN(len(kind.flaws))])
		}
	}
}

// spoil writes the marked flaws into their cells.
func (s *sheet) spoil() {
	for n, f := range s.flaws {
		switch cell := &s.values.Data[n]; f {
		case tenfold:
			*cell *= 10
		case tenth:
			*cell /= 10
		case sentinel:
			*cell = -999
		case missing:
			*cell = math.NaN()
		}
	}
}

// paste repeats the whole table, flaws and all.
func (s *sheet) paste(copies int) {
	if copies == 0 {
		return
	}
	rows := make([]int, copies*s.values.Rows)
	for i := range rows {
		rows[i] = i % s.values.Rows
	}
	s.keep(rows)
}
