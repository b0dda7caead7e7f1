// Package sdk is the contract between the DCL host and its components.
//
// Components exchange data, not handles. A [Learner] returns a [Model] that
// the host can evaluate, save and print; a [Region] returns a list of [Set]
// values; a [Solver] receives both, as a [Subproblem] or as a flat [Program].
// Any learner therefore works with any region and any solver.
//
// A component is an ordinary Go value. Pass it to the core package to use it
// in memory, or to Serve to make it a plugin.
package sdk
