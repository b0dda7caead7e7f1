package problem

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/internal/fault"
	"github.com/dcl-project/dcl/internal/text"
)

// Width returns the number of the variable's inputs.
func (v Variable) Width() int { return max(1, len(v.Categories)) }

func countInputs(variables []Variable) int {
	n := 0
	for _, v := range variables {
		n += v.Width()
	}
	return n
}

// InputNames names the inputs. That of a category is as in "ligand=L3".
func (p *Problem) InputNames() []string {
	var names []string
	for _, v := range p.Variables {
		if v.Type != Categorical {
			names = append(names, v.Name)
		}
		for _, category := range v.Categories {
			names = append(names, v.Name+"="+category)
		}
	}
	return names
}

// Bounds returns the bounds of the inputs. A category that may not be chosen
// is held at 0, and one that must be, at 1.
func (p *Problem) Bounds() (lower, upper []float64) {
	n := countInputs(p.Variables)
	lower, upper = make([]float64, n), make([]float64, n)
	for _, v := range p.Variables {
		if v.Type != Categorical {
			lower[v.Input], upper[v.Input] = v.Min, v.Max
		}
		for _, k := range v.allowedLevels() {
			if upper[v.Input+k] = 1; len(v.Allowed) == 1 {
				lower[v.Input+k] = 1
			}
		}
	}
	return lower, upper
}

// Decode returns the inputs x by variable: a float64 for a number, and a string
// for a category, which is the one with the largest input.
func Decode(variables []Variable, x []float64) map[string]any {
	point := make(map[string]any, len(variables))
	for _, v := range variables {
		if inputs := x[v.Input : v.Input+v.Width()]; v.Type == Categorical {
			point[v.Name] = v.Categories[max(0, slices.Index(inputs, slices.Max(inputs)))]
		} else {
			point[v.Name] = inputs[0] + 0 // adding zero clears the sign of -0
		}
	}
	return point
}

// Encode is the inverse of [Decode]. A number may be of any numeric type, and
// context that is left out takes its value in the problem.
func Encode(variables []Variable, point map[string]any) ([]float64, error) {
	x, names := make([]float64, countInputs(variables)), make([]string, len(variables))
	for j, v := range variables {
		names[j] = v.Name
	}
	for _, name := range slices.Sorted(maps.Keys(point)) {
		if !slices.Contains(names, name) {
			return nil, fault.Inputf("the point has the unknown variable %s; %s", text.Quote(name), fault.Suggest(name, names))
		}
	}
	for _, v := range variables {
		value, given := point[v.Name]
		// Printing is exact for every numeric type, json.Number included.
		written := table.Clean(fmt.Sprint(value))
		switch {
		case !given && v.Context:
			v.setContext(x)
		case !given:
			return nil, fault.Inputf("the point has no value for %s; give one for every decision", v.Name)
		case v.Type == Categorical:
			k := slices.Index(v.Categories, written)
			if k < 0 {
				return nil, v.noCategory(written)
			}
			x[v.Input+k] = 1
		default:
			number, err := strconv.ParseFloat(written, 64)
			if err != nil || math.IsNaN(number) || math.IsInf(number, 0) {
				return nil, fault.Inputf("the point has %s for %s; give a finite number", text.Quote(written), v.Name)
			}
			x[v.Input] = number
		}
	}
	return x, nil
}

// setContext writes the value of a piece of context into inputs that are zero.
func (v Variable) setContext(x []float64) {
	if v.Type != Categorical {
		x[v.Input] = v.Min
	}
	for _, k := range v.allowedLevels() {
		x[v.Input+k] = 1
	}
}

// allowedLevels returns the places in Categories of those that may be chosen.
func (v Variable) allowedLevels() []int {
	return slices.DeleteFunc(v.levelsOf(v.Allowed), func(k int) bool { return k < 0 })
}

// levelsOf returns the place in Categories of each of some categories, or −1.
// It is quick if they are in the same order.
func (v Variable) levelsOf(categories []string) []int {
	levels, next := make([]int, len(categories)), 0
	for i, category := range categories {
		if levels[i] = next; next == len(v.Categories) || v.Categories[next] != category {
			levels[i] = slices.Index(v.Categories, category)
		}
		next = levels[i] + 1
	}
	return levels
}

func (v Variable) noCategory(category string) error {
	return fault.Inputf("the data has no %s %s; %s", v.Name, text.Quote(category), fault.Suggest(category, v.Categories))
}
