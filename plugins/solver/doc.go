// Package solver holds the stock solvers, one to a folder, and the tests that
// compare them with each other and with brute force.
package solver
