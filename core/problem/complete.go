package problem

import (
	"fmt"
	"slices"

	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/sdk"
)

// Complete returns the problem that the complete rows alone give, with no
// groups, scales or limits on outcomes; p itself if that is no different.
//
// Bounds that came from the data narrow to those rows. Categories that only
// other rows have are removed, and the inputs are numbered anew, so a [Truth]
// fits the result only if it has as many inputs as p. Warnings about the rows
// left out follow those of p. It is an input error if no row is complete.
func (p *Problem) Complete() (*Problem, error) {
	q, partial := *p, p.partialRows()
	q.partial, q.groups = nil, nil
	if changed := q.clearScales(); partial.x.Rows == 0 {
		if !changed && p.groups == nil {
			return p, nil
		}
		return &q, nil
	}
	if p.Data.X.Rows == 0 && partial.shortfall != nil {
		return nil, partial.shortfall.Err
	}
	if p.Data.X.Rows == 0 || !p.Data.wellFormed() || countInputs(p.Variables) != p.Data.X.Cols {
		return nil, fault.Inputf("%s has no complete row that fits the problem; give rows that have every input and every outcome", p.Data.Source)
	}
	q.Warnings, q.stated = slices.Clone(p.Warnings), slices.Clone(p.stated)
	q.warn(partial.warnings(p.Data.Source))
	if err := q.dropCategories(partial); err != nil {
		return nil, err
	}
	if err := q.narrow(); err != nil {
		return nil, err
	}
	return &q, nil
}

// clearScales gives p variables and outcomes of its own, without scales and
// limits, and reports whether there were any.
func (p *Problem) clearScales() (changed bool) {
	p.Variables, p.Outcomes = slices.Clone(p.Variables), slices.Clone(p.Outcomes)
	for j := range p.Variables {
		v := &p.Variables[j]
		changed, v.Scale = changed || v.Scale != "", ""
	}
	for k := range p.Outcomes {
		o := &p.Outcomes[k]
		changed = changed || o.Scale != "" || o.Min != nil || o.Max != nil
		o.Scale, o.Min, o.Max = "", nil, nil
	}
	return changed
}

// warn adds the warnings that p does not have yet.
func (p *Problem) warn(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(p.Warnings, warning) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
}

// warnings tells the user that the rows are left out.
func (r *partialRows) warnings(source string) (warnings []string) {
	if r.shortfall != nil {
		warnings = slices.Clone(r.shortfall.Warnings)
	}
	if first := slices.Index(r.lines, 0); first >= 0 {
		warnings = append(warnings, fmt.Sprintf("%s: left out %d of the appended rows, for a missing value", source, len(r.lines)-first))
	}
	return warnings
}

// narrow makes the bounds that came from the data follow Data alone. One that a caller has changed stays.
func (p *Problem) narrow() error {
	lower, upper := p.Data.X.Range()
	for j := range min(len(p.stated), len(p.Variables)) {
		v, s := &p.Variables[j], &p.stated[j]
		if v.Type == Categorical {
			continue
		}
		s.min, s.max = s.min || v.Min != s.followed[0], s.max || v.Max != s.followed[1]
		warnings, err := v.bound(s, lower[v.Input], upper[v.Input])
		if err != nil {
			return err
		}
		p.warn(warnings)
	}
	return nil
}

// dropCategories removes the categories that only the partial rows have.
func (p *Problem) dropCategories(partial *partialRows) error {
	_, inComplete := p.Data.X.Range()
	_, inPartial := partial.x.Range()
	// kept lists the inputs that stay, by their old numbers.
	var kept []int
	for j := range p.Variables {
		v := &p.Variables[j]
		old := *v
		if v.Input = len(kept); v.Type != Categorical {
			kept = append(kept, old.Input)
			continue
		}
		v.Categories = nil
		for k, category := range old.Categories {
			if input := old.Input + k; inComplete[input] > 0 || inPartial[input] <= 0 {
				kept, v.Categories = append(kept, input), append(v.Categories, category)
			}
		}
		gone := func(category string) bool { return !slices.Contains(v.Categories, category) }
		v.Allowed = slices.DeleteFunc(slices.Clone(old.Allowed), gone)
		s := stated{place: p.Name}
		if j < len(p.stated) {
			s = p.stated[j]
		}
		if k := slices.IndexFunc(old.Allowed, gone); k >= 0 && (s.allowed || len(v.Allowed) == 0) {
			return v.unmeasured(s.place, "complete", p.Data.Source, old.Allowed[k])
		}
	}
	if len(kept) == p.Data.X.Cols {
		return nil
	}
	if err := p.renumberGoals(kept); err != nil {
		return err
	}
	x := sdk.NewMatrix(p.Data.X.Rows, len(kept))
	for i := range x.Rows {
		for j, input := range kept {
			x.Row(i)[j] = p.Data.X.At(i, input)
		}
	}
	p.Data.X, p.Data.Checksum = x, checksum(x, p.Data.Y)
	return nil
}

// renumberGoals rewrites the goals over the inputs that are kept, with 0 for
// the rest. It drops a constraint that this alone meets.
func (p *Problem) renumberGoals(kept []int) error {
	inputs := p.Data.X.Cols
	p.renumber(func(old int) *sdk.Expr {
		if old >= inputs {
			return sdk.Var(old - inputs + len(kept))
		}
		if j := slices.Index(kept, old); j >= 0 {
			return sdk.Var(j)
		}
		return sdk.Const(0)
	})
	var constraints []Constraint
	for _, c := range p.Constraints {
		if c.Expr == nil || len(c.Expr.Variables()) > 0 {
			constraints = append(constraints, c)
		} else if v := c.Expr.Eval(nil); !(v >= c.Lower && v <= c.Upper) {
			return fault.Inputf("%s: %q needs a category that no complete row of %s has; complete such a row, or remove the constraint", c.Place, c.Name, p.Data.Source)
		}
	}
	p.Constraints = constraints
	return nil
}
