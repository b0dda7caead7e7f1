package sdk

import (
	"math"
	"slices"
)

// pairingLevel is α. A pairing is ruled out if rows that were drawn without regard
// to it would avoid it with a probability below α.
const pairingLevel = 0.01

// A factor is a categorical variable over the local rows.
type factor struct {
	columns []int
	// rows[a] lists the rows that have level a, and level[i] is that of row i, or −1.
	rows  [][]int
	level []int
}

func newFactor(x Matrix, columns []int) factor {
	f := factor{columns: columns, rows: make([][]int, len(columns)), level: make([]int, x.Rows)}
	for i := range x.Rows {
		a := slices.IndexFunc(columns, func(j int) bool { return x.At(i, j) == 1 })
		if f.level[i] = a; a >= 0 {
			f.rows[a] = append(f.rows[a], i)
		}
	}
	return f
}

// pairings returns the half-spaces that rule out the pairings that the rows avoid.
// A level that may go with any value of a number leaves it between lower and upper.
func pairings(x Matrix, variables [][]int, numbers []int, lower, upper []float64) (sets []Set) {
	factors := each(variables, func(columns []int) factor { return newFactor(x, columns) })
	var rules []Row
	for k, f := range factors {
		for _, g := range factors[:k] {
			// Both lists rule out the same pairs.
			rules = append(rules, slices.MinFunc([][]Row{f.avoids(g), g.avoids(f)}, func(a, b []Row) int { return len(a) - len(b) })...)
		}
	}
	for _, j := range numbers {
		rules = append(rules, ceilings(x, factors, j, 1, upper[j])...)
		rules = append(rules, ceilings(x, factors, j, -1, -lower[j])...)
	}
	for part := range slices.Chunk(rules, max(MaxModelSize/x.Cols, 1)) {
		sets = append(sets, halfSpaces(part, x.Cols))
	}
	return sets
}

// avoids returns δₐ + Σ δᵦ ≤ 1 for each level a, over the levels b of g that it avoids.
// By chance, k rows all miss a level that has the share s with probability (1 − s)ᵏ.
func (f factor) avoids(g factor) (rules []Row) {
	logMiss := func(rows []int) float64 { return math.Log1p(-float64(len(rows)) / float64(len(f.level))) }
	missG, logLevel := each(g.rows, logMiss), math.Log(pairingLevel)
	for a, rows := range f.rows {
		met, missF, columns := make([]bool, len(g.rows)), logMiss(rows), []int{f.columns[a]}
		for _, i := range rows {
			if g.level[i] >= 0 {
				met[g.level[i]] = true
			}
		}
		for b, others := range g.rows {
			if len(rows) > 0 && len(others) > 0 && !met[b] && min(float64(len(rows))*missG[b], float64(len(others))*missF) < logLevel {
				columns = append(columns, g.columns[b])
			}
		}
		if len(columns) > 1 {
			rules = append(rules, Row{Columns: columns, Values: filled(len(columns), 1), Upper: 1})
		}
	}
	return rules
}

// ceilings returns, for each factor that needs it, v + Σ (top − topₐ)·δₐ ≤ top, where v
// is input j times the sign. Say that the k rows of level a lie in the lowest share f of
// all rows. If they were drawn from the lowest share q, that has the probability (f/q)ᵏ.
// So q is at most f/α^(1/k), and topₐ is the greatest value within that share.
func ceilings(x Matrix, factors []factor, j int, sign, top float64) (rules []Row) {
	values := make([]float64, x.Rows)
	for i := range values {
		values[i] = sign * x.At(i, j)
	}
	sorted := slices.Sorted(slices.Values(values))
	below := func(v float64) int {
		count, _ := slices.BinarySearch(sorted, v)
		return count
	}
	for _, f := range factors {
		rule := Row{Columns: []int{j}, Values: []float64{sign}, Upper: top}
		for a, rows := range f.rows {
			if len(rows) == 0 {
				continue
			}
			upTo := below(math.Nextafter(slices.Max(pick(values, rows)), math.Inf(1)))
			// Rows with one value are in or out together, so the first row out takes its ties along.
			if out := int(float64(upTo) / math.Pow(pairingLevel, 1/float64(len(rows)))); out > 0 && out < len(sorted) {
				rule.Columns, rule.Values = append(rule.Columns, f.columns[a]), append(rule.Values, top-sorted[below(sorted[out])-1])
			}
		}
		if len(rule.Columns) > 1 {
			rules = append(rules, rule)
		}
	}
	return rules
}

// halfSpaces returns rows with an upper side as a polyhedron over the inputs that they use.
func halfSpaces(rules []Row, inputs int) Set {
	used := slices.Concat(each(rules, func(r Row) []int { return r.Columns })...)
	slices.Sort(used)
	used = slices.Compact(used)
	set := &Polyhedron{A: NewMatrix(len(rules), len(used)), Lower: filled(len(rules), math.Inf(-1))}
	for i, rule := range rules {
		for k, j := range rule.Columns {
			at, _ := slices.BinarySearch(used, j)
			set.A.Row(i)[at] = rule.Values[k]
		}
		set.Upper = append(set.Upper, rule.Upper)
	}
	return &Projection{Inputs: inputs, Coordinates: used, Set: set}
}
