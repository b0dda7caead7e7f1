// Package region holds the stock trust regions, one in each folder, and the
// tests of what they all promise.
package region
