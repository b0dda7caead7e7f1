// Package problem turns a problem file and its table into the numbers and
// expressions that the optimisation loop works on.
package problem

import (
	"github.com/dcl-project/dcl/core/problem/internal/table"
	"github.com/dcl-project/dcl/sdk"
)

// Problem is a checked problem with its data.
//
// Models see the variables as inputs: one for a number, and one 0/1 input for
// each category of a categorical variable. Expressions number the inputs first
// and then the outcomes.
type Problem struct {
	Name string
	// Variables lists the decisions and then the context.
	Variables []Variable
	Outcomes  []Outcome
	// Objective is as the user wrote it, whatever its sense. In it and in the
	// constraints, the context stands as its value.
	Objective *sdk.Expr
	Maximize  bool
	// Objectives lists those of the file, of which the first is Objective. Two or
	// three make a trade-off. Otherwise a run reads only the formula, and the list may be empty.
	Objectives  []Objective
	Constraints []Constraint
	Data        Data
	// Warnings are for the user, such as rows that were left out.
	Warnings []string

	// stated holds what the file said of each variable's bounds.
	stated []stated
	// partial holds the rows that Data lacks, and groups the group of each line; nil if there are none.
	partial *partialRows
	groups  *lineGroups
	// form says how the table is written, and is nil if none was read.
	form *table.Form
	// open is nil unless a goal names the context.
	open *openGoals
}

// Type says which values a variable may take.
type Type string

// The types of variable.
const (
	Continuous  Type = "continuous"
	Integer     Type = "integer"
	Categorical Type = "categorical"
)

// A Scale says how a quantity is spaced for the models. The empty one leaves
// the run to choose from the data.
type Scale string

// The scales.
const (
	Linear Scale = "linear"
	Log    Scale = "log"
)

// A Variable is a decision or a piece of context.
type Variable struct {
	Name   string `json:"name"`
	Column string `json:"column"`
	Type   Type   `json:"type"`
	// Context reports that the value is given, not chosen. Min then equals Max,
	// or Allowed has one category.
	Context bool `json:"context,omitempty"`
	// Input is the number of the variable's first input.
	Input int `json:"input"`
	// Min and Max bound a number. They are finite.
	Min float64 `json:"min"`
	Max float64 `json:"max"`
	// Values, if not empty, lists in rising order the only numbers allowed.
	Values []float64 `json:"values,omitempty"`
	// Step, if not zero, allows only its multiples. Min and Max are two of them.
	Step float64 `json:"step,omitempty"`
	// Categories lists, sorted, those in the table; Allowed, those that may be chosen.
	Categories []string `json:"categories,omitempty"`
	Allowed    []string `json:"allowed,omitempty"`
	// Scale is the one that the file gives a number, if any.
	Scale Scale `json:"scale,omitempty"`
	// Blank, if not nil, is the number that an empty cell of the column means.
	Blank *float64 `json:"blank,omitempty"`
}

// An Outcome is a quantity known only through the table.
type Outcome struct {
	Name   string `json:"name"`
	Column string `json:"column"`
	// Binary marks a pass/fail outcome, which stands for the probability of a pass.
	Binary bool `json:"binary,omitempty"`
	// Scale is the one that the file gives a number, if any.
	Scale Scale `json:"scale,omitempty"`
	// Min and Max, if not nil, are what the outcome cannot pass.
	Min *float64 `json:"min,omitempty"`
	Max *float64 `json:"max,omitempty"`
	// Learner is nil unless the outcome has a learner or options of its own.
	Learner *Learner `json:"learner,omitempty"`
}

// A Learner says how one outcome is to be learned.
type Learner struct {
	// Name is empty for the run's learner.
	Name    string            `json:"name,omitempty"`
	Options map[string]string `json:"options,omitempty"`
	// Place is where it was written, and Folder what the files that it names are relative to.
	Place  string `json:"-"`
	Folder string `json:"-"`
}

// A Constraint is an [sdk.Constraint] whose name is the text that the user wrote.
type Constraint struct {
	sdk.Constraint
	// Place is where it was written, as in "mix.yaml:7".
	Place string
}

// Data holds the complete rows of a table: those with every input and a
// measured value of every outcome. There may be none; [Problem.Measurements]
// has the other rows too.
type Data struct {
	// X holds the inputs and Y the outcomes.
	X, Y sdk.Matrix
	// Lines gives each row's line in its file or sheet; 0 for one added by [Problem.Append].
	Lines []int
	// Source names the table in messages.
	Source string
	// Checksum is the SHA-256 of X and Y, in hexadecimal. It does not depend on
	// how the file was saved.
	Checksum string
}

// Truth holds the true outcomes of a problem that has them. It serves to score
// answers, and is kept out of [Problem] so that no solve can see it.
type Truth struct {
	// Outcomes has one expression over the inputs for each outcome, unless there is a Lookup.
	Outcomes []*sdk.Expr
	// Optimum is the best truly feasible objective; nil if that is not known.
	Optimum *float64
	// Lookup, if not nil, is a measured table that takes the place of both.
	Lookup *Lookup
}
