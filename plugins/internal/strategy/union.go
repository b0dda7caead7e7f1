package strategy

import (
	"slices"

	"github.com/dcl-project/dcl/sdk"
)

// minMemberStarts is the fewest starts that a member of a union gets: the point
// nearest to the iterate, and two of its own.
const minMemberStarts = 3

// members returns a subproblem for each member of the first union, or nil.
func members(s *sdk.Subproblem) (parts []*sdk.Subproblem) {
	for i, set := range s.Sets {
		projection, projected := set.(*sdk.Projection)
		if projected {
			set = projection.Set
		}
		union, ok := set.(*sdk.Union)
		if !ok {
			continue
		}
		for _, member := range union.Members {
			if projected {
				member = &sdk.Projection{Inputs: projection.Inputs, Coordinates: projection.Coordinates, Set: member}
			}
			part := *s
			part.Sets = slices.Clone(s.Sets)
			part.Sets[i] = member
			parts = append(parts, &part)
		}
		return parts
	}
	return nil
}

// solveEach searches the members of a union in turn, and shares the starts among them.
// A local optimum over the union's hull is no bound, so branching on the members could
// prune one that was never searched. Any further union is left to branching.
func (j job) solveEach(parts []*sdk.Subproblem) (sdk.Solution, error) {
	j.starts = max((j.starts+len(parts)-1)/len(parts), min(j.starts, minMemberStarts))
	j.nodes = max(j.nodes/len(parts), 1)
	// The status is the last in this order that any member has.
	order := []sdk.Status{sdk.StatusInfeasible, sdk.StatusOptimal, sdk.StatusNotFound, sdk.StatusLocal, sdk.StatusLimit, sdk.StatusUnbounded}
	best := sdk.Solution{Status: sdk.StatusInfeasible, Rows: j.rows, Columns: j.columns}
	for _, part := range parts {
		found, err := j.solve(part, false)
		if err != nil || found.Status == sdk.StatusUnbounded {
			return found, err
		}
		if found.X != nil && (best.X == nil || found.Objective < best.Objective) {
			best.X, best.Objective = found.X, found.Objective
		}
		if slices.Index(order, found.Status) > slices.Index(order, best.Status) {
			best.Status, best.Message = found.Status, found.Message
		}
	}
	if best.Status == sdk.StatusNotFound && best.X != nil {
		best.Status = sdk.StatusLocal
	}
	return best, nil
}
