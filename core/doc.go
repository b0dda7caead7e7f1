// Package core optimises a design whose constraints are known only through a
// table, by Dynamic Constraint Learning.
//
// At each iterate [Solve] fits a small model on the nearest rows, solves a
// subproblem inside a region that those rows support, and audits the new point
// with a second fit. It works on the interfaces of package sdk, and cannot tell
// a plugin process from a value in memory.
package core
