// Package learner holds the stock learners, one in each folder, and the tests of
// what they all promise.
package learner
