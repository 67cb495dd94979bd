// Package published holds mortality parameters from the literature, and a
// synthetic population generated from them.
//
// Start with [SyntheticItaly] for deaths and exposures to fit, or
// [ItalyParameters] for the published model. The population is for examples
// and tests: it is not data on any real people.
package published
