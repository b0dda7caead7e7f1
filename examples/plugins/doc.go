// Package plugins has no code. Its folders hold plugins as outsiders would write
// them, and its test checks the stock solvers against the one on SCIP.
package plugins
