// Package preload opens the HiGHS library that is installed with a plugin while
// the plugin's other packages initialise, which takes about as long. It imports
// almost nothing, so that Go initialises it before them.
package preload
