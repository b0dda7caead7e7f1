package problem

import "slices"

// Select returns a copy of the problem with only some rows of its
// [Problem.Measurements], whose numbers must rise. The inputs and their bounds
// stay. A category that no row is left of may not be chosen, if another may.
func (p *Problem) Select(rows []int) *Problem {
	m, q := p.Measurements(), *p
	kept := Data{X: m.X.Select(rows), Y: m.Y.Select(rows), Source: p.Data.Source}
	var censored []int8
	for _, i := range rows {
		if kept.Lines = append(kept.Lines, m.Lines[i]); m.Censored != nil {
			censored = append(censored, m.Censored[i*m.Y.Cols:][:m.Y.Cols]...)
		}
	}
	q.Data, q.partial = split(kept, censored, 0)
	q.Data.Checksum = checksum(q.Data.X, q.Data.Y)

	_, present := kept.X.Range()
	q.Variables = slices.Clone(p.Variables)
	for j, v := range q.Variables {
		measured := slices.DeleteFunc(slices.Clone(v.Allowed), func(category string) bool {
			return !(present[v.Input+slices.Index(v.Categories, category)] > 0)
		})
		if len(measured) > 0 {
			q.Variables[j].Allowed = measured
		}
	}
	return &q
}
